"""One set of rows in every supported form gives one result, and damage to a form gives no crash."""

import csv
import gzip
import io
import json
import random
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest
import soundfile

from speechrepro.audio.read import read_audio
from speechrepro.core.errors import InputError
from speechrepro.corpus.articulators import read_tracks
from speechrepro.corpus.check import check
from speechrepro.corpus.lexicon import read_lexicon
from speechrepro.corpus.manifest import Utterance, write_manifest
from speechrepro.corpus.nwv import read_nwv
from speechrepro.corpus.own import open_corpus
from speechrepro.corpus.transcriptions import read_vocabulary
from speechrepro.models.continuous.bigram import Bigram
from tests.audio.files import NOISE, encoded

pytestmark = pytest.mark.filterwarnings("ignore::speechrepro.core.errors.InputWarning")
TRIES = 150
WORDS = ["yes", "NA", "null", "café", "007", "1,5", "a;b", 'say "no"', "it's", "=1", "x|y", "語"]


def rows_in(folder, seed):
    """Whole milliseconds, which every form can hold, in recordings at 8 kHz."""
    rng = random.Random(seed)
    for name in ("a.wav", "b c.wav"):
        soundfile.write(folder / name, NOISE, 8000)
    return [
        Utterance(
            f"{number:03}",
            folder / rng.choice(["a.wav", "b c.wav"]),
            rng.choice(["ann", "007", "Zoë"]),
            " ".join(rng.choices(WORDS, k=rng.randint(1, 4))),
            split,
            start=(start := rng.randrange(1500)) / 1000,
            end=(start + rng.randrange(100, 1500)) / 1000,
        )
        for number, split in enumerate(["train"] * rng.randint(1, 4) + ["dev", "test"])
    ]


def ours(u):
    times = {"start": u.start, "end": u.end}
    return {"id": u.id, "audio": u.audio.name, "speaker": u.speaker, "text": u.text} | times


def common(u, keys, *times):
    return dict(zip(keys.split(), (u.id, u.audio.name, u.speaker, u.text, *times), strict=True))


def cut(u):
    said = [{"id": "s", "start": 0, "text": word, "speaker": u.speaker} for word in u.text.split()]
    recording = {"id": "r", "sources": [{"type": "file", "source": u.audio.name}], "duration": 3}
    times = {"start": u.start, "duration": round(u.end - u.start, 3)}
    return {"id": u.id, **times, "supervisions": said, "recording": recording}


def samples(u):
    return round(8000 * u.start), round(8000 * u.end)


