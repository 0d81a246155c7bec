"""The claims of Strozek 2004, on the paper's front end. docs/phrases.md gives the readings."""

import math
from collections.abc import Callable

import numpy as np

from speechrepro.report.claims import Claim
from speechrepro.scoring.significance import (
    bootstrap,
    percent_saved,
    rate_difference,
    relative_cut,
)
from speechrepro.studies.common.bounded import exact_interval, up_to
from speechrepro.studies.phrases.published import LARGE, SMALL, Reported
from speechrepro.studies.phrases.results import PersonalResults, Score
from speechrepro.studies.phrases.tables import DURATIONS

_NO_FIGURE = "no figure"


def personal(found: PersonalResults) -> list[Claim]:
    claims = [_large(found), _saving(found), _cost(found)]
    if found.small:
        sentence = "Four phrases are recognised as well as in its test of 20"
        what = f"on {SMALL.phrases} phrases, over all deals"
        claims.insert(0, _level("small", sentence, what, SMALL, found.small, {}))
    if any(row.topology.kind == "basic" for row in found.models):
        sentence = "Models of whole phrases beat basic phoneme models"
        claims.append(_beats("basic", sentence, "section 6.2.1", found, "whole"))
        sentence = "Junction nodes improve phoneme models"
        claims.append(_beats("context", sentence, "section 6.2.2", found, "context"))
    return claims


def _level(
    name: str, sentence: str, what: str, paper: Reported, ours: Score, others: dict[str, float]
) -> Claim:
    """The direction is that ours is no lower than the paper's own count allows."""
    least, _ = exact_interval(paper.right, paper.takes)
    count = f"{paper.right} of {paper.takes}"
    quantity = f"accuracy (%) {what}; above {least:.1f}, the lower 95% limit of {count}"
    return Claim(
        *(name, sentence, quantity, count, ours.estimate()),
        above=least,
        source=paper.source,
        effect=paper.accuracy,
        alternatives=others,
    )


def _large(found: PersonalResults) -> Claim:
    sentence = "Twenty phrases are recognised as well as in its test of 100"
    what = f"on {found.phrases} phrases, with thresholding"
    others = _with_durations(found, lambda pruned, _: pruned.accuracy)
    return _level("large", sentence, what, LARGE, found.pruned(), others)


def _with_durations(
    found: PersonalResults, measure: Callable[[Score, Score], float]
) -> dict[str, float]:
    """A `measure` of the thresholded search and the exhaustive one, under each duration model."""
    return {
        f"with durations {DURATIONS[kind]}": measure(found.pruned(kind), found.exhaustive(kind))
        for kind in ("exit", "frame")
    }


def _saving(found: PersonalResults) -> Claim:
    pruned, full = found.pruned(), found.exhaustive()
    free = min(
        row.score.cells
        for row in found.searches
        if row.durations == "none" and row.score.errors <= full.errors
    )
    others = _with_durations(found, lambda few, many: percent_saved(many.cells, few.cells))
    return Claim(
        "saving",
        "Thresholding saves most of the search",
        'cells saved (%); we read an "enormous" saving as more than half',
        _NO_FIGURE,
        up_to(100, bootstrap(percent_saved, [full.scored, pruned.scored], full.units)),
        above=50,
        source=LARGE.source,
        alternatives=others | {"if no accuracy may be lost": percent_saved(full.cells, free)},
    )


def _cost(found: PersonalResults) -> Claim:
    pruned, full, most = found.pruned(), found.exhaustive(), 100 - LARGE.accuracy
    return Claim(
        "cost",
        "Thresholding costs little accuracy",
        f"accuracy lost (points); below {most:g}, which is all that the paper's search got wrong",
        _NO_FIGURE,
        rate_difference(pruned.wrong, full.wrong, full.tried, full.units),
        above=-math.inf,
        below=most,
        source=LARGE.source,
        alternatives=_with_durations(found, lambda few, many: many.accuracy - few.accuracy),
    )


def _beats(name: str, sentence: str, source: str, found: PersonalResults, kind: str) -> Claim:
    """That a `kind` of model makes fewer errors than basic phoneme models."""
    basic, own = found.best("basic"), found.best(kind)
    mfcc = (found.best(k, "mfcc").errors for k in ("basic", kind))
    others = {"with MFCCs": percent_saved(*mfcc)}
    if own.units == "speakers":
        rest = (score.errors - np.array(score.wrong) for score in (basic, own))
        cuts = enumerate(map(percent_saved, *rest), 1)
        others |= {f"without speaker {number}": float(cut) for number, cut in cuts}
    quantity = f"errors of basic models that {kind} models save (%)"
    estimate = relative_cut([basic.wrong], own.wrong, own.units)
    return Claim(name, sentence, quantity, _NO_FIGURE, estimate, source=source, alternatives=others)
