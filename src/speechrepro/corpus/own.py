"""A user's own corpus: a manifest or Kaldi data directories, and a lexicon."""

import warnings
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Literal, NamedTuple, Self

import numpy as np
from pydantic import Field, PositiveInt, model_validator

from speechrepro.audio.read import resample
from speechrepro.core.errors import InputError, InputWarning, Problems, some, visible
from speechrepro.core.parallel import parallel_map, say
from speechrepro.core.reading import Reading
from speechrepro.core.settings import Settings
from speechrepro.corpus import kaldi
from speechrepro.corpus.about import About
from speechrepro.corpus.columns import Choices
from speechrepro.corpus.lexicon import Lexicon, cmudict, parse_lexicon, write_lexicon
from speechrepro.corpus.manifest import SPLITS, Utterance, parse_manifest, write_corpus
from speechrepro.corpus.spelling import candidates, spell
from speechrepro.corpus.spelling import plain_text as plain_text
from speechrepro.corpus.splits import LABELS, known_splits, labels_by_split, unknown_split


class Corpus(NamedTuple):
    utterances: list[Utterance]
    reading: Reading
    folders: list[Path]  # its Kaldi directories


def parse_corpus(path: Path, problems: Problems, choices: Choices | None = None) -> Corpus:
    """Read a manifest, a Kaldi directory, or a directory of those named train, dev and test."""
    choices, manifest = choices or Choices(), path / "manifest.csv" if path.is_dir() else path
    if not path.is_dir() or (manifest.exists() and not (path / "wav.scp").exists()):
        corpus = Corpus(*parse_manifest(manifest, problems, choices), [])
    elif choices.columns or choices.time_unit not in (None, "seconds"):
        raise InputError(f"{path}: only a manifest's columns and time unit can be chosen")
    elif (path / "wav.scp").exists():
        corpus = Corpus(*kaldi.read_kaldi(path, problems), [path])
    else:
        corpus = _kaldi_splits(path, problems, choices)
    spelt = defaultdict(list)
    for speaker in dict.fromkeys(u.speaker for u in corpus.utterances):
        spelt[plain_text(speaker).casefold()].append(repr(speaker))
    if twins := [" and ".join(names) for names in spelt.values() if len(names) > 1]:
        message = (
            f"{path}: the speakers {some(twins)} differ only in case or spacing, and count as "
            "different people; spell each speaker in one way"
        )
        warnings.warn(message, InputWarning, stacklevel=2)
    return corpus


def _kaldi_splits(path: Path, problems: Problems, choices: Choices) -> Corpus:
    """Recipes leave copies such as train_sp beside train, so a name must be a split's alone."""
    names = sorted(file.parent.name for file in path.glob("*/wav.scp"))
    exact = {*LABELS, *map(str.lower, choices.splits)}
    if not (taken := [name for name in names if name.lower() in exact]):
        raise InputError(
            f"{path}: holds no manifest.csv, wav.scp or train/wav.scp; give a manifest or a Kaldi "
            "data directory"
        )
    splits = known_splits(taken, choices.splits)
    if len(splits) < len(taken) and not {"dev", "test"} <= set(splits.values()):
        raise InputError(f"{path}: {unknown_split(min({*taken} - {*splits}))}")
    labels = labels_by_split(splits)
    for split, own in labels.items():  # our own name settles it, as for a column
        labels[split] = [n for n in own if split not in own or n == split or n in choices.splits]
    found, readings = [], []
    for split, own in labels.items():
        for name in own:
            utterances, reading = kaldi.read_kaldi(path / name, problems)
            found += [replace(u, split=split) for u in utterances]
            readings.append(reading)
    folders = [reading.path for reading in readings]
    if unused := [name for name in names if path / name not in folders]:
        message = f"{path}: passed over {some(unused)}; to add one, give --split {unused[0]}=test"
        warnings.warn(message, InputWarning, stacklevel=2)
    if repeated := [name for name, n in Counter(u.id for u in found).items() if n > 1]:
        problems.append(f"{path}: the ids {some(repeated)} are in two splits; keep each in one")
    reading = replace(readings[0], path=path, format="Kaldi data directories", labels=labels)
    return Corpus(found, reading, folders)


