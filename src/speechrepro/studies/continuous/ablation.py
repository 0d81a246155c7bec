"""Train each combination of weights on one fold's lists, and stop each on dev."""

from itertools import combinations

import numpy as np

from speechrepro.core.errors import InputError
from speechrepro.core.parallel import parallel_map
from speechrepro.hmm.model import Hmm
from speechrepro.models.continuous.maxent import GROUPS, JointModel, Learning, train
from speechrepro.studies.continuous.lists import Lists
from speechrepro.studies.continuous.results import Choices, Curves, Outcome, Texts

_PAPER = ("ngram", "transition", "first")


def systems(settings: Learning) -> dict[str, Learning]:
    """The seven of Tables 1 and 2, of which "maxent" is the whole, then variants of that one."""
    changes: dict[str, dict[str, object]] = {
        "+".join(groups): {"groups": list(groups)}
        for size in (1, 2)
        for groups in combinations(_PAPER, size)
    }
    other = "lbfgs" if settings.optimiser == "gis" else "gis"
    changes |= {
        "maxent": {},
        f"maxent-{other}": {"optimiser": other},
        "maxent-one-competitor": {"competitors": 1},
        "maxent-six-groups": {"groups": list(GROUPS)},
    }
    return {name: settings.model_copy(update=change) for name, change in changes.items()}


def usable(adapt: Lists) -> list[int]:
    """The lists that hold their reference; the others are too short for it."""
    return [row for row, text in enumerate(adapt.references) if text in adapt.lists[row].texts]


def fit(hmm: Hmm, adapt: Lists, dev: Lists, settings: Learning) -> tuple[JointModel, Curves]:
    """The model at the step of least risk on dev, which may be the baseline, and the curves."""
    rows, held_out = usable(adapt), [found for found in dev.lists if found.texts]
    if not rows or not held_out:
        raise InputError(
            f"every {'dev' if rows else 'adaptation'} recording is too short for its words; check "
            "the audio and the transcripts"
        )
    lists, references = [adapt.lists[row] for row in rows], [adapt.references[row] for row in rows]
    best = start = JointModel.from_baseline(hmm, adapt.search, lists)
    ends = np.cumsum([len(found.texts) for found in held_out])[:-1]
    objectives: list[float] = []
    risks: list[float] = []
    for model, objective, posteriors in train(start, lists, references, held_out, settings):
        risk = dev.risk(np.split(posteriors / settings.scale, ends))
        if risk < min(risks, default=np.inf):
            best = model
        objectives.append(objective)
        risks.append(risk)
    return best, Curves(objective=objectives, dev_risk=risks, step=int(np.argmin(risks)))


def run_fold(hmm: Hmm, adapt: Lists, dev: Lists, test: Lists, settings: Learning) -> Outcome:
    """The baseline's test lists, and each system's curves and its choice from each list."""

    def work(variant: Learning) -> tuple[Curves, Texts]:
        model, curves = fit(hmm, adapt, dev, variant)
        return curves, dict(zip(test.ids, map(model.best, test.lists), strict=True))

    variants = systems(settings)
    done = dict(zip(variants, parallel_map(work, list(variants.values()), "Systems"), strict=True))
    curves = {name: curves for name, (curves, _) in done.items()}
    return Outcome(
        choices=Choices(search=test.search, trained_on=len(usable(adapt)), curves=curves),
        lists={name: found.texts for name, found in zip(test.ids, test.lists, strict=True)},
        systems={name: texts for name, (_, texts) in done.items()},
    )
