import numpy as np
import pytest
import soundfile

from speechrepro.core.errors import InputError
from speechrepro.corpus.lexicon import read_lexicon
from speechrepro.corpus.manifest import Utterance, read_manifest
from speechrepro.corpus.own import Own, open_corpus
from speechrepro.studies.words.recipes import OwnWords


def record(path, seconds=1.0, seed=0, channels=1):
    path.parent.mkdir(parents=True, exist_ok=True)
    shape = round(8000 * seconds), channels
    soundfile.write(path, np.random.default_rng(seed).normal(0, 0.1, shape), 8000)


def write(folder, **files):
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in files.items():
        (folder / name.replace("_", ".")).write_text(text)


def test_a_manifest_from_a_spreadsheet(tmp_path):
    text = (
        "Corpus\nAudio;ID;Text;Split;Start;End\nà b\\1.wav;007;NA;Train;0,5;1\nb/1.wav;;null;;;\n"
    )
    (tmp_path / "m.csv").write_text(text, "utf-16")
    assert read_manifest(tmp_path / "m.csv") == [
        Utterance("007", tmp_path / "à b/1.wav", text="NA", split="train", start=0.5, end=1),
        Utterance("b/1", tmp_path / "b/1.wav", text="null"),
    ]


def test_lexicons_of_cmudict_and_of_kaldi(tmp_path):
    write(
        tmp_path,
        l_txt=";;; note\nREAD  R IY1 D\nREAD(2) R EH1 D # past\nna 1 0.5 1e-3 n a1\nsofa\n",
    )
    assert read_lexicon(tmp_path / "l.txt") == {
        "read": [("R", "IY", "D"), ("R", "EH", "D")],
        "na": [("n", "a1")],
        "sofa": [("S", "OW", "F", "AX")],
    }
    write(tmp_path, l_txt="sofa\n\nzzyx\n")
    with pytest.raises(InputError, match=r"'zzyx' \(line 3\)"):
        read_lexicon(tmp_path / "l.txt")


def test_a_kaldi_directory(tmp_path):
    record(tmp_path / "wav/a b.wav", 2, channels=2)
    write(
        tmp_path / "data/train",
        wav_scp="a ../kaldi/sph2pipe -f wav -p -c 2 'wav/a b.wav' |\n"
        'b sox "wav/a b.wav" -t wav -r 8000 - remix 1 |\nc wav/a b.wav\n',
        segments="007 a 0.5 1.5\nu2 b 1 -1\nu3 c 0 1\n",
        text="007 NA a\nu2 null\nu3\n",
        utt2spk="007 s1\nu2 s2\nu3 s2\n",
    )
    found = open_corpus(tmp_path / "data").utterances
    assert [(u.id, u.text, u.speaker, u.split, u.channel, u.end) for u in found] == [
        ("007", "NA a", "s1", "train", 1, 1.5),
        ("u2", "null", "s2", "train", 0, None),
        ("u3", "", "s2", "train", None, 1),
    ]
    assert len(found[1].read()[0]) == 8000


@pytest.mark.parametrize(
    ("command", "name"),
    [
        ("touch ran |", "touch"),
        ("sox a.wav -t wav - speed 0.9 |", "sox"),
        ("sox a.wav -t wav - | touch ran |", "touch"),
        ("sph2pipe -f wav -t 1:2 a.sph |", "sph2pipe"),
        ("ffmpeg -ss 1 -i a.wav -f wav - |", "ffmpeg"),
        ("ffmpeg -i a.wav -af atempo=1.1 -f wav - |", "ffmpeg"),
        ("cat a.wav | sox -t wav - -t wav - speed 0.9 |", "sox"),
        ("cat a.wav b.wav |", "cat"),
        ("cat a.wav; touch ran |", "cat"),
        ("cat a.wav > ran |", "cat"),
        ("cat '$(touch ran)' |", "cat"),
        ("sox a.wav -t wav - remix 0 |", "sox"),
    ],
)
def test_other_commands_are_refused_by_name_and_never_run(tmp_path, monkeypatch, command, name):
    monkeypatch.chdir(tmp_path)
    write(tmp_path, wav_scp=f"a {command}\n")
    with pytest.raises(InputError, match=rf"wav\.scp, line 1: .*this use of {name} "):
        open_corpus(tmp_path)
    assert not (tmp_path / "ran").exists()


