"""LibriSpeech: sentences read from books. No speaker is in two of its parts."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from speechrepro.audio.read import read_audio
from speechrepro.corpus import sources

RATE = 16000
CREDIT = "LibriSpeech (Panayotov, Chen, Povey and Khudanpur, from LibriVox; CC BY 4.0)"


@dataclass(frozen=True, eq=False)
class Sentence:
    id: str  # speaker-chapter-number
    text: str  # in lower case
    flac: bytes

    @property
    def speaker(self) -> str:
        return self.id.partition("-")[0]

    def samples(self) -> np.ndarray:
        """At `RATE`. They are decoded on demand, since all of them would take 1.2 GB."""
        return read_audio(Path(f"{self.id}.flac"), data=self.flac)[0]


def sentences(downloads: Path) -> list[Sentence]:
    """The 1,519 of Mini LibriSpeech's ``train-clean-5``, by 28 speakers, in order of id."""
    return part(sources.LIBRISPEECH, downloads)


def held_out(downloads: Path) -> list[Sentence]:
    """The 5,323 of ``dev-clean`` and ``test-clean``, by 80 speakers."""
    return part(sources.DEV_CLEAN, downloads) + part(sources.TEST_CLEAN, downloads)


def part(source: sources.Source, downloads: Path) -> list[Sentence]:
    files = sources.fetch(source, downloads)
    lists = (data.decode() for path, data in files.items() if path.endswith(".trans.txt"))
    texts = dict(line.lower().split(" ", 1) for text in lists for line in text.splitlines())
    audio = {Path(path).stem: data for path, data in files.items() if path.endswith(".flac")}
    return [Sentence(name, texts[name], audio[name]) for name in sorted(audio)]
