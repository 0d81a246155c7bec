"""speechrepro train, and then speechrepro recognize."""

from xml.etree import ElementTree

import numpy as np
import pytest
import soundfile

from speechrepro.models.phrases.model import PhraseModel

PHRASES = ["me no", "see toe", "no", "toe me see"]


@pytest.fixture(scope="module")
def manifest(tmp_path_factory, say):
    folder, rows = tmp_path_factory.mktemp("takes"), ["audio,text"]
    for i, text in enumerate(PHRASES * 5):
        rate = (8000, 16000, 44100)[i % 3]
        soundfile.write(folder / f"{i}.wav", say(text, rate), rate)
        rows.append(f"{i}.wav,{text.title()}")
    soundfile.write(folder / "silent.wav", np.zeros(8000), 8000)
    (folder / "takes.csv").write_text("\n".join([*rows, "silent.wav,no"]))
    return folder / "takes.csv"


def test_five_takes_give_ranked_answers_in_another_room(cli, say, manifest, tmp_path):
    trained = cli("train", manifest, "--out", tmp_path / "m", "--json").json
    assert (trained["vocabulary"], trained["takes"]) == (PHRASES, 20)
    assert trained["skipped"] == {"silent": "it is silent or very short"}
    files = [tmp_path / f"{i}.flac" for i in range(len(PHRASES))]
    for path, text in zip(files, PHRASES, strict=True):
        soundfile.write(path, np.pad(say(text, 22050) / 5, 44100), 22050)  # digital silence
    files.append(manifest.with_name("silent.wav"))
    *found, silent = cli(
        "recognize", *files, "--model", tmp_path / "m", "--nbest", 3, "--json"
    ).json
    assert [f["hypotheses"][0]["text"] for f in found] == PHRASES
    scores = [h["score"] for h in found[0]["hypotheses"]]
    assert len(scores) == 3 and scores == sorted(scores, reverse=True)
    assert silent["hypotheses"] == []


@pytest.mark.parametrize("kind", ["basic", "context"])
def test_a_phrase_that_was_never_recorded(cli, say, manifest, tmp_path, kind):
    assert cli("train", manifest, "--out", tmp_path / "m", "--kind", kind).code == 0
    soundfile.write(audio := tmp_path / "a.wav", say("so tea"), 8000)
    (words := tmp_path / "words.txt").write_text("see toe\nno\nSoh-tee:soU ti\n")
    command = "recognize", audio, "--model", tmp_path / "m", "--words", words, "--json"
    assert cli(*command).json[0]["hypotheses"][0]["text"] == "soh-tee"
    words.write_text("go:goU\n")
    assert "never heard G in 'go'" in cli(*command).err


def test_a_manifest_that_could_be_read_in_two_ways_needs_a_flag(cli, manifest, tmp_path):
    (takes := tmp_path / "m.csv").write_text(
        f"audio,sentence,transcript\n{manifest.with_name('0.wav')},me no,see toe"
    )
    for command in (
        ["train", takes, "--out", tmp_path / "m"],
        ["convert", takes, tmp_path / "a.spp"],
    ):
        refused = cli(*command)
        assert refused.code == 2 and "--column text=" in refused.err
        read = cli(*command, "--column", "text=transcript", "--json").json["read"]
        assert read["source"]["columns"]["text"] == "transcript"
    assert list(PhraseModel.load(tmp_path / "m").vocabulary) == ["see toe"]


def test_control_characters_in_a_phrase_are_shown_as_text(cli, manifest, tmp_path):
    audio, model, plot = manifest.with_name("0.wav"), tmp_path / "m", tmp_path / "a.svg"
    (takes := tmp_path / "m.csv").write_text(f"wav,words\n{audio},me\x1b]0;x\x07no")
    assert "as CSV (audio: wav, text: words)" in cli("train", takes, "--out", model).out
    outcome = cli("recognize", audio, "--model", model, "--plot", plot)
    assert "\tme\\x1b]0;x\\x07no\t" in outcome.out and "0.wav as WAV" in outcome.err
    assert ElementTree.parse(plot).getroot().tag.endswith("svg")


def test_bad_input_exits_2_with_the_cause(cli, manifest, tmp_path):
    one, out = manifest.with_name("0.wav"), tmp_path / "m"
    for text, options, message in [
        (f"audio\n{one}", [], "no text for"),
        ("audio,text\ngone.wav,a\nlost.wav,b", [], "utterance lost: "),
        (f"audio,text,split\n{one},a,test", [], "nothing is left to train on"),
        (f"audio,text\n{one},zzyq", ["--kind", "basic"], "no transcription is known for 'zzyq'"),
    ]:
        (tmp_path / "bad.csv").write_text(text)
        outcome = cli("train", tmp_path / "bad.csv", "--out", out, *options)
        assert outcome.code == 2 and message in outcome.err
        assert not out.exists()
    assert cli("train", manifest, "--out", out).code == 0
    (words := tmp_path / "words.txt").write_text("so tea\n")
    assert "not trained on 'so tea'" in cli("recognize", one, "--model", out, "--words", words).err
    soundfile.write(long := tmp_path / "long.wav", np.arange(61 * 8000) % 9 / 10, 8000)
    assert "recording 2 lasts 61 s" in cli("recognize", one, long, "--model", out).err
    assert "is a file" in cli("train", manifest, "--out", words).err
