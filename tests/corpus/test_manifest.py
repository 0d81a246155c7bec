"""Corpora as other toolkits write them."""

import json

import numpy as np
import pytest
import soundfile

from speechrepro.core.errors import InputError
from speechrepro.corpus.lexicon import read_lexicon
from speechrepro.corpus.manifest import read_manifest
from speechrepro.corpus.own import open_corpus

NOISE = np.random.default_rng(0).normal(0, 0.1, (8000, 2))


@pytest.fixture
def write(tmp_path):
    soundfile.write(tmp_path / "a.wav", NOISE[:, 0], 8000)

    def write(text, name="m"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return write


@pytest.mark.parametrize(
    "text",
    [
        "id,audio,start,stop,text\nu1,a.wav,0.1,0.3,out",
        "ID,wav,start,stop,wrd\nu1,a.wav,800,2400,out",
        "audio,offset,duration,transcript\na.wav,0.1,0.2,out",
        "File Name;Start Time;End Time;Sentence\na.wav;0,1;0,3;out",
        json.dumps({"audio_filepath": "a.wav", "offset": 0.1, "duration": 0.2, "text": "out"}),
    ],
)
def test_other_names_for_a_stretch(write, text):
    (found,) = read_manifest(write(text))
    assert (found.start, found.end, found.text, len(found.read()[0])) == (0.1, 0.3, "out", 1600)


def test_common_voice_and_the_columns_passed_over(cli, write, tmp_path):
    (tmp_path / "clips").mkdir()
    (tmp_path / "a.wav").rename(tmp_path / "clips/a.wav")
    path = write("client_id\tpath\tsentence\tup_votes\tduration\nann\ta.wav\tout\t2\t1000\n")
    outcome = cli("check", path, "--json")
    assert (outcome.json["speakers"], outcome.json["seconds"]) == (1, 1)
    assert outcome.json["warnings"] == [f"{path}: passed over the columns up_votes, duration"]
    assert "up_votes" in outcome.err


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("audio,text\n.,one", "line 2: audio is '.'"),
        ("audio,text\n/,one", "line 2: audio is '/'"),
        ("audio,start\na.wav,NaN", "line 2: start is 'NaN'"),
        ('{"audio": "a.wav", "offset": NaN}', "line 1: offset is 'NaN'"),
        ("audio,offset,duration\na.wav,0.5,0", "line 2: end is 0.5"),
        ('{"audio": "a.wav"}\n{"audio": ', "line 2: is not one whole JSON object"),
        ('audio,text,split\na.wav,"out,test', "line 2: a quoted field runs over"),
        ("audio,channel\na.wav,left", "line 2: channel is 'left'"),
    ],
)
def test_bad_rows_are_named(cli, write, text, message):
    outcome = cli("check", write(text))
    assert outcome.code == 2 and message in outcome.out + outcome.err


def test_quotes_between_tabs_are_text_unless_they_wrap_a_field(write):
    texts = ['"out', 'light"', '"Go," she said', '"a ""b"""', '"last']
    rows = "".join(f"\n{i}\ta.wav\t{text}\ts1" for i, text in enumerate(texts))
    found = read_manifest(write("id\taudio\ttext\tspeaker" + rows))
    assert [u.text for u in found] == [*texts[:3], 'a "b"', '"last']
    assert {u.speaker for u in found} == {"s1"}


def test_kaldi_segments_with_a_channel_and_a_late_end(write, tmp_path):
    soundfile.write(tmp_path / "a.wav", NOISE, 8000, "FLOAT")
    write("r a.wav", "wav.scp")
    write("u1 r 0.1 0.5 1\nu2 r 0.5 1.08 A", "segments")
    first, second = (u.read()[0] for u in open_corpus(tmp_path).utterances)
    np.testing.assert_allclose(first, NOISE[800:4000, 1], atol=1e-6)
    np.testing.assert_allclose(second, NOISE[4000:, 0], atol=1e-6)


@pytest.mark.parametrize(
    "text",
    [
        "oeuf 9 f\neuro 2 R o",
        "oeuf 1.0 9 f\neuro 0.5 2 R o",
        "oeuf 1 9 f\neuro 1 2 R o",
        "oeuf 1 0.2 1.1 1 9 f\neuro 0.9 0.1 1 1 2 R o",
    ],
)
def test_sampa_digits_are_phones(write, text):
    assert read_lexicon(write(text)) == {"oeuf": [("9", "f")], "euro": [("2", "R", "o")]}


def test_a_phrase_in_a_list_of_words_is_named(write):
    known = {"light": [("L", "AY", "T")], "oeuf": [("9", "f")]}
    assert len(read_lexicon(write("light\nfee f IY"), known)) == 2
    with pytest.raises(InputError, match="m, line 2: 'morning', after 'good', is not a phone"):
        read_lexicon(write("light\ngood morning"), known)
