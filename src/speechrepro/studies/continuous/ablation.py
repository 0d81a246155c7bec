"""Train each combination of weights on one fold's lists, and stop each on dev."""

from functools import cache, partial
from itertools import product
from pathlib import Path

import numpy as np

from speechrepro.core.errors import InputError
from speechrepro.hmm.model import Hmm
from speechrepro.models.continuous.acoustic import AcousticModel
from speechrepro.models.continuous.bigram import Bigram
from speechrepro.models.continuous.maxent import GROUPS, JointModel, Learning, Priors, train
from speechrepro.scale.processes import process_map
from speechrepro.studies.common.choosing import descend
from speechrepro.studies.continuous.interpolated import interpolated
from speechrepro.studies.continuous.lists import TRANSITIONS, Lists
from speechrepro.studies.continuous.published import LBFGS, NEAR, OURS, PAIRS, PAPERS, SINGLE
from speechrepro.studies.continuous.results import (
    INTERPOLATED,
    TUNED,
    Choices,
    Curves,
    Outcome,
    Texts,
)
from speechrepro.studies.continuous.systems import LISTS, MODELS

Job = tuple[str, Learning]  # the system whose lists are rescored, and how

_WORTH_PROCESSES = 500  # lists
_FEWEST_WORDS = 1000  # of dev, by which to choose the priors


def _methods(settings: Learning) -> dict[str, Learning]:
    """The ways to train the systems of Tables 1 and 2, by the start of their names."""
    near = settings.model_copy(update={"competitors": 1, "optimiser": "gis"})
    papers = near.model_copy(update={"reach": None})
    ways = {OURS: settings, PAPERS: papers, LBFGS: papers.model_copy(update={"optimiser": "lbfgs"})}
    return ways | ({NEAR: near} if settings.reach else {})


def variants(settings: Learning) -> dict[str, Learning]:
    """The seven of Tables 1 and 2 by each method, where "maxent" is the whole, and our variants."""
    groups = {name: name.split("+") for name in (*SINGLE, *PAIRS)} | {"maxent": list(SINGLE)}
    found = {
        method + name: way.model_copy(update={"groups": own})
        for (method, way), (name, own) in product(_methods(settings).items(), groups.items())
    }
    other = "lbfgs" if settings.optimiser == "gis" else "gis"
    changes: dict[str, dict[str, object]] = {
        "maxent": {},
        f"maxent-{other}": {"optimiser": other},
        "maxent-one-competitor": {"competitors": 1},
        "maxent-six-groups": {"groups": list(GROUPS)},
    }
    return found | {name: settings.model_copy(update=change) for name, change in changes.items()}


def usable(adapt: Lists, reach: float | None = None) -> Lists:
    """The lists that hold their reference, within `reach` of their best text.

    A reference is missing if the recording is too short for it, or if the bigram lacks a word.
    """

    def kept(row: int) -> bool:
        if (text := adapt.references[row]) not in adapt.texts[row]:
            return False
        scores = adapt.lists[row].scores(adapt.search)
        return not reach or scores.max() - scores[adapt.texts[row].index(text)] <= reach

    return adapt.take(list(filter(kept, range(len(adapt.ids)))))


def fit(hmm: Hmm, adapt: Lists, dev: Lists, settings: Learning) -> tuple[JointModel, Curves]:
    """The model at the step of least risk on dev, which may be the baseline, and the curves."""
    adapt, sizes = usable(adapt, settings.reach), np.array([len(texts) for texts in dev.texts])
    if not adapt.ids or not sizes.any():
        raise InputError(
            f"every {'dev' if adapt.ids else 'adaptation'} recording is too short for its words, "
            "or unlike them; check the audio and the transcripts"
        )
    best = start = JointModel.from_baseline(hmm, adapt.search, adapt.lists)
    held_out = dev.take(np.flatnonzero(sizes).tolist()).lists
    steps = train(start, adapt.lists, adapt.references, held_out, settings)
    objectives: list[float] = []
    risks: list[float] = []
    for model, objective, posteriors in steps:
        risk = dev.risk(np.split(posteriors / settings.scale, sizes.cumsum()[:-1]))
        if risk < min(risks, default=np.inf):
            best = model
        objectives.append(objective)
        risks.append(risk)
        if len(risks) - np.argmin(risks) > settings.patience:
            break
    return best, Curves(objective=objectives, dev_risk=risks, step=int(np.argmin(risks)))


