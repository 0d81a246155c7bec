from dataclasses import replace

import numpy as np
import pytest

from speechrepro.models.continuous.acoustic import align
from speechrepro.models.continuous.bigram import Bigram
from speechrepro.models.continuous.homophones import told_apart


@pytest.fixture
def model(toy):
    return toy.model.with_lexicon(toy.lexicon | {"b": toy.lexicon["bee"]})


def test_a_rare_homophone_keeps_its_phones(model):
    assert told_apart(model, ["bee"] * 40 + ["b"] * 29) is model


def test_copied_states_score_as_the_old_ones_did(toy, model):
    new = told_apart(model, ["bee"] * 40 + ["b"] * 30)
    assert new.triphones.lexicon["b"] != new.triphones.lexicon["bee"] == toy.lexicon["bee"]
    x = toy.front_end(toy.say("sad bee dee ah", np.random.default_rng(0)), toy.rate)
    scores = [align(m.plain, m.triphones.sentence("sad b dee ah"), x).score for m in (model, new)]
    assert scores[1] == pytest.approx(scores[0])


def test_training_then_tells_them_apart(toy, model):
    rng, texts = np.random.default_rng(0), ["bee ah", "b ah"] * 32
    pitches = {"bee ah": 1.0, "b ah": 1.15}
    said = [
        np.concatenate([toy.say("bee", rng, pitches[text]), toy.say("ah", rng)]) for text in texts
    ]
    features = [toy.front_end(samples, toy.rate) for samples in said]
    ids, speakers = list(map(str, range(64))), ["one"] * 64
    archive = replace(toy.train, ids=ids, texts=texts, speakers=speakers, features=features)
    trained = told_apart(model, texts).map_adapt(archive, 10)[0]
    decoder = replace(toy.decoder, acoustic=trained, language=Bigram.flat(["ah", "b", "bee"]))
    assert decoder.transcribe(features[:8], speakers[:8]) == texts[:8]
