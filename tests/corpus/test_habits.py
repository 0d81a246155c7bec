"""The habits of other tools, and what `check` says that it took."""

import json
import math

import pytest
import soundfile

from speechrepro.core.errors import InputError, InputWarning
from speechrepro.corpus.commands import source_of
from speechrepro.corpus.lexicon import read_lexicon
from speechrepro.corpus.manifest import Utterance, read_manifest
from speechrepro.corpus.own import Own, look_up, open_corpus
from speechrepro.models.continuous.bigram import Bigram
from tests.audio.files import NOISE

pytestmark = pytest.mark.filterwarnings("ignore::speechrepro.core.errors.InputWarning")


@pytest.fixture(autouse=True)
def write(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    soundfile.write("a.wav", NOISE, 8000)

    def write(text, name="m.csv"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text, "utf-8")
        return tmp_path / name

    return write


def test_check_tells_what_it_took(cli, write):
    write("wav\tsentence\tsubset\tstart_ms\tend_ms\na.wav\tgo\tval\t500\t1500\n")
    write("go [go] G OW", "lexicon.txt")
    assert cli("check", "m.csv").out.splitlines()[-1] == (
        "Read m.csv as TSV (audio: wav, text: sentence, split: subset, start: start_ms, end: "
        "end_ms; times in milliseconds; dev = val), lexicon.txt as a lexicon (words: 1, phones: 2; "
        "without HTK's output symbols), a.wav as WAV (PCM_16; 8000 Hz)"
    )
    found = cli("check", "m.csv", "--json").json
    assert found["seconds"] == 1
    assert found["read"]["corpus"]["columns"]["text"] == "sentence"
    assert found["read"]["corpus"]["labels"] == {"dev": ["val"]}


@pytest.mark.parametrize(
    ("extra", "flags", "unit", "seconds", "warned"),
    [
        ("", [], "samples", 0.15, True),
        ("", ["--time-unit", "milliseconds"], "milliseconds", 1.2, False),
        ("0.15", [], "samples", 0.15, False),
        ("1.2", [], "milliseconds", 1.2, False),
    ],
)
def test_whole_numbers_as_times(cli, write, extra, flags, unit, seconds, warned):
    write(f"audio,start,stop,duration\na.wav,1000,2200,{extra}")
    outcome = cli("check", "m.csv", "--json", *flags)
    assert outcome.json["seconds"] == seconds
    assert outcome.json["read"]["corpus"]["units"] == {"times": unit}
    assert ("taken to be samples; if they are not, give --time-unit" in outcome.err) == warned


def test_milliseconds_that_were_taken_for_seconds_name_the_flag(cli, write):
    outcome = cli("check", write("audio,start,end\na.wav,1000,2200"))
    assert outcome.code == 2 and "--time-unit" in outcome.out and "to be seconds" in outcome.err


def test_two_columns_that_differ_need_a_choice(cli, write):
    write("file,path,transcript,sentence,spk,speaker_id\nb.wav,a.wav,zzyx,yes,ann,ann")
    outcome = cli("check", "m.csv")
    assert outcome.code == 2
    assert "in transcript or sentence; choose one with --column text=NAME" in outcome.err
    found = cli("check", "m.csv", "--column", "text=Sentence", "--json").json
    expected = {"audio": "path", "speaker": "speaker_id", "text": "sentence"}
    assert found["read"]["corpus"]["columns"] == expected
    assert cli("check", "m.csv", "--column", "text=").code == 0
    for flag, cause in ("text=x", "no column 'x'"), ("x=y", "no column 'x'"), ("x", "equals sign"):
        assert cause in cli("check", "m.csv", "--column", flag).err


def test_params_make_the_same_choices(cli, write):
    write("clip,from,to,part\na.wav,0,500,x\na.wav,500,1000,eval")
    assert "--column audio=NAME" in cli("check", "m.csv").err
    columns = {"audio": "clip", "start": "from", "end": "to", "split": "part"}
    keys = {"columns": columns, "time_unit": "milliseconds", "splits": {"x": "train"}}
    with pytest.raises(InputError, match=r"line 3: split is 'eval'; .* --split eval=test"):
        Own(recipe="own", path="m.csv", **keys).utterances()
    keys["splits"]["eval"] = "dev"
    found = Own(recipe="own", path="m.csv", **keys).utterances()
    assert [(u.end, u.split) for u in found] == [(0.5, "train"), (1, "dev")]
    with pytest.raises(InputError, match=r"params\.yaml: .*no split 'x'"):
        Own.parse({"recipe": "own", "path": "m.csv", "splits": {"dev": "x"}}, "params.yaml")


@pytest.mark.parametrize(
    ("labels", "splits"),
    [
        ("validation valid VAL devel dev-clean devset", "dev " * 6),
        ("train-clean-100 testing test_other", "train test test"),
        ("eval test", "dev test"),
        ("eval92 dev93", "test dev"),
    ],
)
def test_other_names_for_splits(write, labels, splits):
    rows = "".join(f"\n{label},a.wav,{label}" for label in labels.split())
    assert [u.split for u in read_manifest(write("id,audio,split" + rows))] == splits.split()


def test_speakers_that_differ_only_in_case(cli, write):
    write("audio,speaker,split,start,end\na.wav,Ann,train,0,1\na.wav,ann,test,1,2")
    (warning,) = cli("check", "m.csv", "--json").json["warnings"]
    assert "'Ann' and 'ann' differ only in case" in warning


def test_punctuation_is_no_part_of_a_word(cli, write, tmp_path):
    said = "\u201cDon\u2019t,\u201d he said\u2014'go up-down' ... (at a.m.)! Come in."
    rows = "".join(f"\n{i}\ta.wav\t{said}\t{i}" for i in range(5))
    write("id\tpath\tsentence\tclient_id" + rows)
    assert cli("check", "m.csv", "--json").json["problems"] == []
    Own(recipe="own", path="m.csv").prepare(tmp_path / "out", tmp_path)
    texts = {u.text for u in read_manifest(tmp_path / "out/manifest.csv")}
    assert texts == {"don't he said go up down at a.m. come in"}


def test_marks_stay_in_the_lexicons_words_in_tags_and_in_numbers(write):
    lexicon = write("!sil S\nsil S\nnoise N\n'em M\nem E\n4 F\n25 T", "lexicon.txt")
    found = look_up([Utterance("a", text="!SIL [noise] 'em, -4 2.5 .25 25.")], lexicon)
    assert found.utterances[0].text == "!sil [noise] 'em -4 2.5 .25 25"
    assert found.unknown == ["-4", ".25", "2.5", "[noise]"]


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"supervisions": [{"speaker": "a"}, {"speaker": "b"}]}, "give each row one speaker"),
        ({"recording": {"path": "a.wav", "transforms": [{"name": "Speed"}]}}, "transform Speed"),
    ],
)
def test_cuts_that_are_no_plain_stretch_are_refused(write, change, fault):
    with pytest.raises(InputError, match=f"line 1: .*{fault}"):
        read_manifest(write(json.dumps({"id": "c", "recording": {"path": "a.wav"}} | change)))


