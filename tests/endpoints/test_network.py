from types import SimpleNamespace

import numpy as np
import pytest

from speechrepro.corpus import an4, librispeech, sources, speechocean, wuw
from speechrepro.corpus.manifest import Utterance
from speechrepro.endpoints.robust import fit, material
from speechrepro.endpoints.robust.clips import Clip, by_level, by_words, if_clean, phrases
from speechrepro.endpoints.robust.judge import within
from speechrepro.endpoints.robust.network import Network
from speechrepro.endpoints.robust.scenes import Scenes


@pytest.fixture
def network():
    rng = np.random.default_rng(0)
    return Network([w + rng.normal(0, 0.1, w.shape) for w in Network.random(2, 3, rng).weights])


@pytest.mark.parametrize("frames", [5, 70])  # fewer and more than the widest dilation
def test_the_gradient_is_that_of_finite_differences(network, frames):
    rng = np.random.default_rng(1)
    data = rng.standard_normal((2, frames, 2)), rng.integers(2, size=(2, frames))
    loss, slopes = network.gradient(*data)
    for weight, slope in zip(network.weights, slopes, strict=True):
        step = 1e-7 * rng.standard_normal(weight.shape)
        weight += step
        assert network.gradient(*data)[0] - loss == pytest.approx((slope * step).sum(), rel=1e-3)
        weight -= step


def test_stored_weights_come_back(network, tmp_path):
    network.save(tmp_path / "weights.json", licence="none")
    for a, b in zip(network.weights, Network.load(tmp_path / "weights.json").weights, strict=True):
        assert b == pytest.approx(a, abs=0.001)


def test_fitting_learns_from_scenes_and_repeats_exactly(monkeypatch):
    t = np.arange(6000) / 16000
    voice = sum(np.sin(2 * np.pi * k * (120 * t + 60 * t**2)) / k for k in range(1, 20))
    clip = by_level(np.pad(voice, 8000).astype(np.float32))
    assert clip.spans.tolist() == [[8000, 14080]]
    noise = np.random.default_rng(0).standard_normal(9000)
    speech = [material.Speech("a", 1, [clip]), material.Speech("b", 1, [clip], words=True)]
    clips = fit.examples(Scenes(speech, [noise]), 100, 0)
    first = fit.train(clips[:80], 8, 30, 0)
    monkeypatch.setenv("SPEECHREPRO_WORKERS", "1")
    again = fit.train(clips[:80], 8, 30, 0)
    assert all(map(np.array_equal, first.weights, again.weights))
    right = np.concatenate(
        [(first.logits(x[None])[0] > 0) == speech for x, speech, _ in clips[80:]]
    )
    assert right.mean() > 0.85


def test_a_label_belongs_to_the_frame_that_is_described():
    t = np.arange(16000) / 16000
    clip = Clip(np.sin(6000 * t) * (np.abs(t - 0.5) < 0.1), np.array([[6400, 9600]]))
    features, speech, _ = fit.labelled(clip)
    level = features[:, :20].max(axis=1)
    assert np.flatnonzero(speech).tolist() == list(range(40, 60))
    assert np.flatnonzero(level > level.max() - 0.15).mean() == pytest.approx(49.5, abs=0.25)


@pytest.mark.parametrize("beside", ["hiss", "click", "rumble after digital silence"])
def test_a_label_by_level_leaves_out_what_is_beside_the_word(beside):
    t, rng = np.arange(16000) / 16000, np.random.default_rng(0)
    samples = np.sin(2 * np.pi * 200 * t) * ((t >= 0.4) & (t < 0.7))
    samples += rng.normal(0, 3e-3 if beside == "hiss" else 1e-4, len(t))
    if beside == "click":
        samples[12800] = 0.5
    if beside.startswith("rumble"):
        samples = (samples + 0.025 * np.sin(2 * np.pi * 100 * t)) * (t > 0.2)
        assert if_clean(samples) is None
    else:
        assert if_clean(samples).spans / 16000 == pytest.approx(np.array([[0.4, 0.7]]), abs=0.011)


