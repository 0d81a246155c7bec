"""Each claim's sign and size, on made-up counts."""

import numpy as np
import pytest

from speechrepro.report.claims import judge
from speechrepro.studies.continuous import plan, results
from speechrepro.studies.continuous.claims import claims

PAPER = {"ngram": 80, "transition": 90, "first": 84, "maxent": 60}
PAPER |= {"ngram+transition": 72, "ngram+first": 75, "transition+first": 63}
BASES = {"baseline": 100, "baseline-tuned": 80, "interpolated": 75, "ml": 96}
ERRORS = BASES | {f"paper-{name}": count for name, count in PAPER.items()}
ERRORS |= {name: count - 10 for name, count in PAPER.items()}
ERRORS |= {f"near-{name}": count + 5 for name, count in PAPER.items()}
ERRORS |= {f"lbfgs-{name}": count - 5 for name, count in PAPER.items()}
ERRORS |= {"ml+maxent": 84, "maxent-six-groups": 45}
CUTS = {"ngram-helps": 20, "transition-helps": 10, "first-helps": 16, "whole-helps": 40}
CUTS |= {"ngram-best-for-words": 400 / 84, "first-best-for-syllables": 2000 / 160}
CUTS |= {"ngram-with-transition": 10, "ngram-with-first": 6.25, "transition-with-first": 25}
CUTS |= {"three-beat-two": 300 / 63}
CUTS |= {"helps-ml": 12.5, "beats-ml": 37.5, "beats-tuned": 25, "beats-interpolated": 20}


@pytest.fixture(autouse=True)
def _few_resamples(monkeypatch):
    monkeypatch.setattr("speechrepro.scoring.significance._RESAMPLES", 20)


def made_up(*folds, untrained=()):
    """Each fold gives the word errors of each of its ten speakers.

    `untrained` lists systems, or pairs of a fold's number and a system.
    """
    tested = {}
    for n, words in enumerate(folds):
        steps = {
            s: int(s not in untrained and (n, s) not in untrained) for s in words - BASES.keys()
        }
        curves = {  # dev prefers the worst
            s: results.Curves(objective=[], dev_risk=[-words[s]], step=k) for s, k in steps.items()
        }
        # The observation weights save twice as many phones as words.
        phones = {s: 2 * e for s, e in words.items()}
        phones["paper-first"] -= 7 * (words["baseline"] - words["paper-first"]) // 4
        counts = {"wer": words, "per": phones, "ser": words}
        tested[f"fold{n}" if n else results.MAIN] = results.Tested(
            choices=results.Choices(searches={}, trained_on=0, curves=curves),
            words=[1000] * 10,
            errors={u: {s: [e] * 10 for s, e in each.items()} for u, each in counts.items()},
        )
    whole = results.Results(
        systems={}, full={}, oracle={}, folds=tested, units="speakers", notes=[]
    )
    return {claim.id: claim for claim in claims(whole, "made up")}


def verdicts(found):
    return {verdict.id: verdict.verdict for verdict in judge(list(found.values()), "made up")}


def test_fewer_errors_by_the_papers_method_make_every_claim_hold():
    found = made_up(*[ERRORS] * 7)
    assert {name: claim.estimate.value for name, claim in found.items()} == pytest.approx(CUTS)
    assert set(verdicts(found).values()) == {"holds"}
    ours = [name for name, claim in found.items() if not claim.source]
    assert ours == ["helps-ml", "beats-ml", "beats-tuned", "beats-interpolated"]
    effects = np.round([claim.effect for claim in found.values() if claim.source], 1).tolist()
    assert effects == [4.1, 1.2, 2.2, 1.9, 0.3, 0.9, 0.9, 0.4, 1.1, 5.9]


def test_every_planned_analysis_is_measured():
    found = made_up(*[ERRORS] * 3)
    for planned in plan.CLAIMS:
        names = {name.split(": ")[0] for name in found[planned.id].alternatives}
        assert names == set(planned.analyses)
    values = {how: each.value for how, each in found["whole-helps"].alternatives.items()}
    hows = plan.OUR_SETTINGS, plan.BY_LBFGS, plan.SIX_GROUPS, plan.NEAR_LISTS
    assert [values[how] for how in hows] == [50, 45, 55, 35]
    values = {how: each.value for how, each in found["three-beat-two"].alternatives.items()}
    hows = plan.OUR_SETTINGS, plan.BY_LBFGS, plan.BEST_SINGLE, plan.DEV_RIVAL
    assert [values[how] for how in hows] == pytest.approx([300 / 53, 300 / 58, 25, 20])


def test_more_errors_contradict_every_claim():
    found = made_up(*[{system: 200 - count for system, count in ERRORS.items()}] * 5)
    assert set(verdicts(found).values()) == {"contradicted"}


def test_a_gain_in_one_fold_decides_nothing_however_many_speakers_share_it():
    found = made_up(ERRORS, *[dict.fromkeys(ERRORS, 100)] * 4)
    assert set(verdicts(found).values()) == {"inconclusive"}
    whole = found["whole-helps"]
    assert (whole.estimate.count, whole.estimate.units) == (5, "folds")
    assert whole.alternatives[f"{plan.WITHOUT}: main"].value == 0
    assert whole.alternatives[plan.TEST_SET].value == 40
    without, speakers = (whole.alternatives[h] for h in (f"{plan.WITHOUT}: fold1", plan.UNFOLDED))
    assert (without.value, without.count, without.units) == (10, 4, "folds")
    assert (speakers.value, speakers.count, speakers.units) == (8, 50, "speakers")


def test_a_claim_is_untested_only_if_dev_left_both_sides_one_model():
    found = made_up(ERRORS, ERRORS, ERRORS, untrained=["paper-ngram", (0, "paper-first")])
    assert [name for name, claim in found.items() if claim.untested] == ["ngram-helps"]
    found = made_up(ERRORS, untrained=["paper-maxent", "ml+maxent"])
    assert [name for name, claim in found.items() if claim.untested] == ["whole-helps", "helps-ml"]


def test_the_mixed_bigram_is_a_rival_only_where_it_ran():
    found = made_up({name: count for name, count in ERRORS.items() if name != "interpolated"})
    assert CUTS.keys() - found.keys() == {"beats-interpolated"}
