import json
from collections import Counter

import numpy as np
import pytest

from speechrepro.corpus import sources, wuw

# Invented names, by call.
NAMES = ["Abe Quill", "[click] abe quill {breath}", "Abe Quil", "((Zoe)) Marx", "Zoe J. Marx"]
NAMES += ["Ivo (( ))", "Ivo (( ))", "Ivo", "", "Hugh Tann", "Pia Fodor", "Lev Wyck", "Uma Gibbs"]
NAMES += ["Lex Wyke", "Lev Wycks"]
SAID = ["[beep] Operator", "Think Engine", "[noise]", "Wildfire (( ))", "-ger"]


@pytest.fixture
def corpus(monkeypatch, tmp_path):
    files, rows, rng = {}, [], np.random.default_rng(0)
    for call, name in enumerate(NAMES):
        for number, said in enumerate([name, *SAID, "call the operator"]):
            path = f"calls/{call:05}/WUWII{call:05}_{number:03}.ulaw"
            files[path] = bytes(12000) if number == 2 and call < 2 else rng.bytes(12000)
            row = {"sessionNumber": f"{call:05}", "utteranceNumber": f"{number:03}"}
            row |= {"startTime": 0.5, "endTime": 0 if (call, number) == (2, 2) else 1}
            rows.append(row | {"filePath": path, "transcription": said})
    files["data.json"] = json.dumps({"entries": rows})
    monkeypatch.setattr(sources, "fetch", lambda *_: files)
    return wuw.keywords(tmp_path)


def test_every_isolated_row_is_kept_or_counted(corpus):
    assert Counter(word.text for word in corpus.kept) == {"operator": 15, "thinkengine": 12}
    assert corpus.left_out == {
        "no word": 15,
        "several words": 15,
        "another word, or part of one": 15,
        "byte-identical to another file": 2,
        "no endpoints": 1,
    }


def test_names_group_calls_and_go_no_further(corpus):
    words = [word for word in corpus.kept if word.text == "operator"]
    callers = [word.caller and int(word.caller.removeprefix("caller")) for word in words]
    assert callers == [0, 0, 0, 2, 2, None, None, None, None, 3, 4, 5, 6, 7, 5]
    assert [word.split for word in words[:9]] == 3 * ["test"] + 2 * ["dev"] + 4 * ["train"]
    assert words[13].split == words[11].split == "test"  # one call, but may be the same person
    assert "quil" not in repr(corpus).lower()


def test_cropping_varies_the_margins_and_keeps_the_word(corpus):
    def spoken(word):
        return word.samples[round(word.start * 8000) : round(word.end * 8000)]

    margins = []
    for word in corpus.kept:
        cut = word.cropped(0)
        assert np.array_equal(spoken(cut), spoken(word))
        assert cut.start == word.cropped(0).start != word.cropped(1).start
        margins.append((cut.start, len(cut.samples) / 8000 - cut.end))
    assert 0.1 <= np.min(margins) < 0.15 and 0.45 < np.max(margins) <= 0.5


def test_sentences_come_from_the_calls_that_are_asked_for(corpus, tmp_path):
    assert [len(samples) for samples in wuw.sentences(tmp_path, {"00001", "00004"})] == [12000] * 2
