"""Our own detector: a small network over levels that are relative to the peak and the noise."""

from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, NonNegativeFloat
from scipy.special import expit

from speechrepro.endpoints.robust.features import describe
from speechrepro.endpoints.robust.network import Network
from speechrepro.endpoints.vad import Vad

WEIGHTS = Path(__file__).with_name("weights.json")

_BRIEF = 50  # frames; a shorter recording, such as a trimmed word, is too little to be sure of


class Robust(Vad):
    HOP_MS = 10

    min_pause: NonNegativeFloat = 0  # the network bridges closures itself, but not clicks
    min_speech: NonNegativeFloat = 100
    likely: float = Field(default=0.7, ge=0, lt=1)  # each stretch must reach this probability
    sure: float = Field(default=0.99, ge=0, lt=1)  # and one of them this, or there is no speech

    def contour(self, samples: np.ndarray, rate: int) -> np.ndarray:
        features = describe(samples, rate)
        return expit(_network().logits(features[None])[0]) if len(features) else np.zeros(0)

    def stretches(self, contour: np.ndarray) -> np.ndarray:
        spans = super().stretches(contour)
        peaks = np.array([contour[start:stop].max() for start, stop in spans])
        heard = len(contour) < _BRIEF or (peaks >= self.sure).any()
        return spans[(peaks >= self.likely) & heard]


@cache
def _network() -> Network:
    return Network.load(WEIGHTS)


def find(samples: ArrayLike, rate: int, **params: object) -> tuple[float, float] | None:
    """The start and the end in seconds, or None. `params` are the fields of `Robust`."""
    return Robust.parse(params, "robust").find(samples, rate)
