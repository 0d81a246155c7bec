"""Transcriptions, prompt lists and the paper's file formats."""

import struct
from collections import Counter

import numpy as np
import pytest

from speechrepro.core.errors import InputError
from speechrepro.corpus.fsdd import Clip
from speechrepro.corpus.nwv import read_nwv
from speechrepro.corpus.transcriptions import parse_prompt, read_vocabulary, transcribe
from speechrepro.features.spp import PAPER, read_spp
from speechrepro.models.phrases.mdl import read_mdl
from speechrepro.models.phrases.model import PhraseModel
from speechrepro.studies.phrases.prompts import number_set
from speechrepro.studies.phrases.recipes import official


def nist(samples, prompt, order="<", rate=11025):
    fields = [
        f"sample_count -i {len(samples)}\nsample_rate -i {rate}\nchannel_count -i 1",
        f"sample_n_bytes -i 2\nsample_byte_format -s2 {'01' if order == '<' else '10'}",
        f"sample_coding -s3 pcm\nprompt -s{len(prompt)} {prompt}",
    ]
    header = "\n".join(["NIST_1A\n   1024", *fields, "end_head\n"]).encode().ljust(1024)
    return header + struct.pack(f"{order}{len(samples)}h", *map(int, samples))


def test_the_papers_example_in_both_alphabets():
    phrase, ipa = parse_prompt(
        "Could you drive more slowly, please.:kUd ju draIv moUr sloUli p!liz"
    )
    arpabet = "x:K UH1 D | Y UW1 | D R AY1 V | M OW R | S L OW1 L IY0 | P L IY1 Z"
    assert phrase == "could you drive more slowly, please."
    assert ipa == parse_prompt(arpabet)[1]
    assert ipa[2] == ["D", "R", "AY", "V"]


@pytest.mark.parametrize(
    "line, phrase, phonemes",
    [
        ("air fur more try:<r f~r m>r t+raI", "air fur more try", "EH R F ER M AO R T R AY"),
        ("tomato T AH0 M EY1 T OW2", "tomato", "T AX M EY T OW"),
        ("Plan B", "plan b", ""),
        ("wake me at 7:30", "wake me at 7:30", ""),
        ("cheese : tSi:z", "cheese", "CH IY Z"),
    ],
)
def test_prompts(line, phrase, phonemes):
    text, transcription = parse_prompt(line)
    assert (text, [p for word in transcription for p in word]) == (phrase, phonemes.split())


def test_every_bad_line_of_a_vocabulary_is_named(tmp_path):
    (path := tmp_path / "v.txt").write_text("yes\nno:n0U\n:ju\n")
    with pytest.raises(InputError, match=r"(?s)line 2: .*'0' is not.*line 3: there is no phrase"):
        read_vocabulary(path)


def test_a_given_transcription_overrules_cmudict():
    found = transcribe(["no", "me, too!", "zzyq"], {"no": [["N", "AA"]]})
    assert found == {"no": [["N", "AA"]], "me, too!": [["M", "IY"], ["T", "UW"]], "zzyq": []}


@pytest.mark.parametrize("seed", range(5))
def test_each_digit_pair_is_once_in_front_and_once_behind(seed):
    numbers = [number.split() for number in number_set(np.random.default_rng(seed))]
    assert len(numbers) == len({(a, b) for a, b, _ in numbers}) == 100
    assert len({(b, c) for _, b, c in numbers}) == 100


def test_the_three_lists(cli, tmp_path):
    (tmp_path / "v.txt").write_text("Yes\nhurry up:h~ri Vp\n")
    assert cli("prompts", tmp_path / "v.txt", "--out", tmp_path).code == 0
    train, practice, test = (
        (tmp_path / f"{name}.lst").read_text().splitlines()
        for name in ("train", "practice", "test")
    )
    assert train == ["yes"] * 5 + ["hurry up"] * 5
    assert practice == ["yes", "hurry up"] * 5
    assert Counter(test) == Counter(train) and test not in (train, practice)
    counts = cli("prompts", "--numbers", "--out", tmp_path, "--json").json
    assert list(counts.values()) == [300, 100, 100]
    assert cli("prompts", "--out", tmp_path).code == 2


def test_nwv_holds_recordings_in_either_byte_order(tmp_path):
    (path := tmp_path / "a.nwv").write_bytes(
        nist([1, -2, 300], "Applied Math") + nist([256, 7], "Hurry up:h~ri Vp", ">", 16000)
    )
    found = [(p, (32768 * x).tolist(), rate) for p, (x, rate) in read_nwv(path)]
    assert found == [("Applied Math", [1, -2, 300], 11025), ("Hurry up:h~ri Vp", [256, 7], 16000)]


