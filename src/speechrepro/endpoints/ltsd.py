"""Long-term spectral divergence, with its own threshold (Ouzounov 2017, sections 2.2 and 5.2)."""

from typing import Self

import numpy as np
from pydantic import Field, NonNegativeInt, PositiveInt, model_validator

from speechrepro.core.settings import Settings
from speechrepro.endpoints.frames import Frames, envelope

# E0 and E1 are frame energies of 16-bit samples. So that gain does not matter, every recording is
# taken to be at full scale, where speech's loudest frame has about this energy.
_LOUDEST_DB = 103
_NOT_NOISE_DB = 12  # above the quietest stretch, at which the first frames are taken for speech


class Ltsd(Settings):
    """The defaults are the paper's for TDIGITS. Levels are in dB."""

    order: NonNegativeInt = 6
    e0: float = 70
    e1: float = 90
    gamma0: float = 15
    gamma1: float = 10
    alpha: float = Field(default=0.95, ge=0, le=1)
    offset: float = 0
    noise_frames: PositiveInt = 10

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.e0 >= self.e1:
            raise ValueError("e1 must be greater than e0")
        return self

    def contour(self, frames: Frames) -> tuple[np.ndarray, np.ndarray]:
        """Each frame's divergence from the noise, and the threshold above which it is speech.

        The noise's spectrum and level follow the frames that are not speech. The threshold runs
        from gamma0 at a noise level of E0 to gamma1 at E1.
        """
        from speechrepro.endpoints.divergence import follow_noise

        magnitude = frames.magnitude
        gammas = self.gamma0 + self.offset, self.gamma1 + self.offset
        e0, e1, gamma0, gamma1 = map(float, (self.e0, self.e1, *gammas))
        return follow_noise(
            magnitude,
            envelope(magnitude, self.order),
            frames.level + _LOUDEST_DB,
            *self._noise_stretch(frames.level),
            (e0, e1, gamma0, gamma1),
            self.alpha,
        )

    def _noise_stretch(self, level: np.ndarray) -> tuple[int, int]:
        """The first frames, as in the paper; or the quietest, if the file opens with speech."""
        count = min(self.noise_frames, len(level))
        means = np.convolve(level, np.full(count, 1 / count), "valid")
        start = int(means.argmin()) if means[0] > means.min() + _NOT_NOISE_DB else 0
        return start, start + count