@pytest.mark.parametrize(
    ("command", "channel"),
    [
        ("ffmpeg -i a.wav -f wav -ar 16000 -ac 1 -", "mix"),
        ("/bin/ffmpeg -nostdin -v 8 -i a.wav -vn -c:a pcm_s16le -f wav pipe:1 2>/dev/null", None),
        ("ffmpeg -i a.wav -af 'pan=mono|c0=c1' -f wav -", 1),
        ("ffmpeg -i a.wav -map_channel 0.0.0 -f wav -", 0),
        ("sox -V1 a.wav -twav -r16k -c 1 - remix 2 rate -v 16k dither", 1),
        ("flac -cds a.wav | sox -t wav - -t wav - channels 1", "mix"),
        ("sph2pipe -f wav -p -c 1 a.wav|sox - -c 1 -t wav -", 0),
        ("cat < a.wav", None),
        ("gunzip -c a.wav", None),
        ("wav-copy a.wav -", None),
        ("lame --decode --quiet a.wav -", None),
        ("mpg123 -q -w - a.wav", None),
        ("opusdec --rate 16000 --force-wav a.wav -", None),
        ("oggdec -Q -o - a.wav", None),
    ],
)
def test_plain_commands(command, channel):
    assert source_of(f"{command} |") == ("a.wav", channel)