def fit_width(hmm: Hmm, adapt: Lists, dev: Lists, settings: Learning) -> tuple[JointModel, Curves]:
    """The same, with the priors times that of `settings.widths` which dev prefers."""

    @cache
    def trained(width: float) -> tuple[JointModel, Curves]:
        priors = Priors(**{group: width * prior for group, prior in settings.priors})
        model, curves = fit(hmm, adapt, dev, settings.model_copy(update={"priors": priors}))
        return model, curves.model_copy(update={"width": width})

    def risk(width: float) -> float:
        risks = trained(width)[1].dev_risk
        return min(risks[1:] or risks)  # the untrained model's is the same for all

    return trained(descend(settings.widths or [1], risk))


def _tested(folders: tuple[Path, Path], job: Job) -> tuple[Curves, Texts, dict[str, list[float]]]:
    """Also its scores of each dev and test list."""
    (models, nbest), (base, settings) = folders, job
    adapt, dev, test = (Lists.load(nbest / LISTS[base] / part) for part in ("adapt", "dev", "test"))
    model, curves = fit_width(
        AcousticModel.load(models / MODELS[base]).adapted, adapt, dev, settings
    )
    scores: dict[str, list[float]] = {
        name: model.rescore(found)[1].tolist() if found.texts else []
        for lists in (dev, test)
        for name, found in zip(lists.ids, lists.lists, strict=True)
    }
    pairs = zip(test.ids, test.texts, strict=True)
    return curves, {name: t[np.argmax(scores[name])] if t else "" for name, t in pairs}, scores


def _first(lists: Lists) -> Texts:
    return {name: "".join(texts[:1]) for name, texts in zip(lists.ids, lists.texts, strict=True)}


def run_fold(folders: tuple[Path, Path], settings: Learning, general: bool = False) -> Outcome:
    """Train every system on a fold's models and lists, and take each one's choices from test.

    A `general` bigram has not seen the adaptation text.
    """
    models, nbest = folders
    adapt, dev = (Lists.load(nbest / part) for part in ("adapt", "dev"))
    test = {base: Lists.load(nbest / name / "test") for base, name in LISTS.items()}
    if len(" ".join(dev.references).split()) < _FEWEST_WORDS:
        settings = settings.model_copy(update={"widths": []})
    jobs = {name: ("baseline", variant) for name, variant in variants(settings).items()}
    jobs["ml+maxent"], spread = ("ml", settings), len(adapt.ids) >= _WORTH_PROCESSES
    # Systems with the same base and settings are trained once.
    distinct = [job for i, job in enumerate(jobs.values()) if job not in list(jobs.values())[:i]]
    trained = process_map(partial(_tested, folders), distinct, "Systems", spread=spread)
    done = {name: trained[distinct.index(job)] for name, job in jobs.items()}

    ranked, share = {TUNED: test["baseline"].ranked(dev.tuned(TRANSITIONS).search)}, None
    if general:
        bigram = Bigram.read(models / "bigram.arpa")
        share, ranked[INTERPOLATED] = interpolated(bigram, adapt.references, dev, test["baseline"])
    systems = {
        name: _first(lists) for name, lists in ({"baseline": test["baseline"]} | ranked).items()
    }
    for name, (base, _) in jobs.items():
        systems |= {base: _first(test[base]), name: done[name][1]}
    choices = Choices(
        searches={base: lists.search for base, lists in (test | ranked).items()},
        trained_on=len(usable(adapt).ids),
        curves={name: curves for name, (curves, _, _) in done.items()},
        listed=len(adapt.ids),
        near=len(usable(adapt, settings.reach).ids),
        widths=settings.widths,
        share=share,
        dev_wer=dev.wer,
    )
    lists = dict(zip(test["baseline"].ids, test["baseline"].texts, strict=True))
    return Outcome(choices=choices, lists=lists, systems=systems, joint=done["maxent"][2])
