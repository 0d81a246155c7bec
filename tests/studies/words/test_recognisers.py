"""Both kinds of word model, on toy speech in which each phone is a tone."""

from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest
import soundfile

from speechrepro.features.archive import Archive
from speechrepro.features.mfcc import Mfcc
from speechrepro.hmm.train import Training
from speechrepro.models.hamm.mapping import Mapping, read_mapping
from speechrepro.models.hamm.model import Hamm, HammSettings
from speechrepro.models.phone import PhoneModel, Topology
from speechrepro.models.recognisers import load_recogniser

TONES = {"AA": 500, "M": 900, "S": 1500, "T": 2200, "IY": 3000}
LEXICON = {"".join(phones).lower(): [phones] for phones in permutations(TONES, 3)}
UNSEEN = [word for word, (phones,) in LEXICON.items() if "S T" in " ".join(phones)]


def say(word, rate=8000, seed=0):
    rng = np.random.default_rng(seed)
    tones = [
        np.sin(2 * np.pi * TONES[phone] * np.arange(rate * rng.uniform(0.09, 0.14)) / rate) / 2
        for phone in LEXICON[word][0]
    ]
    samples = np.pad(np.concatenate(tones), rate // 10)
    return samples + rng.normal(0, 0.01 * (rate / 8000) ** 0.5, len(samples))


@pytest.fixture(scope="module", params=["phones", "hamm"])
def model(request, tmp_path_factory):
    texts = [word for word in LEXICON if word not in UNSEEN] * 2
    features = [Mfcc()(say(text, seed=i), 8000) for i, text in enumerate(texts)]
    archive = Archive(
        list(map(str, range(len(texts)))), texts, texts, features, Mfcc().model_dump()
    )
    if request.param == "phones":
        trained, _ = PhoneModel.train(archive, LEXICON, Topology(states=3, gaussians=2), Training())
    else:
        paper = read_mapping()
        mapping = Mapping({phone: paper.targets[phone] for phone in TONES}, paper.nasals)
        settings = HammSettings(silence_gaussians=2, min_occupancy=10)
        trained, _, sizes = Hamm.train(archive, LEXICON, mapping, settings)
        assert sizes["states"] < sizes["states_before"] == 6676
        assert sizes["parameters"] < sizes["parameters_before"]
    trained.save(folder := tmp_path_factory.mktemp("model"))
    loaded = type(trained).load(folder)
    np.testing.assert_array_equal(*(m.score(features[:3], UNSEEN) for m in (trained, loaded)))
    return loaded, folder


def test_words_with_an_unseen_diphone_are_recognised(model):
    answers = model[0].recognize([(say(word, seed=999), 8000) for word in UNSEEN], 1)
    assert [ranking[0][0] for ranking in answers] == UNSEEN


def test_the_batched_search_equals_viterbi_on_each_word(model):
    words = list(LEXICON)[::4]
    features = [Mfcc()(say(word), 8000) for word in list(LEXICON)[:35]]
    features += [features[0][:2], features[0][:0]]
    expected = [[model[0].align(x, word)[1].score for word in words] for x in features[28:]]
    np.testing.assert_allclose(model[0].score(features, words)[28:], expected, rtol=1e-5)
    assert np.isinf(expected[-2:]).all()


def test_a_trace_follows_the_phones(model):
    trace = model[0].trace((say("smaa"), 8000), "smaa")
    assert [name.split("-")[0] for name, _ in trace.segments] == ["sil", "S", "M", "AA", "sil"]
    assert trace.times[trace.segments[1][1]] == pytest.approx(0.1, abs=0.035)
    if trace.tracks:
        at_targets = [first for _, first in trace.segments[1:4]]
        assert trace.tracks["voicing"].values[at_targets].tolist() == [0, 1, 1]
        assert trace.tracks["velum"].values[at_targets].tolist() == [0, 1, 0]


def test_the_command(model, cli, tmp_path):
    audio, words, plot = tmp_path / "a.flac", tmp_path / "words.txt", tmp_path / "a.png"
    soundfile.write(audio, say("tiym", 44100), 44100)
    soundfile.write(tmp_path / "silent.wav", np.zeros(8000), 8000)
    words.write_text("Team\nseem\nmine M AA T\n")
    common = "--model", model[1], "--words", words, "--json"
    first, silent = cli("recognize", audio, tmp_path / "silent.wav", *common, "--nbest", 2).json
    assert [h["text"] for h in first["hypotheses"]] == ["team", "seem"]
    assert silent["hypotheses"] == []
    assert cli("recognize", audio, *common, "--plot", plot).code == 0
    assert plot.read_bytes().startswith(b"\x89PNG")
    words.write_text("zoo\n")
    assert "no phone 'Z', which 'zoo' uses" in cli("recognize", audio, *common).err
    assert "is not a model" in cli("recognize", audio, "--model", tmp_path).err


def test_recognize_uses_the_weight_that_is_stored_with_the_model(model, tmp_path):
    replace(model[0], transition_weight=7).save(tmp_path)
    audio, words = (say("smaa"), 8000), list(LEXICON)
    ((_, score),) = load_recogniser(tmp_path).recognize([audio], 1)[0]
    assert score == model[0].score([Mfcc()(*audio)], words, 7).max()
    assert score < model[0].recognize([audio], 1)[0][0][1]
