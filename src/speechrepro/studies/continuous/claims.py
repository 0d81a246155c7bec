"""The claims of Chueh 2006."""

from collections.abc import Mapping, Sequence

from speechrepro.report.claims import Claim
from speechrepro.scoring.significance import Estimate, percent_saved, relative_cut
from speechrepro.studies.continuous.published import RATES, REDUCTIONS
from speechrepro.studies.continuous.results import Scores

_SINGLE = {"ngram": "n-gram", "transition": "transition", "first": "first-order observation"}
_ABOUT = 0.5  # "about" a published gain means within this share of it


def claims(systems: Mapping[str, Scores], corpus: str) -> list[Claim]:
    units = systems["baseline"].units

    def gain(rivals: Sequence[str], system: str) -> Estimate:
        """The relative reduction in errors from the best of `rivals`."""
        own, *others = (systems[name].unit_errors for name in (system, *rivals))
        return relative_cut(others, own, units)

    quantity = "relative reduction in WER (%)"
    single = [
        Claim(
            f"{name}-helps",
            f"Training the {label} weights lowers the WER",
            quantity,
            str(REDUCTIONS[name].wer),
            gain(["baseline"], name),
            corpus=corpus,
        )
        for name, label in _SINGLE.items()
    ]
    whole = REDUCTIONS["maxent"].wer
    over_best = percent_saved(min(RATES[name].wer for name in _SINGLE), RATES["maxent"].wer)
    low, high, estimate = whole * (1 - _ABOUT), whole * (1 + _ABOUT), gain(["baseline"], "maxent")
    return [
        *single,
        Claim(
            "together-helps-more",
            "The three groups together beat the best one alone",
            f"{quantity} from the best single group",
            f"{over_best:.1f}",
            gain(list(_SINGLE), "maxent"),
            corpus=corpus,
        ),
        Claim(
            "whole-helps",
            "The whole model lowers the WER",
            quantity,
            str(whole),
            estimate,
            corpus=corpus,
        ),
        Claim(
            "whole-gain",
            f"The whole model gains about {whole}%, taken as {low:.2f} to {high:.2f}",
            quantity,
            str(whole),
            estimate,
            above=low,
            below=high,
            corpus=corpus,
        ),
    ]
