"""The Free Spoken Digit Dataset: 6 speakers, 10 digits, 50 takes, trimmed, at 8 kHz."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from speechrepro.audio.read import read_audio, resample
from speechrepro.corpus import sources

RATE = 8000
DIGITS = ("zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")
TEST_TAKES = range(5)  # the dataset's official test set
CREDIT = "the Free Spoken Digit Dataset (its contributors, CC BY-SA 4.0)"


@dataclass(frozen=True, eq=False)
class Clip:
    digit: int
    speaker: str
    take: int
    samples: np.ndarray  # float32, at RATE

    @property
    def word(self) -> str:
        return DIGITS[self.digit]

    @property
    def id(self) -> str:
        """The upstream file's name, such as ``7_theo_32``."""
        return f"{self.digit}_{self.speaker}_{self.take}"


def clips(downloads: Path) -> list[Clip]:
    """All 3,000, in order of speaker, digit and take."""
    found = []
    for name, data in sources.fetch(sources.FSDD, downloads).items():
        digit, speaker, take = Path(name).stem.split("_")
        samples = resample(*read_audio(Path(name), data=data), RATE)
        found.append(Clip(int(digit), speaker, int(take), samples))
    return sorted(found, key=lambda clip: (clip.speaker, clip.digit, clip.take))
