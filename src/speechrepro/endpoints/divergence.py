"""LTSD's loop over frames, apart so that the other detectors need not wait for numba to load."""

import numpy as np
from numba import njit


@njit(nogil=True, cache=True, fastmath=True, error_model="numpy")
def follow_noise(
    magnitude: np.ndarray,
    envelope: np.ndarray,
    level: np.ndarray,
    start: int,
    stop: int,
    calibration: tuple[float, float, float, float],
    alpha: float,
) -> tuple[np.ndarray, np.ndarray]:
    """The divergence and the threshold (frames,), in dB, from spectra (frames, bins).

    The noise begins as the mean of the frames ``start:stop``.
    """
    e0, e1, gamma0, gamma1 = calibration
    frames, bins = magnitude.shape
    noise, noise_level = magnitude[start:stop].sum(axis=0), level[start:stop].mean()
    noise /= stop - start
    divergence, threshold = np.empty(frames), np.empty(frames)
    for n in range(frames):
        total = 0.0
        for k in range(bins):
            total += (envelope[n, k] / noise[k]) ** 2
        divergence[n] = 10 * np.log10(total / bins)
        threshold[n] = gamma0 + (gamma1 - gamma0) * min(max((noise_level - e0) / (e1 - e0), 0), 1)
        if divergence[n] <= threshold[n]:
            noise_level += (1 - alpha) * (level[n] - noise_level)
            for k in range(bins):
                noise[k] += (1 - alpha) * (magnitude[n, k] - noise[k])
    return divergence, threshold
