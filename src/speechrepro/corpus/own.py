"""A user's own corpus: a manifest or Kaldi data directories, and a lexicon."""

import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Literal

import numpy as np
from pydantic import PositiveInt

from speechrepro.audio.read import resample
from speechrepro.core.errors import InputError, Problems, some
from speechrepro.core.parallel import parallel_map
from speechrepro.core.settings import Settings
from speechrepro.corpus import kaldi
from speechrepro.corpus.about import About
from speechrepro.corpus.lexicon import Lexicon, cmudict, read_lexicon, write_lexicon
from speechrepro.corpus.manifest import SPLITS, Utterance, parse_manifest, write_corpus


def parse_corpus(path: Path, problems: Problems) -> list[Utterance]:
    """Read a manifest, a Kaldi directory, or a directory of those named train, dev and test."""
    if not path.is_dir():
        return parse_manifest(path, problems)
    if (path / "wav.scp").exists():
        return kaldi.read_kaldi(path, problems)
    if (path / "manifest.csv").exists():
        return parse_manifest(path / "manifest.csv", problems)
    if not (splits := [split for split in SPLITS if (path / split / "wav.scp").exists()]):
        raise InputError(
            f"{path}: holds no manifest.csv, wav.scp or train/wav.scp; give a manifest or a Kaldi "
            "data directory"
        )
    found = [replace(u, split=s) for s in splits for u in kaldi.read_kaldi(path / s, problems)]
    if repeated := [name for name, n in Counter(u.id for u in found).items() if n > 1]:
        problems.append(f"{path}: the ids {some(repeated)} are in two splits; keep each in one")
    return found


def read_corpus(path: Path) -> list[Utterance]:
    problems = Problems()
    utterances = parse_corpus(path, problems)
    problems.raise_any()
    return utterances


def plain_text(text: str) -> str:
    """A transcript as lexicons spell it: in lower case, with single spaces."""
    return " ".join(unicodedata.normalize("NFC", text).lower().split())


def lexicon_beside(corpus: Path) -> Path | None:
    beside = (corpus if corpus.is_dir() else corpus.parent) / "lexicon.txt"
    return beside if beside.exists() else None


def lexicon_for(utterances: Sequence[Utterance], path: Path | None) -> tuple[Lexicon, list[str]]:
    """Their words' entries in the lexicon at `path` or else in CMUdict, and the unknown words."""
    words = sorted({word for u in utterances for word in plain_text(u.text).split()})
    known = read_lexicon(path) if path else cmudict(words)
    return {w: known[w] for w in words if w in known}, [w for w in words if w not in known]


class Own(Settings):
    """Paths start at the project's root. A study subclasses this if it needs more."""

    recipe: Literal["own"]
    path: str
    lexicon: str | None = None  # by default the corpus's lexicon.txt, or else CMUdict
    name: str | None = None
    synthetic: bool = False
    rate: PositiveInt = 16000  # at which the pipeline keeps its copy

    @property
    def lexicon_path(self) -> Path | None:
        return Path(self.lexicon) if self.lexicon else lexicon_beside(Path(self.path))

    def files(self) -> list[Path]:
        """Every file that the corpus is made from."""
        path, utterances = Path(self.path), read_corpus(Path(self.path))
        folders = [path, *(path / split for split in SPLITS)]
        lists = [path, path / "manifest.csv", *(f / name for f in folders for name in kaldi.FILES)]
        named = [file for u in utterances for file in (u.audio, u.articulators) if file]
        named += [self.lexicon_path] if self.lexicon_path else []
        return list(dict.fromkeys([*filter(Path.is_file, lists), *named]))

    def utterances(self, *required: str) -> list[Utterance]:
        """All of them, each with a value in the `required` columns, and with plain text."""
        utterances = [replace(u, text=plain_text(u.text)) for u in read_corpus(Path(self.path))]
        for column in required:
            if lacking := [u.id for u in utterances if getattr(u, column) in ("", None)]:
                raise InputError(f"{self.path}: this study needs a {column} for {some(lacking)}")
        return utterances

    def split(self, utterances: Sequence[Utterance]) -> list[Utterance]:
        """Fill in the splits that the corpus lacks: a fifth for test, and a tenth for dev.

        They are taken from train at random: by speaker if there are five or more, else by text
        if no text is said five times, and else by utterance.
        """
        marked = [replace(u, split=u.split or "train") for u in utterances]
        train = [u for u in marked if u.split == "train"]
        repeats = max(Counter(u.text for u in train).values(), default=0)
        many = len({u.speaker for u in train}) >= 5
        column = "speaker" if many else "text" if repeats < 5 else "id"
        for split, share in (("test", 0.2), ("dev", 0.1)):
            if not any(u.split == split for u in marked):
                train = [u for u in marked if u.split == "train"]
                groups = np.random.default_rng(0).permutation(
                    sorted({getattr(u, column) for u in train})
                )
                held = set(groups[: max(round(share * len(groups)), 1)].tolist())
                moved = {u.id for u in train if getattr(u, column) in held}
                marked = [replace(u, split=split) if u.id in moved else u for u in marked]
        if not any(u.split == "train" for u in marked):
            raise InputError(f"{self.path}: nothing is left to train on; mark more rows as train")
        return marked

    def pack(self, folder: Path, utterances: Sequence[Utterance]) -> About:
        """Write the manifest and the audio. Every unreadable recording is named at once."""

        def read(utterance: Utterance) -> np.ndarray | InputError:
            try:
                samples, rate = utterance.read()
                utterance.check_speech_times(len(samples) / rate)
                return resample(samples, rate, self.rate)
            except InputError as error:
                return error

        def recordings() -> Iterator[tuple[Utterance, np.ndarray]]:
            problems = Problems()
            for utterance, got in zip(
                utterances, parallel_map(read, utterances, "Reading"), strict=True
            ):
                if isinstance(got, InputError):
                    problems.append(f"{self.path}: {got}")
                else:
                    yield replace(utterance, channel=None), got
            problems.raise_any()

        write_corpus(folder, recordings(), self.rate)
        splits = Counter(u.split for u in utterances)
        sizes = ", ".join(f"{splits[split]:,} {split}" for split in SPLITS if splits[split])
        speakers = len({u.speaker for u in utterances})
        description = f"Utterances: {sizes or len(utterances)}. Speakers: {speakers}."
        return About(self.name or Path(self.path).name, description, self.synthetic)

    def prepare(self, folder: Path, downloads: Path) -> About:
        """For a recogniser: audio and text in three splits, and ``lexicon.txt``."""
        utterances = self.split(self.utterances("text"))
        lexicon, unknown = lexicon_for(utterances, self.lexicon_path)
        if unknown:
            raise InputError(
                f"{self.path}: {self.lexicon_path or 'CMUdict'} lacks "
                f"{some(map(repr, unknown), 20)}; give the corpus a lexicon that has them"
            )
        write_lexicon(folder / "lexicon.txt", lexicon)
        return self.pack(folder, utterances)
