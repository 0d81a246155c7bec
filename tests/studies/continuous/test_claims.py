"""Each claim's sign and size, on made-up counts."""

import numpy as np
import pytest

from speechrepro.report.claims import judge
from speechrepro.studies.continuous import results
from speechrepro.studies.continuous.claims import claims

ERRORS = {"baseline": 100, "ngram": 95, "transition": 90, "first": 80, "maxent": 60}
ERRORS |= {"ml": 96, "ml+maxent": 84, "maxent-one-competitor": 70}
CUTS = {"ngram-helps": 5, "transition-helps": 10, "first-helps": 20, "whole-helps": 40}
CUTS |= {"together-helps-more": 25, "helps-ml": 12.5, "beats-ml": 37.5}


def made_up(*folds):
    """Each fold gives the errors of each of its ten speakers."""
    choices = results.Choices(searches={}, trained_on=0, curves={})
    tested = {
        f"fold{n}": results.Tested(
            choices=choices, words=[1000] * 10, errors={s: [e] * 10 for s, e in errors.items()}
        )
        for n, errors in enumerate(folds)
    }
    whole = results.Results(
        systems={}, full={}, oracle={}, folds=tested, units="speakers", notes=[]
    )
    return {claim.id: claim for claim in claims(whole, "made up")}


def verdicts(found):
    return {verdict.id: verdict.verdict for verdict in judge(list(found.values()), "made up")}


def test_fewer_errors_make_every_claim_hold():
    found = made_up(*[ERRORS] * 5)
    assert {name: claim.estimate.value for name, claim in found.items()} == pytest.approx(CUTS)
    assert set(verdicts(found).values()) == {"holds"}
    assert [name for name, claim in found.items() if not claim.source] == ["helps-ml", "beats-ml"]
    effects = [claim.effect for claim in found.values() if claim.source]
    assert np.round(effects, 1).tolist() == [4.1, 1.2, 2.2, 1.9, 5.9]
    assert found["whole-helps"].alternatives["with the paper's one competitor"] == 30


def test_more_errors_contradict_every_claim():
    found = made_up(*[{system: 200 - count for system, count in ERRORS.items()}] * 5)
    assert set(verdicts(found).values()) == {"contradicted"}


def test_a_gain_in_one_fold_decides_nothing_however_many_speakers_share_it():
    found = made_up(ERRORS, *[dict.fromkeys(ERRORS, 100)] * 4)
    assert set(verdicts(found).values()) == {"inconclusive"}
    assert found["whole-helps"].alternatives["without fold0"] == 0
