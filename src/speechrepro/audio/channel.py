"""What happens to speech on its way to the recogniser."""

import numpy as np

from speechrepro.audio.read import resample

TELEPHONE_RATE = 8000


def telephone(samples: np.ndarray, rate: int) -> np.ndarray:
    """Resample to 8 kHz and keep 300-3400 Hz.

    The gain is that of fourth-order Butterworth edges and the phase is zero, so that reference
    times stay where they were.
    """
    samples = resample(samples, rate, TELEPHONE_RATE)
    size = 1 << (len(samples) + 255).bit_length()  # room for the filter to ring without wrapping
    hertz = np.fft.rfftfreq(size, 1 / TELEPHONE_RATE)
    low, high = (hertz / 300) ** 8, (hertz / 3400) ** 8
    gain = np.sqrt(low / (1 + low) / (1 + high))
    return np.fft.irfft(np.fft.rfft(samples, size) * gain)[: len(samples)].astype(np.float32)


def add_noise(
    samples: np.ndarray, noise: np.ndarray, snr: float, speech: slice | np.ndarray = slice(None)
) -> np.ndarray:
    """Add `noise`, of the same length, `snr` dB below the mean power of ``samples[speech]``."""
    ratio = np.mean(np.square(samples[speech])) / np.mean(np.square(noise))
    return (samples + noise * np.sqrt(ratio / 10 ** (snr / 10))).astype(np.float32)


def excerpt(noise: np.ndarray, length: int, rng: np.random.Generator) -> np.ndarray:
    """`length` samples from a random place in a noise recording, looped if it is too short."""
    return noise.take(rng.integers(len(noise)) + np.arange(length), mode="wrap")
