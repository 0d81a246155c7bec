"""Section 4 as a whole: from every model's scores to the numbers that the report shows."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from pydantic import Field, PositiveFloat, PositiveInt

from speechrepro.core.parallel import progress
from speechrepro.core.settings import Settings
from speechrepro.scoring.significance import relative_cut
from speechrepro.scoring.wer import WordErrors
from speechrepro.studies.words.evaluate import comparisons, errors_of, score_system
from speechrepro.studies.words.results import Curve, Rate, Results, Sweep, Trained
from speechrepro.studies.words.scores import Scores, choose_weight


class Evaluation(Settings):
    weights: list[PositiveFloat] = Field(min_length=1)
    oracle_n: PositiveInt


def evaluate(
    dev: Mapping[str, Scores],
    test: Mapping[str, Scores],
    noisy: Mapping[str, Sequence[Scores]],
    training: dict[str, Trained],
    families: dict[str, list[str]],
    base: str,
    sizes: Sequence[int],
    settings: Evaluation,
    trn: Path,
) -> Results:
    """Score each model alone and with `base`. A family is a model, or the seeds of a control."""
    others = [name for name in test if name != base]
    weights = {
        name: choose_weight(dev[base], dev[name], settings.weights, sizes) for name in others
    }
    families = families | {
        f"{base}+{family}": [f"{base}+{name}" for name in names]
        for family, names in families.items()
        if family != base
    }
    systems = dict(test) | {f"{base}+{n}": test[base].combined(weights[n], test[n]) for n in others}
    errors: dict[int, dict[str, WordErrors]] = {size: {} for size in sizes}
    summaries: dict[str, dict[int, Rate]] = {name: {} for name in systems}
    for name, scores in progress(systems.items(), len(systems), "Scoring"):
        for size in sizes:
            scored = score_system(name, scores, size, settings.oracle_n, trn / str(size))
            errors[size][name], summaries[name][size] = scored

    def sweep(scores: Mapping[str, Scores]) -> dict[int, Curve]:
        combined = [scores[base].combined(weight, scores["hamm"]) for weight in settings.weights]
        return {
            size: Curve(
                alone=scores[base].mistakes(size)[0],
                combined=[system.mistakes(size)[0] for system in combined],
            )
            for size in sorted({sizes[0], sizes[-1]})
        }

    alone, both = (errors[sizes[-1]][name].utterance_errors for name in (base, f"{base}+hamm"))
    noise = {
        snr: [Rate.of(errors_of(s, sizes[-1])) for s in (a, b, a.combined(weights["hamm"], b))]
        for snr, (a, b) in {"clean": (test[base], test["hamm"]), **noisy}.items()
    }
    return Results(
        base=base,
        oracle_n=settings.oracle_n,
        families=families,
        systems=summaries,
        weights=weights,
        sweep=Sweep(weights=settings.weights, dev=sweep(dev), test=sweep(test)),
        comparisons={size: comparisons(errors[size], families, base) for size in sizes},
        relative_cut=relative_cut([alone], both),
        noise=noise,
        training=training,
    )