def test_missing_splits_are_made_by_speaker(tmp_path):
    for i in range(20):
        record(tmp_path / f"{i}.wav", 0.2, i)
    rows = "".join(f"{i}.wav,s{i % 10},Yes\n" for i in range(20))
    write(tmp_path, m_csv=f"audio,speaker,text\n{rows}")
    about = Own(recipe="own", path=str(tmp_path / "m.csv")).prepare(tmp_path / "out", tmp_path)
    assert "14 train, 2 dev, 4 test" in about.description
    made = read_manifest(tmp_path / "out/manifest.csv")
    assert len({(u.speaker, u.split) for u in made}) == 10
    assert read_lexicon(tmp_path / "out/lexicon.txt") == {"yes": [("Y", "EH", "S")]}


def test_the_report_says_if_test_words_were_trained_on_and_speech_times_must_fit(tmp_path):
    record(tmp_path / "a.wav")
    rows = "".join(f"{i},a.wav,s{i},zzyx\n" for i in range(5))
    write(tmp_path, m_csv=f"id,audio,speaker,text,speech_end\n{rows}", lexicon_txt="zzyx Z IH K S")
    corpus = OwnWords(recipe="own", path=str(tmp_path / "m.csv"))
    description = corpus.prepare(tmp_path / "out", tmp_path).description
    assert "3 train, 1 dev, 1 test" in description
    assert "1 of its 1 test words are also in training" in description
    write(tmp_path, m_csv=f"id,audio,speaker,text,speech_end\n{rows}x,a.wav,s1,zzyx,900\n")
    with pytest.raises(InputError, match=r"utterance x: its speech times pass its end at 1\.00 s"):
        corpus.prepare(tmp_path / "out", tmp_path)


def test_check_lists_every_problem_at_once(cli, tmp_path):
    for name, seconds, seed in ("a", 1, 0), ("copy", 1, 0), ("short", 0.1, 1), ("long", 3, 2):
        record(tmp_path / f"{name}.wav", seconds, seed)
    write(tmp_path, empty_wav="", junk_wav="no audio here")
    clean = (
        "id,audio,speaker,text,split,start,end\na,a.wav,s1,yes,train\nb,long.wav,s1,no,train,0,2\n"
    )
    write(tmp_path, m_csv=clean)
    expected = {"utterances": 2, "speakers": 1, "seconds": 3, "problems": []}
    assert cli("check", tmp_path / "m.csv", "--json").json.items() >= expected.items()

    write(
        tmp_path,
        m_csv=clean + "a,a.wav,s1,yes,train\nc,copy.wav,s2,yes,test\nd,long.wav,s1,no,test,1.5,3\n"
        "e,short.wav,s1,accumulation,train\nf,gone.wav,s1,zzyx,train\ng,empty.wav,s1,no,train\n"
        "h,junk.wav,s1,no,train\ni,a.wav,s1,no,train,soon\n",
    )
    outcome = cli("check", tmp_path / "m.csv")
    causes = [
        "line 11: start is 'soon'",
        "line 4: the id 'a' is repeated",
        "utterance f: unknown word 'zzyx'",
        "utterance e: too short",
        "gone.wav: No such file",
        "empty.wav: the file is empty",
        "junk.wav: has no header",
        "speaker s1 is in both train and test",
        "c in test shares its audio with",
        "d in test shares its audio with b",
        "problems: 10",
        "m.csv as CSV (id: id, audio: audio,",
    ]
    assert outcome.code == 2
    for cause, line in zip(causes, outcome.out.splitlines(), strict=True):
        assert cause in line
