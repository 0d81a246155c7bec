from dataclasses import replace

import numpy as np
import pytest

from speechrepro.corpus.manifest import Utterance
from speechrepro.models import dtw
from speechrepro.models.verifiers import DtwVerifier, HmmVerifier, average
from speechrepro.scoring.hter import hter
from speechrepro.scoring.trials import Trials
from speechrepro.studies.endpoints.evaluate import FACTORIAL, verification
from speechrepro.studies.endpoints.noisy_calls import Condition
from speechrepro.studies.endpoints.trials import CrossValidation

TAKES = [Utterance(f"{s}{n}", speaker=s) for s in ("a", "b/c", "d") for n in range(4 + (s == "a"))]


def plain_dtw(x, y):
    total = {(-1, -1): 0.0}
    for i, j in np.ndindex(len(x), len(y)):
        before = (total.get(cell, np.inf) for cell in ((i - 1, j), (i, j - 1), (i - 1, j - 1)))
        total[i, j] = min(before) + np.sum((x[i] - y[j]) ** 2)
    return total[len(x) - 1, len(y) - 1]


def test_dtw_matches_a_plain_version():
    rng = np.random.default_rng(0)
    ys = [100 + rng.standard_normal((rng.integers(1, 9), 3)) for _ in range(70)]
    xs = [100 + rng.standard_normal((frames, 3)) for frames in (40, 1, 7)]
    expected = np.array([[plain_dtw(x, y) for y in ys] for x in xs])
    assert dtw.costs(xs, ys) == pytest.approx(expected, rel=1e-4)
    assert dtw.costs(ys) == pytest.approx(dtw.costs(ys, ys), abs=1e-3)
    for y, cost in zip(ys, expected[2], strict=True):
        i, j = dtw.align(xs[2], y).T
        assert np.sum((xs[2][i] - y[j]) ** 2) == pytest.approx(cost)


def test_takes_are_aligned_before_they_are_averaged():
    early, late = np.array([[0, 9, 9, 9.0]]).T, np.array([[1, 1, 1, 10.0]]).T
    assert average([early, late]).ravel() == pytest.approx([0.5, 9.5, 9.5, 9.5])


@pytest.mark.parametrize("verifier", [DtwVerifier(frames=20), HmmVerifier(states=12, gaussians=1)])
def test_verifiers_tell_speakers_apart(verifier):
    rng = np.random.default_rng(0)
    phrase = 3 * rng.standard_normal((4, 5))
    voices = {s: phrase + rng.standard_normal((4, 5)) for s in ("a", "b/c", "d", *"uvwxyz")}

    def say(speaker):  # sometimes in fewer frames than the HMM has states
        frames = np.repeat(voices[speaker], rng.integers(2, 8, 4), axis=0)
        return frames + 0.2 * rng.standard_normal(frames.shape)

    score = verifier.fit([[say(s), say(s)] for s in "uvwxyz"], [say(t.speaker) for t in TAKES])
    assert hter(*CrossValidation().run(TAKES, score).classes(), 0).hter < 5


def test_each_take_is_tested_once_in_a_repetition_and_never_sets_its_own_threshold():
    protocol, table = CrossValidation(), np.random.default_rng(0).random((len(TAKES),) * 2)
    trials = protocol.run(TAKES, lambda enrolled, tried: table[np.ix_(enrolled, tried)].mean(0))
    assert len(set(trials.ids)) == 5 * 3 * len(TAKES)
    assert trials.is_target.sum() == 5 * len(TAKES)

    tested = ~protocol.halves(TAKES)["1a"]
    table[:, tested] += 7
    table[tested] -= 100
    moved = protocol.run(TAKES, lambda enrolled, tried: table[np.ix_(enrolled, tried)].mean(0))
    fold = [name.startswith("1a/") for name in trials.ids]
    assert (moved.scores - trials.scores)[fold] == pytest.approx(7)


def test_the_bootstrap_resamples_speakers_and_not_trials():
    takes = [Utterance(f"{s}-{n}", speaker=str(s)) for s in range(20) for n in range(4)]
    base = CrossValidation().run(takes, lambda enrolled, tried: np.zeros(len(tried)))
    right = Trials(base.ids, base.is_target, np.where(base.is_target, 1.0, -1.0))
    unlucky = np.array([int(name.split("/")[1]) < 5 for name in base.ids])
    worse = replace(right, scores=np.where(unlucky, -1.0, right.scores))
    systems = {name: worse if name.startswith("ltsd") else right for name in FACTORIAL}
    result = verification(systems, [(take, Condition("phrases")) for take in takes])
    assert result.feature.value == result.feature_over_scheme.value == 12.5
    assert result.feature.error == pytest.approx(50 * np.sqrt(0.25 * 0.75 / 20), rel=0.06)
