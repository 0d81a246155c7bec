from dataclasses import replace

import numpy as np
import pytest
import soundfile

from speechrepro.audio.read import resample
from speechrepro.features.mfcc import Mfcc
from speechrepro.models.continuous.acoustic import AcousticModel
from speechrepro.models.continuous.decoder import Decoder, transcribe_jointly
from speechrepro.models.continuous.transcriber import Transcriber

TEXT = "bee sad ah dee"


@pytest.fixture(scope="module")
def model(toy, tmp_path_factory):
    archive = toy.archive("train", Mfcc(high_hz=3500, cepstra=6))
    narrow = AcousticModel.train(archive, toy.lexicon, toy.settings)[0]
    wide, path = toy.decoder, tmp_path_factory.mktemp("models") / "transcriber"
    Transcriber({"wide": wide, "narrow": Decoder(narrow, wide.language, wide.search)}).save(path)
    return path


@pytest.fixture
def samples(toy):
    return toy.say(TEXT, np.random.default_rng(7))


def test_unheard_speakers_are_transcribed(toy):
    assert toy.decoder.transcribe(toy.test.features, toy.test.speakers) == toy.test.texts


def test_a_second_transform_mends_a_wrong_first_pass(toy):
    """The model of the first pass has its states mixed up, so its transcripts are wrong."""
    plain = toy.model.plain
    mixtures = replace(plain.mixtures, mean=np.roll(plain.mixtures.mean, 2, axis=0))
    model, fits = replace(toy.model, plain=replace(plain, mixtures=mixtures)), []
    for count in 1, 2:
        search = toy.decoder.search.model_copy(update={"adaptations": count})
        decoder = Decoder(model, toy.decoder.language, search)
        lists = decoder.lists(decoder.adapt(toy.test.features, toy.test.speakers), 1)
        fits.append(sum(found.acoustic[0] for found in lists))
    assert fits[1] > fits[0] + 100


def test_a_second_model_mends_the_first_ones_insertions(toy):
    heard, good = (toy.test.features, toy.test.speakers), toy.decoder
    (x, *_) = good.adapt(*heard)
    (found,) = good.lists([x], 3)
    too_long = " ".join([TEXT] * 99)
    expected = [-np.inf, *found.scores(good.search)[::-1]]
    np.testing.assert_allclose(good.rescore(x, [too_long, *found.texts[::-1]]), expected)

    eager, wary = (
        replace(good, search=good.search.model_copy(update={"penalty": p})) for p in (-60, 100)
    )
    assert eager.transcribe(*heard) != toy.test.texts
    assert transcribe_jointly([eager, wary], *heard, 30) == toy.test.texts


def test_further_rounds_of_adaptation_fit_the_speakers_better(toy):
    def fit(rounds):
        decoder = replace(toy.decoder, acoustic=toy.model.map_adapt(toy.test, 10, rounds)[0])
        lists = decoder.lists(decoder.adapt(toy.test.features, toy.test.speakers), 1)
        return sum(found.acoustic[0] for found in lists)

    assert fit(3) > fit(1)


def test_workers_do_not_change_the_model(toy, monkeypatch):
    means = []
    for workers in "13":
        monkeypatch.setenv("SPEECHREPRO_WORKERS", workers)
        means.append(toy.model.map_adapt(toy.test, 10)[0].adapted.mixtures.mean)
    assert np.array_equal(*means)


@pytest.mark.parametrize(
    ("rates", "top"),
    [([8000], 3500), ([11025], 3500), ([8000, 48000], 3500), ([16000], 7000), ([44100], 7000)],
)
def test_any_rate(cli, toy, model, samples, tmp_path, rates, top):
    for before, rate in zip([toy.rate, *rates], rates, strict=False):
        samples = resample(samples, before, rate)
    assert Transcriber.load(model).decoder_for((samples, rate)).acoustic.front_end.high_hz == top
    soundfile.write(tmp_path / "a.wav", 0.3 * samples, rate)
    (result,) = cli("recognize", tmp_path / "a.wav", "--model", model, "--nbest", 3, "--json").json
    texts, scores = ([h[key] for h in result["hypotheses"]] for key in ("text", "score"))
    assert (texts[0], len(set(texts)), scores) == (TEXT, 3, sorted(scores, reverse=True))


@pytest.mark.parametrize(
    "audio", [np.zeros(8000), np.array([0.1, -0.1] * 20), np.ones(450).cumsum() / 999]
)
def test_silent_or_short_recordings_get_no_answer(cli, model, tmp_path, audio):
    soundfile.write(tmp_path / "a.wav", audio, 16000)
    outcome = cli("recognize", tmp_path / "a.wav", "--model", model, "--json")
    assert outcome.json[0]["hypotheses"] == []
    assert "no answer" in outcome.err


def test_own_words(cli, toy, model, samples, tmp_path):
    soundfile.write(tmp_path / "a.wav", samples, toy.rate)
    command = "recognize", tmp_path / "a.wav", "--model", model, "--words", tmp_path / "words"
    (tmp_path / "words").write_text("bee\nsad\nadee AA D IY\n")
    assert "\tbee sad adee\t" in cli(*command).out
    (tmp_path / "words").write_text("zoo Z UW\n")
    outcome = cli(*command)
    assert (outcome.code, "no phone 'Z'" in outcome.err) == (2, True)


def test_trace_names_the_words(toy, model, samples):
    trace = Transcriber.load(model).trace((samples, toy.rate), TEXT)
    assert [name for name, _ in trace.segments if name != "sil"] == TEXT.split()
    assert trace.times[trace.segments[1][1]] == pytest.approx(0.1, abs=0.04)