def test_a_command_that_mixes_channels(write, tmp_path):
    soundfile.write("b.wav", NOISE.reshape(-1, 2), 8000, "FLOAT")
    write("u sox b.wav -t wav -c 1 - |", "wav.scp")
    mixed = open_corpus(tmp_path).utterances[0].read()[0]
    assert mixed == pytest.approx((NOISE[::2] + NOISE[1::2]) / 2, abs=1e-6)


def test_a_place_in_an_archive_is_named(cli, write):
    write("u1 wav.ark:3", "wav.scp")
    assert "wav.ark:3: is a place in an archive" in cli("check", ".").out


@pytest.mark.parametrize("content", ["", "\n \n", "u1\n"])
@pytest.mark.parametrize("name", ["text", "utt2spk", "segments"])
def test_an_empty_kaldi_file_is_a_fault(cli, write, name, content):
    write("u1 a.wav", "train/wav.scp")
    assert cli("check", ".").code == 0
    write(content, f"train/{name}")
    for folder in ("train", "."):
        outcome = cli("check", folder)
        assert outcome.code == 2 and f"train/{name}" in outcome.out.splitlines()[0]


def test_other_commands_warn_of_an_empty_kaldi_file(write, tmp_path):
    write("u1 a.wav", "wav.scp")
    write("", "utt2spk")
    with pytest.warns(InputWarning, match="utt2spk: is empty"):
        open_corpus(tmp_path)


def test_kaldi_directories_that_are_no_split_are_named(cli, write):
    for name in ("train", "train_sp", "valid"):
        write(f"{name} a.wav", f"{name}/wav.scp")
    outcome = cli("check", ".")
    assert "utterances: 2" in outcome.out and "passed over train_sp" in outcome.err
    assert "test = train_sp" in cli("check", ".", "--split", "train_sp=test").out


@pytest.mark.parametrize(
    "text",
    [
        "GDP [gdp] g iy d iy\n'em [] ah m",
        "gdp [g d p] 0.5 g iy d iy sp\ngdp [gdp] 0.5 g iy d iy sil\n\\'em ah m sp",
        "# my words\ngdp\tnoun\tg iy d iy\t12\n'em\tpron\tah m\t3",
        'gdp g iy . d iy\n"\'em" ah m |',
        "gdp\t/g iy d iy/\n'em\t[ah m]",
    ],
)
def test_what_is_no_phone_in_a_lexicon(write, text):
    assert read_lexicon(write(text)) == {"gdp": [("g", "iy", "d", "iy")], "'em": [("ah", "m")]}


def test_a_tag_may_be_a_phone(write):
    assert read_lexicon(write("[noise] [noise]\nsp sp")) == {
        "[noise]": [("[noise]",)],
        "sp": [("sp",)],
    }


@pytest.mark.parametrize(
    "changes",
    [
        {"-99": "-inf"},
        {"-0.1 yes </s>": "-0.1 yes </s> 0", "-0.5 </s>": "-0.5 </s> -Infinity"},
        {"2=2\n": "2=2\nngram 3=0\n", "\\end": "\\3-grams:\n\n\\end"},
    ],
)
def test_arpa_habits(write, changes):
    text = (
        "\\data\\\nngram 1=4\nngram 2=2\n\\1-grams:\n-99 <s> -0.3\n-0.5 </s>\n-0.5 yes -0.2\n"
        "-0.5 no -0.2\n\\2-grams:\n-0.2 <s> yes\n-0.1 yes </s>\n\\end\\\n"
    )
    for old, new in changes.items():
        text = text.replace(old, new)
    expected = (-0.2 + (-0.2 - 0.5) + (-0.2 - 0.5)) * math.log(10)
    assert Bigram.read(write(text)).score("yes no") == pytest.approx(expected)


def test_control_characters_in_ids_are_shown_as_text(cli, write):
    outcome = cli("check", write("id,audio,text,\x1b[2J\n\x1b]0;x\x07,gone.wav,zz\x1byx,1"))
    assert "utterance \\x1b]0;x\\x07" in outcome.out
    assert not {"\x1b", "\x07"} & set(outcome.out + outcome.err)
