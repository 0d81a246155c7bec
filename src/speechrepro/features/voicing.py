"""Voicing, estimated from the signal's periodicity alone."""

import numpy as np
import scipy.fft

_WINDOW_SECONDS = 0.04
_PITCH_HZ = 75, 400
# Boersma 1993's thresholds: of the normalised autocorrelation, and of the peak amplitude.
_PERIODIC, _AUDIBLE = 0.45, 0.03


def voiced(samples: np.ndarray, rate: int, times: np.ndarray) -> np.ndarray:
    """Whether the signal is periodic at each of the `times`, in seconds."""
    size = round(_WINDOW_SECONDS * rate)
    samples = samples - samples.mean()
    starts = np.clip(np.round(times * rate).astype(int), 0, len(samples))
    frames = np.pad(samples, (size // 2, size))[starts[:, None] + np.arange(size)]

    def autocorrelation(x: np.ndarray) -> np.ndarray:
        r = scipy.fft.irfft(np.abs(scipy.fft.rfft(x, 2 * size)) ** 2)
        return r[..., rate // _PITCH_HZ[1] : rate // _PITCH_HZ[0] + 1] / (r[..., :1] + 1e-30)

    window = np.hanning(size).astype(np.float32)
    periodicity = (autocorrelation(frames * window) / autocorrelation(window)).max(axis=1)
    loud = np.abs(frames * window).max(axis=1) > _AUDIBLE * np.abs(samples).max()
    return (periodicity > _PERIODIC) & loud