def open_corpus(path: Path, choices: Choices | None = None) -> Corpus:
    """As `parse_corpus`, but any fault is an error."""
    problems = Problems()
    corpus = parse_corpus(path, problems, choices)
    problems.raise_any()
    for folder in corpus.folders:  # not every command needs texts or speakers
        for fault in kaldi.blanks(folder):
            warnings.warn(fault, InputWarning, stacklevel=2)
    return corpus


def lexicon_beside(corpus: Path) -> Path | None:
    beside = (corpus if corpus.is_dir() else corpus.parent) / "lexicon.txt"
    return beside if beside.exists() else None


class Spelt(NamedTuple):
    utterances: list[Utterance]  # whose words are spelt as the lexicon spells them
    lexicon: Lexicon  # of those words alone
    unknown: list[str]
    reading: Reading | None  # of the lexicon, unless it is CMUdict


def look_up(utterances: Sequence[Utterance], path: Path | None) -> Spelt:
    """Find their words in the lexicon at `path`, or else in CMUdict.

    Punctuation is dropped from a word that the lexicon does not have as it is written.
    """
    texts = [plain_text(u.text).split() for u in utterances]
    written = {word for text in texts for word in text}
    known, reading = parse_lexicon(path) if path else (cmudict(candidates(written)), None)
    spelt = {word: spell(word, known) for word in written}
    if not path and any(parts != [word] for word, parts in spelt.items()):
        # In punctuated text, "in." ends a sentence, and is not CMUdict's abbreviation of inch.
        spelt |= {w: [w[:-1]] for w in written if w[-1] == "." and w[:-1] in known}
    words = sorted({part for parts in spelt.values() for part in parts})
    return Spelt(
        [
            replace(u, text=" ".join(part for word in text for part in spelt[word]))
            for u, text in zip(utterances, texts, strict=True)
        ],
        {word: known[word] for word in words if word in known},
        [word for word in words if word not in known],
        reading,
    )


class Own(Settings):
    """Paths start at the project's root. A study subclasses this if it needs more."""

    recipe: Literal["own"]
    path: str
    lexicon: str | None = None  # by default the corpus's lexicon.txt, or else CMUdict
    name: str | None = None
    synthetic: bool = False
    rate: PositiveInt = 16000  # at which the pipeline keeps its copy
    # As the flags --column, --time-unit and --split of `speechrepro check`:
    columns: dict[str, str] = Field(default_factory=dict)
    time_unit: Literal["seconds", "milliseconds", "samples"] | None = None
    splits: dict[str, str] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _choices_are_known(self) -> Self:
        Choices(self.columns, self.time_unit, self.splits)
        return self

    def _open(self) -> Corpus:
        return open_corpus(Path(self.path), Choices(self.columns, self.time_unit, self.splits))

    @property
    def lexicon_path(self) -> Path | None:
        return Path(self.lexicon) if self.lexicon else lexicon_beside(Path(self.path))

    def files(self) -> list[Path]:
        """Every file that the corpus is made from."""
        utterances, reading, folders = self._open()
        lists = [reading.path, *(folder / name for folder in folders for name in kaldi.FILES)]
        named = [file for u in utterances for file in (u.audio, u.articulators) if file]
        named += [self.lexicon_path] if self.lexicon_path else []
        return list(dict.fromkeys([*filter(Path.is_file, lists), *named]))

    def utterances(self, *required: str) -> list[Utterance]:
        """All of them, each with a value in the `required` columns, and with plain text."""
        corpus = self._open()
        say(visible(f"Read {corpus.reading}"))
        utterances = [replace(u, text=plain_text(u.text)) for u in corpus.utterances]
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
        utterances, lexicon, unknown, _ = look_up(self.utterances("text"), self.lexicon_path)
        if wordless := [u.id for u in utterances if not u.text]:
            raise InputError(f"{self.path}: this study needs a text for {some(wordless)}")
        if unknown:
            raise InputError(
                f"{self.path}: {self.lexicon_path or 'CMUdict'} lacks "
                f"{some(map(repr, unknown), 20)}; give the corpus a lexicon that has them"
            )
        write_lexicon(folder / "lexicon.txt", lexicon)
        return self.pack(folder, self.split(utterances))
