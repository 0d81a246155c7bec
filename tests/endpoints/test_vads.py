import re

import numpy as np
import pytest
import soundfile

from speechrepro.audio.read import resample
from speechrepro.core.errors import InputError
from speechrepro.corpus import espeak
from speechrepro.endpoints import robust, silero, webrtc
from speechrepro.endpoints.automaton import Refusal
from speechrepro.endpoints.detect import ALL_DETECTORS, Detection, Recording, find_endpoints
from speechrepro.endpoints.vad import joined, runs

FINDERS = {"webrtc": webrtc.find, "silero": silero.find, "robust": robust.find}
each = pytest.mark.parametrize("name", FINDERS)


@pytest.fixture(scope="module")
def word():
    """A synthetic word at 8 kHz, from its first to its last sample within 35 dB of the peak."""
    (spoken,) = espeak.synthesise([espeak.Prompt("operator", "m1", 150, 50)])
    spoken = resample(spoken / np.abs(spoken).max(), espeak.RATE, 8000)
    loud = np.flatnonzero(np.abs(spoken) > 0.018)
    return spoken[loud[0] : loud[-1]]


def padded(samples, before=0.6, after=0.7, noise=0.003):
    samples = np.pad(samples, (round(8000 * before), round(8000 * after)))
    return samples + noise * np.random.default_rng(0).standard_normal(len(samples))


def test_runs_are_joined_across_short_gaps():
    rng = np.random.default_rng(0)
    for size in range(40):
        flags, pause = rng.random(size) < 0.4, rng.integers(5)
        expected = []
        for n in np.flatnonzero(flags):
            if expected and n - expected[-1][1] < max(pause, 1):
                expected[-1][1] = n + 1
            else:
                expected.append([n, n + 1])
        assert joined(runs(flags), pause).tolist() == expected


def test_silero_holds_speech_down_to_a_lower_threshold():
    contour = np.repeat([0.4, 0.9, 0.4, 0.1, 0.4], 10)
    assert silero.Silero().stretches(contour).tolist() == [[10, 30]]


@each
def test_finds_a_word_at_any_gain_and_rate(name, word):
    samples, find = padded(word), FINDERS[name]
    first = find(samples, 8000)
    for rate in (8000, 11025, 44100):
        found = find(resample(samples, 8000, rate), rate)
        assert found == pytest.approx((0.6, 0.6 + len(word) / 8000), abs=0.15)
    assert find(samples * 1e-9, 8000) == find(np.int16(samples * 30000), 8000) == first
    found = find_endpoints(samples, 8000, name)
    assert (found.start, found.end) == first


@each
def test_refusals(name, word):
    find = FINDERS[name]
    assert find([], 8000) is find([0, 1], 8000) is find(np.zeros(8000), 8000) is None
    settings = Detection.parse({name: {"min_speech": 2000}}, "test")
    assert find_endpoints(padded(word), 8000, name, settings).error is Refusal.TOOSHORT
    with pytest.raises(InputError, match=f"{name}: margin: unknown key"):
        find(word, 8000, margin=1)


def test_a_recording_keeps_one_contour_for_each_model(word):
    recording = Recording(padded(word, noise=0.03), 8000)
    first, same, other = (
        recording.endpoints("webrtc", Detection.parse({"webrtc": values}, "test")).workings.contour
        for values in ({}, {"min_speech": 50}, {"mode": 0})
    )
    assert first is same and other.sum() > first.sum()


@pytest.mark.parametrize("name", ALL_DETECTORS)
def test_offsets_move_the_endpoints_within_the_recording(name, word):
    recording = Recording(padded(word), 8000)
    plain, moved, wide, crossed = (
        recording.endpoints(name, Detection.parse({"offsets": {"start": a, "end": b}}, "test"))
        for a, b in ((0, 0), (0.08, -0.15), (-9, 9), (1, -1))
    )
    assert (moved.start, moved.end) == pytest.approx((plain.start + 0.08, plain.end - 0.15))
    assert (wide.start, wide.end, crossed.error) == (0, recording.seconds, Refusal.TOOSHORT)