FLAT = {
    "ours": ours,
    "NeMo": lambda u: common(
        u, "utt audio_filepath spk text offset duration", u.start, round(u.end - u.start, 3)
    ),
    "SpeechBrain": lambda u: common(u, "ID wav spk_id wrd start stop", *samples(u)),
    "milliseconds": lambda u: common(
        u, "uttId path client_id sentence start_ms endMs", *(n // 8 for n in samples(u))
    ),
    "samples": lambda u: common(u, "uid file spk words begin_sample end(samples)", *samples(u)),
    "clock": lambda u: common(
        u, "id file_name speaker transcript onset offset", f"0:{u.start:06.3f}", f"0:00:0{u.end}"
    ),
}
NESTED = {
    "lhotse": cut,
    "Hugging Face": lambda u: ours(u) | {"audio": {"path": u.audio.name, "bytes": None}},
    "SpeechBrain's JSON": lambda u: (
        common(u, "id wav spk_id words")
        | {"wav": dict(zip(("file", "start", "stop"), (u.audio.name, *samples(u)), strict=True))}
    ),
}


def table(records, delimiter, **options):
    writer = csv.DictWriter(text := io.StringIO(), records[0], delimiter=delimiter, **options)
    writer.writeheader()
    writer.writerows(records)
    return text.getvalue()


def manifests(rows):
    """The name and the bytes of each form."""
    labels = {"train": "Training", "dev": "validation", "test": "eval"}
    for name, record in (FLAT | NESTED).items():
        records = [record(u) | {"split": labels[u.split]} for u in rows]
        lines = "".join(json.dumps(each) + "\n" for each in records)
        yield f"{name}, JSON Lines", lines.encode()
        yield f"{name}, gzipped", gzip.compress(lines.encode())
        yield f"{name}, a list", json.dumps(records, indent=1, ensure_ascii=False).encode()
        if "id" in records[0]:
            keyed = {r["id"]: {k: v for k, v in r.items() if k != "id"} for r in records}
            yield f"{name}, by id", json.dumps(keyed).encode()
        for delimiter in ",;\t|" if name in FLAT else "":
            yield f"{name}, by {delimiter!r}", table(records, delimiter).encode()
            quoted = "My corpus\r\n" + table(records, delimiter, quoting=csv.QUOTE_ALL)
            yield f"{name}, by {delimiter!r} in UTF-16", quoted.encode("utf-16")


def write_kaldi(folder, rows):
    for split, name in {"train": "train", "dev": "valid", "test": "test"}.items():
        (data := folder / name).mkdir(parents=True)
        held = [u for u in rows if u.split == split]
        lines = {
            "wav.scp": ["a a.wav", "b cat 'b c.wav' |"],
            "segments": [f"{u.id} {u.audio.name[0]} {u.start} {u.end}" for u in held],
            "text": [f"{u.id} {u.text}" for u in held],
            "utt2spk": [f"{u.id}\t{u.speaker}" for u in held],
        }
        for file, each in lines.items():
            (data / file).write_text("\n".join(each), "utf-8")


@pytest.mark.parametrize("seed", range(3))
def test_every_form_gives_the_same_rows(tmp_path, seed):
    rows, path = rows_in(tmp_path, seed), tmp_path / "m"
    for name, content in manifests(rows):
        path.write_bytes(content)
        assert [replace(u, end=round(u.end, 6)) for u in open_corpus(path).utterances] == rows, name
    write_manifest(path, rows)
    assert open_corpus(path).utterances == rows
    write_kaldi(tmp_path / "data", rows)
    assert open_corpus(tmp_path / "data").utterances == rows


JUNK = [
    *(bytes([sign]) for sign in b"\0\n\t ,;|\"'\\/[]{}:-.#(\x1b\xff"),
    *(b"1e999", b"1e300", b"-inf", b"nan", b"null", b"[[]]", b"{}", b"9" * 5000, b"x" * 300),
    *(b"\\u0000", b"\\ud800", "²".encode(), "\u0663".encode(), b"\xff\xff\xff\x7f", bytes(4)),
]


def damaged(data, rng, within=None):
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(min(len(data), within or len(data)) + 1)
        new = rng.choice([b"", rng.choice(JUNK), rng.choice(JUNK), rng.randbytes(1)])
        old = len(new) if within else rng.choice([0, 0, 1, 3, 10, len(data)])
        data = data[:at] + new + data[at + old :]
    return data


def test_damaged_corpora_give_findings_or_a_clear_error(tmp_path):
    rng, rows = random.Random(0), rows_in(tmp_path, 0)[-2:]
    (lexicon := tmp_path / "words").write_text("yes Y EH S")
    write_kaldi(tmp_path / "data", rows_in(tmp_path, 0))
    sound = [(tmp_path / "m", content) for name, content in manifests(rows) if "16" not in name]
    sound += [(file, file.read_bytes()) for file in sorted(tmp_path.glob("data/test/*"))] * 6
    for path, content in rng.choices(sound, k=TRIES):
        path.write_bytes(damaged(content, rng))
        with suppress(InputError):
            check(path if path.name == "m" else path.parent, lexicon)
        path.write_bytes(content)


NIST = encoded("NIST", NOISE[:99]).replace(b"end_head", b"prompt -s3 yes\nend_head")[:1222]
ARPA = b"\\data\\\nngram 1=2\nngram 2=1\n\\1-grams:\n-1 </s>\n-1 a -1\n\\2-grams:\n-1 a a\n\\end\\"


@pytest.mark.parametrize(
    ("reader", "content"),
    [
        (read_lexicon, b"a(2) [a] 0.5 AH0 # x\nb\t1 0.1 1 1\tB . IY sp\n\\'em /AH M/"),
        (read_vocabulary, b"hurry up:HH ER IY | AH P\ncould you:kUd ju\nyes Y EH S"),
        (lambda path: read_tracks(path, 100), b"Title\nx,y\nmm,mm\n1,2\n,\nNA,3\n4,5\n"),
        (lambda path: read_tracks(path, None), b"time;x\n0;1,5\n0,01;2\n0,02;3\n"),
        (Bigram.read, ARPA),
        (read_nwv, NIST * 2),
    ],
    ids=["lexicon", "vocabulary", "tracks", "timed tracks", "ARPA", "nwv"],
)
def test_damaged_files_give_a_result_or_a_clear_error(tmp_path, monkeypatch, reader, content):
    monkeypatch.setattr("speechrepro.corpus.lexicon.cmudict", lambda _: {})
    rng, path = random.Random(0), tmp_path / "file"
    path.write_bytes(content)
    assert reader(path)
    for _ in range(TRIES):
        path.write_bytes(damaged(content, rng, 200 if reader is read_nwv else None))
        with suppress(InputError):
            reader(path)


@pytest.mark.parametrize("container", ["WAV", "AIFF", "AU", "CAF", "NIST", "FLAC", "OGG", "MP3"])
def test_damaged_audio_gives_samples_or_a_clear_error(container):
    rng, content = random.Random(0), encoded(container, NOISE[:2000])
    for _ in range(TRIES // 4):
        with suppress(InputError):
            data = damaged(content, rng, rng.choice([60, 200, None]))
            assert np.isfinite(read_audio("a", data=data, end=rng.choice([None, 0.1]))[0]).all()
