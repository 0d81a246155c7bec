"""What a user's function is given and gives. docs/systems.md has an example of each.

Samples are mono float32 within ±1. Further keyword arguments come from params.yaml.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from speechrepro.audio.read import Audio

# Of a recording's samples and rate: higher where the client is more likely to be speaking.
SpeakerScorer = Callable[[np.ndarray, int], float]
# Of samples, rate and candidate words: a log score for each candidate, or just the best word.
WordScorer = Callable[[np.ndarray, int, Sequence[str]], Sequence[float] | np.ndarray | str]


@dataclass(frozen=True, eq=False)
class World:
    """The takes of speakers who are never tested.

    The clients of one phrase, cut at one set of endpoints, come one after another and get the same
    object. So `functools.lru_cache(1)` can keep a model of it.
    """

    speakers: Sequence[Sequence[Audio]]


class Spoken(NamedTuple):
    """A training utterance."""

    samples: np.ndarray
    rate: int
    text: str
    speaker: str


class Detector(Protocol):
    def __call__(self, samples: np.ndarray, rate: int, /) -> tuple[float, float] | None:
        """The start and the end of the speech in seconds, or None if there is none."""


class Verifier(Protocol):
    def __call__(self, takes: Sequence[Audio], world: World, /) -> SpeakerScorer:
        """Enrol one client."""


class Recogniser(Protocol):
    def __call__(
        self, training: Sequence[Spoken], lexicon: Mapping[str, Sequence[Sequence[str]]], /
    ) -> WordScorer:
        """Train. The lexicon has the pronunciations of every word, as phones."""


class Transcriber(Protocol):
    def __call__(self, samples: np.ndarray, rate: int, /) -> str:
        """The text of one sentence."""


class Rescorer(Protocol):
    def __call__(self, texts: list[str], /) -> Sequence[float] | np.ndarray:
        """A log score for each text of one N-best list."""


class Features(Protocol):
    def __call__(self, samples: np.ndarray, rate: int, /) -> tuple[np.ndarray, float]:
        """Frames of shape (time, dimensions), and how many there are in a second."""
