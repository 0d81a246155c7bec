"""Section 4 as a whole: from every model's scores to the numbers that the report shows."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from pydantic import Field, PositiveFloat, PositiveInt

from speechrepro.core.parallel import progress
from speechrepro.core.settings import Settings
from speechrepro.scoring.significance import relative_cut
from speechrepro.scoring.wer import WordErrors
from speechrepro.studies.words.evaluate import comparisons, errors_of, score_system
from speechrepro.studies.words.scores import Scores, choose_weight


class Evaluation(Settings):
    weights: list[PositiveFloat] = Field(min_length=1)
    oracle_n: PositiveInt


def evaluate(
    dev: Mapping[str, Scores],
    test: Mapping[str, Scores],
    families: Mapping[str, Sequence[str]],
    base: str,
    sizes: Sequence[int],
    settings: Evaluation,
    trn: Path,
) -> dict[str, Any]:
    """Score each model alone and with `base`. A family is a model, or the seeds of a control."""
    others = [name for name in test if name != base]
    weights = {
        name: choose_weight(dev[base], dev[name], settings.weights, sizes) for name in others
    }
    families = dict(families) | {
        f"{base}+{family}": [f"{base}+{name}" for name in names]
        for family, names in families.items()
        if family != base
    }
    systems = dict(test) | {f"{base}+{n}": test[base].combined(weights[n], test[n]) for n in others}
    errors: dict[int, dict[str, WordErrors]] = {size: {} for size in sizes}
    summaries: dict[str, dict[int, Any]] = {name: {} for name in systems}
    for name, scores in progress(systems.items(), len(systems), "Scoring"):
        for size in sizes:
            scored = score_system(name, scores, size, settings.oracle_n, trn / str(size))
            errors[size][name], summaries[name][size] = scored

    def sweep(scores: Mapping[str, Scores]) -> dict[int, dict[str, Any]]:
        combined = [scores[base].combined(weight, scores["hamm"]) for weight in settings.weights]
        return {
            size: {
                "alone": scores[base].mistakes(size)[0],
                "combined": [system.mistakes(size)[0] for system in combined],
            }
            for size in sorted({sizes[0], sizes[-1]})
        }

    alone, both = (errors[sizes[-1]][name].utterance_errors for name in (base, f"{base}+hamm"))
    return {
        "base": base,
        "oracle_n": settings.oracle_n,
        "families": families,
        "systems": summaries,
        "weights": weights,
        "sweep": {"weights": settings.weights, "dev": sweep(dev), "test": sweep(test)},
        "comparisons": {size: comparisons(errors[size], families, base) for size in sizes},
        "relative_cut": asdict(relative_cut([alone], both)),
    }


def in_noise(base: Scores, hamm: Scores, weight: float, size: int) -> list[dict[str, Any]]:
    """Summaries for the base, the HAMM and their combination, with the weight from clean speech."""
    return [errors_of(s, size).summary() for s in (base, hamm, base.combined(weight, hamm))]
