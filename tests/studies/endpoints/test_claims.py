"""Each claim's sign on made-up errors, and the estimates behind them in simulation."""

from itertools import product

import numpy as np
import pytest

from speechrepro.corpus.about import About
from speechrepro.corpus.manifest import Utterance
from speechrepro.report.claims import judge
from speechrepro.scoring.speakers import SpeakerDraws
from speechrepro.scoring.trials import Trials
from speechrepro.studies.endpoints.accuracy import accuracy
from speechrepro.studies.endpoints.claims import claims
from speechrepro.studies.endpoints.errors import Scoreboard, feature, feature_over_scheme
from speechrepro.studies.endpoints.published import FACTORIAL
from speechrepro.studies.endpoints.results import Detected, Results
from speechrepro.studies.endpoints.sets import Condition
from speechrepro.studies.endpoints.units import saved, two_way

# Errors in each 20. GDMD saves 14 of 20, and the automaton 4 of 15.
ERRORS = {"gdmd-e": 2, "gdmd-h": 4, "ltsd-e": 9, "ltsd-h": 11, "energy": 8, "robust": 1, "mine": 3}
TURNED = ERRORS | dict(zip(FACTORIAL, [11, 4, 9, 2], strict=True))


def made_up(tuned, untuned):
    rows = [
        (Utterance(f"{s}-{n}", speaker=str(s), split="test", speech_start=1, speech_end=2), n)
        for s, n in product(range(6), range(20))
    ]

    def spans(errors):
        return {u.id: (0.5, 2.5) if n < errors else (1, 2) for u, n in rows}

    sets = {
        "calls": [(u, Condition("calls")) for u, _ in rows],
        "digits": [(u, Condition("digits", 10, str(n % 2))) for u, n in rows],
    }
    found = {
        d: Detected(tuned=spans(tuned[d]), untuned=spans(untuned[d]), choices={}) for d in tuned
    }
    client, speaker, take = np.array([*product(range(6), range(6), range(20))]).T
    board, is_target = Scoreboard(), client == speaker
    sources = tuned | {f"{name}-untuned": untuned[name] for name in FACTORIAL}
    systems = {"dtw": {"reference": 4} | sources, "hmm": {"reference": 5} | sources}
    for verifier, own in (systems | {"gmm": {"reference": 3}}).items():
        for source, errors in own.items():
            scores = np.where((take < errors) == is_target, -1.0, 1.0)
            board.add(verifier, source, Trials([], is_target, scores, sides=(client, speaker)))
    results = Results(
        accuracy=accuracy(sets, found, ["mine"]),
        verification={"calls": board.results()},
        **{key: {} for key in ("choices", "sweeps", "folders", "left_out")},
    )
    return claims(results, About("toy", ""))


def test_each_claim_measures_what_it_says():
    found = {claim.id: claim for claim in made_up(ERRORS, ERRORS)}
    assert {key: claim.estimate.value for key, claim in found.items()} == pytest.approx(
        {f"feature_{name}": 70 for name in ("phrases", "digits", "dtw", "hmm")}
        | {f"scheme_{name}": 100 * 4 / 15 for name in ("phrases", "digits")}
        | {f"feature_over_scheme_{name}": 100 * (7 - 2) / 6.5 for name in ("dtw", "hmm")}
        | {"gdmd_over_energy": 75, "detector_robust": 50, "detector_mine": -200, "verifier_gmm": 25}
    )
    published = {"feature_digits": 73.3, "scheme_phrases": 30.8, "feature_dtw": 23.7}
    assert {key: found[key].effect for key in published} == pytest.approx(published, abs=0.05)
    verdicts = judge(list(found.values()), "")
    unproved = {v.id for v in verdicts if v.verdict != "holds" or v.fragile}
    assert unproved == {"detector_mine", "feature_digits", "scheme_digits"}  # two noises are few


def test_a_claim_that_turns_with_the_papers_values_is_fragile():
    fragile = {v.id: v.fragile for v in judge(made_up(ERRORS, TURNED), "") if v.fragile}
    assert {"feature_dtw", "feature_hmm", "feature_phrases", "scheme_digits"} < fragile.keys()
    assert set(fragile.values()) == {"with the paper's values"}


@pytest.mark.parametrize(("by_speaker", "by_noise"), [(0, 0), (0.3, 0), (0, 0.3), (0.3, 0.3)])
def test_speakers_and_noises_both_count(by_speaker, by_noise):
    rng, covered = np.random.default_rng(0), []
    speakers, noises = np.array([*product("abcdef", "wxyz")]).T
    for _ in range(300):
        tilt = rng.normal(0, by_speaker, (6, 1)) + rng.normal(0, by_noise, 4)
        errors = rng.poisson(20 * np.exp(np.outer(tilt.ravel(), [0.5, -0.5])))
        low, high = two_way(saved, errors, speakers, noises).ci95
        covered.append(low < 0 < high)
    assert 0.91 < np.mean(covered) < 0.995


@pytest.mark.parametrize(
    ("contrast", "rates"),
    [(feature, [0.15, 0.15, 0.15, 0.15]), (feature_over_scheme, [0.1, 0.2, 0.2, 0.3])],
)
def test_no_difference_in_hter_is_rarely_taken_for_one(contrast, rates):
    rng, covered = np.random.default_rng(0), []
    client, speaker, _ = np.array([*product(range(20), range(20), range(3))]).T
    draws = SpeakerDraws(client, speaker, client == speaker)
    for _ in range(100):
        chances = np.array(rates)[:, None] * rng.uniform(0.2, 1.8, (4, 20))[:, client]
        hters = map(draws.hter, rng.random(chances.shape) < chances)
        low, high = draws.estimate(contrast(dict(zip(FACTORIAL, hters, strict=True)))).ci95
        covered.append(low < 0 < high)
    assert 0.9 <= np.mean(covered) < 1