def test_robust_copes_with_awkward_recordings(word):
    length, clicked = len(word) / 8000, padded(word)
    clicked[2800:2840] += np.random.default_rng(1).uniform(-2, 2, 40)  # 250 ms before the word
    for samples, start, end in (
        (clicked, 0.6, 0.6 + length),
        (padded(word, before=0), 0, length),
        (padded(word, 0, 0), 0, length),
        (padded(word, noise=0), 0.6, 0.6 + length),
        (np.pad(padded(word), 8000), 1.6, 1.6 + length),
        (padded(word[:2400] * np.minimum(np.linspace(10, 0, 2400), 1)), 0.6, 0.9),
        (padded(np.concatenate([word, np.zeros(96000), word]), 20, 20), 20, 32 + 2 * length),
    ):
        assert robust.find(samples, 8000) == pytest.approx((start, end), abs=0.06)


@pytest.mark.filterwarnings("error")
def test_robust_refuses_what_is_not_speech():
    rng, t = np.random.default_rng(0), np.arange(24000) / 8000
    spectrum = np.fft.rfft(rng.standard_normal(len(t)))
    white, pink, brown = (np.fft.irfft(spectrum / np.arange(1, 12002) ** k) for k in (0, 0.5, 1))
    hum = sum(np.sin(2 * np.pi * 50 * k * t) / k for k in range(1, 8))
    clicks, beep = rng.random(len(t)) < 2e-4, np.sin(2 * np.pi * 1000 * t) * (abs(t - 1) < 0.2)
    for samples in (
        white,
        pink,
        brown,
        hum,
        1.0 * clicks,
        clicks + white / 100,
        beep + white / 100,
        sum(
            np.sin(2 * np.pi * k * np.repeat([220, 277, 330, 440], 6000) * t) / k
            for k in range(1, 8)
        ),
    ):
        assert robust.find(samples, 8000) is None


@pytest.mark.parametrize("name", ALL_DETECTORS)
def test_sound_that_is_left_out_is_warned_of(name, word):
    recording = Recording(padded(np.tile(word, 3)), 8000)
    assert recording.endpoints(name, Detection()).warning is None
    for offsets in ({"start": 0.6}, {"end": -0.6}):
        found = recording.endpoints(name, Detection.parse({"offsets": offsets}, "test"))
        first, last = map(float, re.findall(r"\d\.\d\d", found.warning))
        assert last <= found.start + 0.01 if "start" in offsets else first >= found.end - 0.01


def test_the_automaton_warns_of_quiet_speech_after_a_long_pause(word):
    samples = padded(np.concatenate([word, np.zeros(24000), word / 15]), noise=0.001)
    found = find_endpoints(samples, 8000, "ltsd-e")
    assert found.end < 2 and "--max-pause" in found.warning and "left out" in found.warning


@each
def test_the_command_plots_speech_and_silence(name, word, cli, tmp_path):
    for samples, error in (padded(word), None), (np.zeros(8000), "ERR_LOWSPEECH"):
        soundfile.write(tmp_path / "a.wav", samples / 2, 8000)
        plot = tmp_path / f"{error}.svg"
        outcome = cli("endpoints", tmp_path / "a.wav", "--detector", name, "--json", "--plot", plot)
        assert (outcome.json[0]["error"], outcome.json[0]["warning"]) == (error, None)
        assert "<svg" in plot.read_text()


def test_robust_keeps_likely_stretches_only_beside_a_sure_one():
    contour = np.repeat([0.6, 0, 0.8, 0, 0.995], 10)
    assert robust.Robust().stretches(contour).tolist() == [[20, 30], [40, 50]]
    assert not len(robust.Robust().stretches(np.tile(contour[:40], 2)))
    assert robust.Robust().stretches(contour[:40]).tolist() == [[20, 30]]  # too brief to be sure
