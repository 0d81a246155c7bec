"""Each claim's sign, on made-up counts."""

import numpy as np
import pytest

from speechrepro.models.phrases.nodes import Topology
from speechrepro.report.claims import judge
from speechrepro.studies.phrases import claims
from speechrepro.studies.phrases.results import ModelScore, PersonalResults, Score, SearchScore
from speechrepro.studies.phrases.tables import DURATIONS


def judged(small, full, pruned, cells, kinds):
    """From the errors in 100 takes by each of 12 speakers, and the cells that pruning leaves."""
    spread = np.arange(12) % 2

    def score(errors, cells=100):
        wrong, scored = (errors * (1 + spread / 4)).tolist(), (cells + spread).tolist()
        return Score(units="speakers", wrong=wrong, tried=[100] * 12, scored=scored)

    searches = [
        SearchScore(durations=durations, threshold=h, chosen=bool(h), score=found)
        for durations in DURATIONS
        for h, found in ((1, score(pruned, cells)), (None, score(full)))
    ]
    models = [
        ModelScore(
            front_end=front_end,
            topology=Topology(kind=kind, nodes=3),
            chosen=True,
            recorded=score(errors),
            unrecorded=None,
        )
        for front_end in ("bands", "mfcc")
        for kind, errors in kinds.items()
    ]
    rest = {"part": "", "title": "", "confusions": [], "choices": [], "example": None}
    found = PersonalResults(
        phrases=20, small=score(small), models=models, searches=searches, **rest
    )
    return {verdict.id: verdict for verdict in judge(claims.personal(found), "")}


def test_counts_like_the_papers_uphold_every_claim():
    found = judged(0, 2, 2, 10, {"whole": 2, "basic": 8, "context": 4})
    assert [(v.verdict, v.fragile, v.kind) for v in found.values()] == [("holds", "", "paper")] * 6
    assert found["small"].size == found["large"].size == "consistent"
    assert [found[name].measured for name in ("basic", "context")] == pytest.approx([75, 50])


def test_the_opposite_counts_contradict_every_claim():
    found = judged(40, 2, 20, 90, {"whole": 8, "basic": 2, "context": 8})
    assert [v.verdict for v in found.values()] == ["contradicted"] * 6


def test_a_saving_that_costs_accuracy_is_fragile_and_a_lower_level_is_smaller():
    found = judged(0, 3, 3.5, 10, {})
    assert found["saving"].fragile == "if no accuracy may be lost"
    assert (found["large"].verdict, found["large"].size) == ("holds", "smaller")
