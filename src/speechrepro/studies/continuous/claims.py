"""The claims of Chueh 2006, and our own questions about them."""

from collections.abc import Mapping, Sequence

from speechrepro.report.claims import Claim
from speechrepro.scoring.significance import Folded, across_folds, percent_saved
from speechrepro.studies.continuous.published import RATES, REDUCTIONS, SINGLE
from speechrepro.studies.continuous.results import Results

_GROUPS = {"ngram": "n-gram", "transition": "transition", "first": "observation"}
_VARIANTS = {
    "maxent-one-competitor": "with the paper's one competitor",
    "maxent-gis": "by the paper's iterative scaling",
    "maxent-lbfgs": "by L-BFGS",
}
_QUANTITY = "relative reduction in WER (%)"


def gain(results: Results, system: str, rivals: Sequence[str]) -> Folded:
    """The per cent of the best rival's errors that `system` saves, give or take one at least."""
    folds = {n: [f.errors[s] for s in (system, *rivals)] for n, f in results.folds.items()}
    fewest = min(sum(sum(f.errors[rival]) for f in results.folds.values()) for rival in rivals)
    return across_folds(
        lambda own, *others: percent_saved(min(others), own),
        folds,
        results.units,
        floor=100 / max(fewest, 1),
    )


def claims(results: Results, corpus: str) -> list[Claim]:
    trained = next(iter(results.folds.values())).errors

    def claim(
        name: str,
        text: str,
        system: str,
        rivals: Sequence[str] = ("baseline",),
        *,
        over: str = "",
        source: str = "",
        effect: float | None = None,
    ) -> Claim:
        found = gain(results, system, rivals)
        variants: Mapping[str, str] = _VARIANTS if system == "maxent" else {}
        others = {
            analysis: gain(results, variant, rivals).estimate.value
            for variant, analysis in variants.items()
            if variant in trained
        }
        quantity = f"{_QUANTITY} from {over}" if over else _QUANTITY
        curves = [fold.choices.curves.get(system) for fold in results.folds.values()]
        if all(curve and not curve.step for curve in curves):
            quantity += "; dev kept the untrained weights in every fold"
        return Claim(
            name,
            text,
            quantity,
            "" if effect is None else f"{effect:.1f}",
            found.estimate,
            corpus=corpus,
            source=source,
            effect=effect,
            alternatives=found.alternatives | others,
        )

    single = [
        claim(
            f"{name}-helps",
            f"Training the {_GROUPS[name]} weights lowers the WER",
            name,
            source="Table 1",
            effect=REDUCTIONS[name].wer,
        )
        for name in SINGLE
    ]
    return [
        *single,
        claim(
            "together-helps-more",
            "Three groups of weights together beat the best one alone",
            "maxent",
            SINGLE,
            over="the best single group",
            source="Section 4, Tables 1 and 2",
            effect=percent_saved(min(RATES[name].wer for name in SINGLE), RATES["maxent"].wer),
        ),
        claim(
            "whole-helps",
            "Joint maximum entropy lowers an adapted model's WER",
            "maxent",
            source="Table 2",
            effect=REDUCTIONS["maxent"].wer,
        ),
        claim(
            "helps-ml",
            "Maximum entropy also helps a maximum-likelihood model",
            "ml+maxent",
            ["ml"],
            over="maximum likelihood",
        ),
        claim(
            "beats-ml",
            "The paper's whole system beats plain maximum likelihood",
            "maxent",
            ["ml"],
            over="maximum likelihood",
        ),
    ]
