"""The front end and training, on signals whose truth is known by construction."""

import numpy as np
import pytest

from speechrepro.core.errors import InputError
from speechrepro.features.bands import Bands
from speechrepro.features.spp import PAPER
from speechrepro.hmm.segmental import Segmental
from speechrepro.models.phrases.model import Search
from speechrepro.models.phrases.nodes import Topology
from speechrepro.models.phrases.silence import find_speech
from speechrepro.models.phrases.training import Take, train_phrases

# The amplitude and two bands of each sound.
MEANS = {"-": (-40, 0, 0), "A": (0, 9, 0), "B": (-4, 0, 9), "C": (-2, -9, -9), "x": (-3, 25, 25)}


def frames(sounds, rng):
    return (np.array([MEANS[s] for s in sounds]) + rng.normal(size=(len(sounds), 3))).astype("f")


def train(scripts, vocabulary=None, **topology):
    rng = np.random.default_rng(0)
    takes = [
        Take(f"{text}{i}", text, frames("-" * (5 + i) + sounds + "-" * (12 - i), rng))
        for text, sounds in scripts.items()
        for i in range(5)
    ]
    return train_phrases(takes, Bands(), Topology(**topology), Segmental(), vocabulary or {})


def test_the_front_end_is_eqs_8_12_and_13():
    x = np.random.default_rng(0).normal(size=4000)
    x -= x.mean()
    y, n = x - 0.9 * np.concatenate([[0], x[:-1]]), np.arange(1024)
    dft = np.exp(-2j * np.pi * np.outer(np.arange(1, 513), n) / 1024)
    windows = [y[start : start + 1024] * np.sin(np.pi * n / 1024) for start in (0, 768, 1536, 2304)]
    energy = np.array([(abs(dft @ w) ** 2).reshape(16, 32).sum(axis=1) for w in windows])
    total = energy.sum(axis=1)
    found = PAPER(x, 11025)
    assert found[:, 0] == pytest.approx(10 * np.log10(total / total.max()), abs=1e-3)
    assert found[:, 1:] == pytest.approx(10 * np.log10(energy / total[:, None]), abs=1e-3)
    assert PAPER(x / 100, 11025) == pytest.approx(found, abs=1e-3)


@pytest.mark.parametrize("before, after", [(20, 30), (0, 15), (15, 0), (200, 3)])
def test_speech_is_found_with_a_pause_inside_it(before, after):
    sounds = "-" * before + "AAAAABBBBB----CCCCCC" + "-" * after
    assert find_speech(frames(sounds, np.random.default_rng(1))) == slice(before, before + 20)


def test_training_moves_even_boundaries_to_the_true_ones():
    model, skipped = train({"abc": "A" * 4 + "B" * 12 + "C" * 8}, kind="fixed", nodes=3)
    assert not skipped
    assert model.durations.tolist() == [0, 4, 12, 8]
    assert model.mixtures.mean == pytest.approx(np.array([MEANS[s] for s in "-ABC"]), abs=0.7)
    assert 0.4 < model.mixtures.variance.min() <= model.mixtures.variance.max() < 4


def test_durations_tell_apart_phrases_that_differ_only_in_length():
    model, _ = train(
        {"long": "A" * 24 + "B" * 4, "short": "A" * 4 + "B" * 24}, kind="fixed", nodes=2
    )
    x = frames("---" + "A" * 5 + "B" * 22 + "---", np.random.default_rng(3))
    plain, timed = (dict(a.ranking) for a in model.rank(x, [Search(), Search(durations="frame")]))
    assert abs(plain["short"] - plain["long"]) < 8
    assert timed["short"] - timed["long"] > 25


def test_nodes_follow_the_transcription_or_the_length():
    scripts = {"ab": "AAAAAABBBBBB", "bca": "B" * 12 + "C" * 12 + "A" * 12}
    vocabulary = {"ab": [["A", "B"]], "bca": [["B"], ["C", "A"]]}
    assert train(scripts, vocabulary, kind="whole", nodes=2)[0].inventory.sizes["bca"] == 6
    paced = train(scripts, kind="paced", nodes=25)[0].inventory.sizes  # a frame is 12 ms
    assert paced == {"": 1, "ab": 4, "bca": 11}


def test_a_junction_node_learns_the_sound_between_two_phonemes():
    scripts = {"ab": "AAAAAAxxBBBBBB", "ba": "BBBBBBAAAAAA", "ac": "AAAAAACCCCCC"}
    vocabulary = {text: [list(text.upper())] for text in scripts}
    model, _ = train(scripts, vocabulary, kind="context", nodes=1)
    (node,) = model.inventory.pdfs["A B"]
    assert model.mixtures.mean[node] == pytest.approx(MEANS["x"], abs=1)
    assert "B C" not in model.inventory.sizes
    trace = model.align(frames("---AAAAAxxBBBBB---", np.random.default_rng(2)), "ab")
    assert [name for name, _ in trace.segments if name] == ["sil", "A", "B", "sil"]
    assert {("", 8), ("B", 10)} <= set(trace.segments)


@pytest.mark.parametrize("kind", ["words", "connected"])
def test_strings_of_any_length_with_pauses_and_unseen_junctions(kind):
    sounds = {"up": "AAAABBBB", "down": "CCCCxxxx"}
    texts = ["up down", "down up", "down down"]
    model, _ = train({t: "".join(sounds[w] for w in t.split()) for t in texts}, kind=kind, nodes=2)
    rng = np.random.default_rng(5)
    for said in ("up", "up up down - up down down"):
        x = frames("---" + "".join(sounds.get(w, "-" * 9) for w in said.split()) + "---", rng)
        assert model.strings([x], 20)[0][0][0] == said.replace("- ", "")


def test_takes_with_fewer_frames_than_nodes_are_named():
    model, skipped = train({"short": "AB", "long": "A" * 20 + "B" * 20}, kind="fixed", nodes=30)
    assert list(model.vocabulary) == ["long"]
    assert skipped == {f"short{i}": "19 frames are too few for 30 nodes" for i in range(5)}
    with pytest.raises(InputError, match="use fewer nodes"):
        train({"short": "AB"}, kind="fixed", nodes=30)