@pytest.mark.parametrize(
    "data, message",
    [
        (b"", "recording 1: no NIST_1A header"),
        (nist([1], "a") + b"junk", "recording 2: no NIST_1A header at byte 1026"),
        (nist([1], "a") + nist([1, 2, 3], "b")[:-4], "recording 2: the file ends 4 bytes early"),
        (nist([1], "a").replace(b"sample_count", b"sample_cuont"), "no usable sample_count"),
    ],
    ids=["empty", "junk", "cut", "uncounted"],
)
def test_a_damaged_nwv(tmp_path, data, message):
    (path := tmp_path / "a.nwv").write_bytes(data)
    with pytest.raises(InputError, match=message):
        read_nwv(path)


@pytest.mark.parametrize("kind", ["paced", "context"])
def test_from_nwv_through_spp_and_mdl_to_an_answer(cli, say, tmp_path, kind):
    prompts = {"me no": "Me no:mi noU", "no me": "No me:N OW | M IY"}
    takes = [nist(32767 * say(text, 11025), prompts[text]) for text in [*prompts] * 5]
    nwv, spp, mdl = (tmp_path / f"a.{suffix}" for suffix in ("nwv", "spp", "mdl"))
    nwv.write_bytes(b"".join(takes))
    for command in (
        ("convert", nwv, spp),
        ("train", spp, "--out", tmp_path / "model", "--kind", kind),
        ("convert", tmp_path / "model", mdl),
        ("convert", mdl, tmp_path / "again"),
        ("convert", nwv, tmp_path / "wavs"),
    ):
        assert cli(*command).code == 0
    assert spp.read_text().splitlines()[1] == "Utterance 1 me no:M IY | N OW"
    first, again = (PhraseModel.load(tmp_path / name) for name in ("model", "again"))
    assert (again.inventory, again.vocabulary) == (first.inventory, first.vocabulary)
    assert again.mixtures.variance == pytest.approx(first.mixtures.variance, rel=1e-4)
    assert again.durations.tolist() == first.durations.tolist()
    answer = cli("recognize", tmp_path / "wavs/002.wav", "--model", tmp_path / "again", "--json")
    assert answer.json[0]["hypotheses"][0]["text"] == "no me"
    assert cli("convert", nwv, tmp_path / "wavs").code == 2


def test_files_just_as_the_paper_has_them(tmp_path):
    bands = " ".join(map(str, range(16)))
    (spp := tmp_path / "a.spp").write_text(f"Utterance 0 You:ju\nFrame 0 99 {bands}\n\n\n")
    ((prompt, features),), front_end = read_spp(spp)
    assert (prompt, features.tolist(), front_end) == ("You:ju", [[99, *range(16)]], PAPER)
    spp.write_text(f"Utterance 0 You\nFrame 0 {bands}\n")
    with pytest.raises(InputError, match="line 2: expected 17 finite numbers"):
        read_spp(spp)

    node = "\t7(2)\t" + "1(0.5) " * 16
    blocks = [("phrase Hurry up", 2), ("silence s", 1)]
    text = "".join(
        f"\nMODEL {m}\n\nNODE\t\tPARAM\tMEANS(DEV)\n" + f"n{node}\n" * n for m, n in blocks
    )
    (mdl := tmp_path / "a.mdl").write_text(text)
    model = read_mdl(mdl)
    assert list(model.inventory.sizes.items()) == [("", 1), ("hurry up", 2)]
    assert model.mixtures.variance[2].tolist() == [4] + [0.25] * 16
    mdl.write_text(text.replace("7(2)", "7(0)"))
    with pytest.raises(InputError, match="line 5: a deviation is not positive"):
        read_mdl(mdl)


def test_the_official_split_tests_on_takes_0_to_4_alone():
    splits = [official(Clip(7, "ann", take, np.zeros(1)))[0].split for take in range(50)]
    assert splits == ["test"] * 5 + ["train"] * 15 + ["dev"] * 10 + ["train"] * 20


def test_a_vocabulary_is_never_misread_in_silence(tmp_path):
    (path := tmp_path / "v.txt").write_text("stop:s t aa p\nstop\n")
    assert read_vocabulary(path) == {"stop": [["S", "T", "AA", "P"]]}
    path.write_text("lights: on\nlights: off\n")
    with pytest.raises(InputError, match="line 2: 'lights' already has another transcription"):
        read_vocabulary(path)
