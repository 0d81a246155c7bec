"""WebRTC's voice activity detector: Gaussian mixtures over six bands, with a hangover."""

from collections.abc import Hashable

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field

from speechrepro.endpoints.vad import Vad, chunks


class Webrtc(Vad):
    """Its frames are 0 or 1, so the threshold makes no difference."""

    HOP_MS = 10

    mode: int = Field(default=3, ge=0, le=3)  # 3 is the least ready to call a frame speech
    peak_db: float = Field(default=-12, le=0)  # from full scale; its models are of absolute levels

    @property
    def model(self) -> Hashable:
        return Webrtc, self.mode, self.peak_db

    def contour(self, samples: np.ndarray, rate: int) -> np.ndarray:
        import webrtcvad

        frames, rate = chunks(samples, rate, self.HOP_MS, 32767 * 10 ** (self.peak_db / 20))
        vad, pcm = webrtcvad.Vad(self.mode), frames.round().clip(-32768, 32767).astype(np.int16)
        return np.array([vad.is_speech(frame.tobytes(), rate) for frame in pcm], float)


def find(samples: ArrayLike, rate: int, **params: object) -> tuple[float, float] | None:
    """The start and the end in seconds, or None. `params` are the fields of `Webrtc`."""
    return Webrtc.parse(params, "webrtc").find(samples, rate)