def test_an_alignment_is_trimmed_to_what_is_heard_and_cut_at_its_pauses():
    t = np.arange(48000) / 16000
    loud = sum((t >= a) & (t < b) for a, b in [(0.5, 0.9), (1, 1.3), (2, 2.5)])
    samples = np.sin(2000 * t) * loud + np.random.default_rng(0).normal(0, 1e-3, len(t))
    words = np.array([[0.45, 0.9], [1, 1.4], [1.95, 2.6]])
    clip = by_words(samples, words)
    assert clip.spans / 16000 == pytest.approx(np.array([[0.5, 1.3], [2, 2.5]]), abs=0.011)
    assert by_words(samples, words[:2]) is None
    clip = Clip(samples, np.array([[8000, 20800], [32000, 40000]]))
    cut = [(len(x) / 16000, (spans / 16000).tolist()) for x, spans in phrases(clip)]
    assert cut == [(1.96, [[0.5, 1.3]]), (3, [[0.5, 1.3], [2, 2.5]]), (1.66, [[0.66, 1.16]])]


def test_a_design_is_judged_by_its_endpoints_within_100_ms():
    def clip(start, stop):
        heard, said = (
            (np.arange(99) >= a) & (np.arange(99) < b) for a, b in [(start, stop), (30, 60)]
        )
        return fit.Example(20.0 * heard - 10, said)

    clips = [clip(20, 70), clip(19, 50), clip(40, 71), clip(0, 0)]
    assert within(SimpleNamespace(logits=lambda features: features), clips) == 50


def test_only_training_speakers_and_the_first_half_of_a_noise_are_heard(monkeypatch, tmp_path):
    calls = {"known": ("a", "train"), "dev": ("b", "dev"), "test": ("c", "test")}
    calls |= {"unnamed": (None, "train")}
    words = [
        wuw.Keyword("go", call, caller, split, np.ones(800 * n, np.float32), 0, 0.1)
        for n, (call, (caller, split)) in enumerate(calls.items(), 1)
    ]
    asked, noise = set(), np.repeat(np.float32([0, 1]), 8000)
    monkeypatch.setattr(wuw, "keywords", lambda _: wuw.Keywords(words, {}))
    monkeypatch.setattr(wuw, "sentences", lambda _, calls: asked.update(calls) or [])
    monkeypatch.setattr(sources, "fetch", lambda *_: {})
    monkeypatch.setattr(material, "_read", lambda _, end, buckets="": [noise] * (end == ".ogg"))
    splits = ["test", "train"]
    rows = [SimpleNamespace(split=split, text=split, samples=list) for split in splits]
    monkeypatch.setattr(speechocean, "load", lambda _: (rows, {}))
    monkeypatch.setattr(librispeech, "sentences", lambda _: rows[1:])
    spelt = [(Utterance("u", text=split, split=split), []) for split in splits]
    monkeypatch.setattr(an4, "recordings", lambda _: spelt)
    monkeypatch.setattr(material, "_aligned", lambda own: [text for _, text in own])
    keywords, *others = material.speech(tmp_path)
    assert [len(clip.samples) for clip in keywords.clips] == [1600] and asked == {"known"}
    assert [each.clips for each in others[-3:]] == [["train"]] * 3
    assert (noises := material.noises(tmp_path)) and not any(map(np.any, noises))


def test_no_client_of_speech_commands_is_heard(monkeypatch, tmp_path):
    takes = {"client": (4, 4, 5), "world": (9, 3, 4)}
    files = {
        f"dataset/{word}/{speaker}_nohash_{take}.wav": b""
        for speaker, counts in takes.items()
        for word, count in zip(("no", "go", "yes"), counts, strict=True)
        for take in range(count)
    }
    monkeypatch.setattr(sources, "fetch", lambda *_: files)
    monkeypatch.setattr(material, "_read", lambda chosen, _: list(chosen))
    assert material._world_speakers(tmp_path) == [path for path in files if "world" in path]
