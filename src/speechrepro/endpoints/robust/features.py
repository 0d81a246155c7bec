"""What the network hears of each 10 ms. None of it depends on the gain or on the sample rate."""

import numpy as np
import scipy.fft
from scipy.ndimage import maximum_filter1d, median_filter, minimum_filter1d, uniform_filter1d

from speechrepro.audio.read import resample
from speechrepro.features.mfcc import frame, mel_filters

RATE, HOP, BANDS = 16000, 160, 20
FEATURES = 2 * BANDS + 2

_WINDOW, _BLOCK = 512, 1024  # samples, and frames at a time
_HANN = np.hanning(_WINDOW).astype(np.float32)
_DEPTH_DB = 65  # below the peak; nothing quieter matters, so an empty band is like a quiet one
_SILENCE_DB = 80  # below the peak; digital silence, which says nothing of the noise
_SUSTAIN, _NOISE_SPAN = 9, 301  # frames
_LOW = np.arange(4, 68)  # the bins from 125 Hz to 2.1 kHz, where harmonics are plainest
_LAGS = np.arange(40, 230, 2)  # pitch periods in samples, from 400 Hz to 70 Hz
_COMBS = np.cos(2 * np.pi * np.outer(_LOW, _LAGS) / _WINDOW).astype(np.float32)


def describe(samples: np.ndarray, rate: int) -> np.ndarray:
    """Float32 features (frames, FEATURES), of about unit size. Frame n is from n to n + 1 hops.

    They are each mel band's level below the recording's peak and above the band's local noise,
    the strength of the harmonics, and how still the harmonics stand.
    """
    if len(samples) * RATE < 2 * HOP * rate or samples.min() == samples.max():
        return np.zeros((0, FEATURES), np.float32)
    samples = samples - samples.mean(dtype=np.float64)
    samples = resample((samples / np.abs(samples).max()).astype(np.float32), rate, RATE)
    windows = frame(np.pad(samples, (_WINDOW - HOP) // 2, "reflect"), _WINDOW, HOP)
    blocks = [_analyse(windows[n : n + _BLOCK]) for n in range(0, len(windows), _BLOCK)]
    bands, ripple = (np.concatenate(parts) for parts in zip(*blocks, strict=True))
    total = bands.sum(axis=1)
    # A click is too brief to set the peak, unless there is nothing else.
    peak = max(median_filter(total, _SUSTAIN).max(), total.max() / 1000)
    bands = bands / peak + np.float32(10 ** (-_DEPTH_DB / 10))
    noise = _noise(bands, total < peak * 10 ** (-_SILENCE_DB / 10))
    ripple *= (bands[:, :10].sum(axis=1) > 20 * 10 ** (-_DEPTH_DB / 10))[:, None]
    beside = np.pad(ripple, ((3, 3), (0, 0)), "edge")
    columns = [
        np.log10(bands) / 2 + 1.75,
        np.log10(np.maximum(bands / noise, 0.5)) / 1.5 - 0.5,
        (ripple @ _COMBS).max(axis=1) / 25 - 1,
        (beside[:-6] * beside[6:]).mean(axis=1),
    ]
    return np.column_stack(columns).astype(np.float32)


def _analyse(windows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Mel energies (frames, BANDS), and the low bins' log spectrum without its envelope."""
    spectrum = scipy.fft.rfft((windows - windows.mean(axis=1, keepdims=True)) * _HANN)
    power = spectrum.real**2 + spectrum.imag**2 + 1e-14
    low = np.log(power[:, _LOW] + 1e-5 * power.max(axis=1, keepdims=True))
    bands = power @ mel_filters(BANDS, _WINDOW, RATE, 80, 7600)
    return bands, low - uniform_filter1d(low, 13, axis=1)


def _noise(bands: np.ndarray, silent: np.ndarray) -> np.ndarray:
    """Minimum statistics (Martin 2001): each band's least smoothed energy within 1.5 s."""
    smoothed = uniform_filter1d(bands, _SUSTAIN, axis=0)
    smoothed[maximum_filter1d(silent, _SUSTAIN + 4)] = np.inf
    return np.maximum(minimum_filter1d(smoothed, _NOISE_SPAN, axis=0), bands.min())
