"""What the paper claims, and what we ask, each measured on the largest lexicons."""

from collections.abc import Callable, Iterator
from statistics import fmean

from speechrepro.report.claims import Claim
from speechrepro.scoring.significance import Estimate, percent_saved
from speechrepro.studies.words.published import RELATIVE_CUT, ROWS
from speechrepro.studies.words.results import PLAIN, Results, Trained


def claims(results: Results) -> list[Claim]:
    return [*_error_rates(results), *_model_sizes(results)]


def _error_rates(results: Results) -> Iterator[Claim]:
    base, size, best = results.base, results.sizes[-1], results.best_built_in
    both = f"{base}+hamm"
    # By rival and system: the id, where the paper makes the claim, and the claim.
    wordings = {
        ("arbitrary", "hamm"): ("beats_arbitrary", "Table 1",
            "The HAMM's mapping beats arbitrary mappings"),
        ("permutation", "hamm"): ("beats_permutation", "Table 1",
            "The HAMM's mapping beats permuted mappings"),
        ("hamm", base): ("hamm_is_worse", "Table 2",
            f"The HAMM alone is worse than the phone HMM {base}"),
        (base, both): ("combination_helps", "Table 2",
            f"Adding the HAMM to the phone HMM {base} cuts WER"),
        (f"{base}+3state", both): ("beats_3state", "Table 2",
            "Adding the HAMM helps more than adding a phone HMM"),
        (f"{base}+arbitrary", both): ("gain_not_arbitrary", "",
            "The gain is articulatory: an arbitrary mapping adds less"),
        (f"{base}+permutation", both): ("gain_not_permutation", "",
            "The gain is articulatory: a permuted mapping adds less"),
        (PLAIN, "hamm"): ("additions_help", "", "Our additions to the HAMM cut its WER"),
    }  # fmt: skip
    for name in results.own:
        wordings[best, name] = f"recogniser_{name}", "", f"{name} beats the best built-in system"
    for test in results.comparisons[size]:
        if (pair := (test.rival, test.system)) not in wordings:
            continue
        name, source, claim = wordings[pair]
        rival, system = (ROWS[n].wer.get(size) if n in ROWS else None for n in pair)
        effect: float | tuple[float, float] | None = None
        published = "not measured"
        if name == "combination_helps":
            effect, published = RELATIVE_CUT, "{} to {}".format(*RELATIVE_CUT)
        elif rival and system:
            effect = percent_saved(rival, system)
            published = f"{effect:.1f}"
        yield Claim(
            name,
            claim,
            f"per cent of {test.rival}'s expected errors that {test.system} saves, on {size} words",
            published,
            test.cut,
            source=source,
            effect=effect,
            alternatives=test.alternatives,
            users=test.system in results.own,
        )


def _model_sizes(results: Results) -> Iterator[Claim]:
    if "arbitrary" not in results.families:
        return

    def excess(size: Callable[[Trained], int]) -> Estimate:
        own = size(results.training["hamm"])
        seeds = [100 * (size(model) / own - 1) for (model,) in results.models("arbitrary")]
        return Estimate(fmean(seeds), 0, 1).over_seeds(seeds)

    effect = 100 * (ROWS["arbitrary"].parameters / ROWS["hamm"].parameters - 1)
    used = excess(lambda model: model.parameters - model.transitions + model.transitions_used)
    yield Claim(
        "arbitrary_is_larger",
        "An arbitrary mapping needs more parameters",
        "per cent more parameters in arbitrary than in hamm",
        f"{effect:.1f}",
        excess(lambda model: model.parameters),
        source="Table 1",
        effect=effect,
        alternatives={"counting only the transitions that training uses": used.value},
    )
    yield Claim(
        "arbitrary_keeps_more_states",
        "An arbitrary mapping keeps more states in use",
        "per cent more states in arbitrary than in hamm, once the rare ones are removed",
        "no figure",
        excess(lambda model: model.states),
        source="footnote 2",
    )
