"""Measure the claims of `plan`, on the paper's method: one competitor and iterative scaling."""

from collections.abc import Iterable, Sequence

from speechrepro.report.claims import Claim
from speechrepro.scoring.significance import Estimate, across_folds, percent_saved
from speechrepro.studies.continuous import plan
from speechrepro.studies.continuous.published import LBFGS, NEAR, OURS, SINGLE, as_published
from speechrepro.studies.continuous.results import MAIN, Curves, Results, Unit, base


def gain(
    results: Results,
    system: str,
    rivals: Sequence[str],
    unit: Unit = "wer",
    folds: Iterable[Sequence[str]] | None = None,
) -> Estimate:
    """The per cent of the best rival's errors that `system` saves, give or take one at least.

    Each of `folds` names those that count as one fold. By default, all count, each by itself.
    """
    columns = {
        names[0]: [
            [count for name in names for count in results.folds[name].errors[unit][each]]
            for each in (system, *rivals)
        ]
        for names in folds or [[name] for name in results.folds]
    }
    fewest = min(sum(map(sum, column)) for column in list(zip(*columns.values(), strict=True))[1:])
    return across_folds(
        lambda own, *others: percent_saved(min(others), own),
        columns,
        results.units,
        floor=100 / max(fewest, 1),
    ).estimate


def claims(results: Results, corpus: str) -> list[Claim]:
    """A bigram of the adaptation text is a rival only where the baseline's is general."""
    ran = results.folds[MAIN].errors["wer"]
    return [_measured(c, results, corpus) for c in plan.CONTESTS if set(c.rivals) <= ran.keys()]


def _measured(contest: plan.Contest, results: Results, corpus: str) -> Claim:
    planned, ours, our_rivals, unit = contest
    system, *rivals = map(as_published, (ours, *our_rivals))

    def by(method: str) -> tuple[str, list[str], Unit]:
        return as_published(ours, method), [as_published(r, method) for r in our_rivals], unit

    contests: dict[str, tuple[str, Sequence[str], Unit]] = {
        plan.OUR_SETTINGS: by(OURS),
        plan.BY_LBFGS: by(LBFGS),
        plan.NEAR_LISTS: by(NEAR),
        plan.SIX_GROUPS: ("maxent-six-groups", our_rivals, unit),
        plan.PHONES: (system, rivals, "per"),
        plan.SYLLABLES: (system, rivals, "ser"),
        plan.BEST_SINGLE: (system, [*map(as_published, SINGLE)], unit),
    }
    if plan.DEV_RIVAL in planned.analyses:
        preferred = min(
            rivals, key=lambda name: sum(min(c.dev_risk) for c in _curves(results, name))
        )
        contests[plan.DEV_RIVAL] = system, [preferred], unit
    analyses = {
        analysis: gain(results, *own)
        for analysis, own in contests.items()
        if analysis in planned.analyses and _curves(results, own[0])
    }
    for analysis, folds in _foldings(list(results.folds)).items():
        analyses[analysis] = gain(results, system, rivals, unit, folds)

    same = len({_untrained(results, name) for name in (system, *rivals)}) == 1
    reason = "dev kept the untrained weights, so the two sides are one model"
    return planned.measured(
        gain(results, system, rivals, unit), analyses, corpus=corpus, untested=reason * same
    )


def _foldings(names: list[str]) -> dict[str, list[list[str]]]:
    """The `folds` of `gain`, by analysis."""
    if len(names) == 1:
        return {}
    without = {f"{plan.WITHOUT}: {out}": [[n] for n in names if n != out] for out in names}
    return {plan.TEST_SET: [[MAIN]], plan.UNFOLDED: [names], **without}


def _curves(results: Results, system: str) -> list[Curves]:
    """In each fold, if it is a joint model that was trained."""
    folds = (fold.choices.curves for fold in results.folds.values())
    return [curves[system] for curves in folds if system in curves]


def _untrained(results: Results, system: str) -> str:
    """Its base, if dev kept the untrained weights in every fold; and else the system."""
    curves = _curves(results, system)
    return base(system) if curves and not any(each.step for each in curves) else system
