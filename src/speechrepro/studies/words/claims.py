"""What the paper claims, each measured on the largest lexicons."""

from collections.abc import Iterator
from statistics import fmean, stdev

from speechrepro.report.claims import Claim
from speechrepro.scoring.significance import Estimate
from speechrepro.studies.words.published import RELATIVE_CUT, ROWS
from speechrepro.studies.words.results import Results


def claims(results: Results) -> Iterator[Claim]:
    base, size = results.base, results.sizes[-1]
    both = f"{base}+hamm"
    wordings = {
        ("arbitrary", "hamm"): ("beats_arbitrary", "The mapping beats arbitrary mappings"),
        ("permutation", "hamm"): ("beats_permutation", "The mapping beats permuted mappings"),
        ("hamm", base): ("hamm_is_worse", f"The HAMM alone is worse than {base}"),
        (base, both): ("combination_helps", f"Adding the HAMM to {base} cuts WER"),
        (f"{base}+3state", both): ("beats_3state", "Adding the HAMM helps more than adding 3state"),
        (f"{base}+arbitrary", both): (
            "gain_not_arbitrary",
            "The gain is articulatory: an arbitrary mapping adds less",
        ),
        (f"{base}+permutation", both): (
            "gain_not_permutation",
            "The gain is articulatory: a permuted mapping adds less",
        ),
    }
    for test in results.comparisons[size]:
        if (pair := (test.rival, test.system)) in wordings:
            rival, system = (ROWS[name].wer.get(size) if name in ROWS else None for name in pair)
            yield Claim(
                *wordings[pair],
                f"WER of {pair[0]} minus {pair[1]}, in points, on {size} words",
                f"{rival - system:.2f}" if rival and system else "not measured",
                test.estimate,
            )
    low, high = RELATIVE_CUT
    yield Claim(
        "combination_cuts_12_21",
        f"Adding the HAMM cuts WER by {low}-{high}%",
        f"per cent of {base}'s errors saved, on {size} words",
        f"{low} to {high}",
        results.relative_cut,
        above=low,
        below=high,
    )
    if len(results.families.get("arbitrary", [])) > 1:
        seeds, (own,) = (results.parameters(name) for name in ("arbitrary", "hamm"))
        yield Claim(
            "arbitrary_is_larger",
            "An arbitrary mapping needs more parameters",
            "parameters of arbitrary minus hamm, in thousands",
            str(ROWS["arbitrary"].parameters - ROWS["hamm"].parameters),
            Estimate(
                fmean(seeds) - own,
                0,
                1,
                seed_error=stdev(seeds) / len(seeds) ** 0.5,
                seeds=len(seeds),
            ),
        )
