"""Phrases whose phonemes are chords, so that the tests need no corpus."""

import numpy as np
import pytest

PITCH = {"M": 300, "IY": 2600, "N": 700, "OW": 1100, "S": 3300, "T": 1900}
WORDS = {"me": "M IY", "no": "N OW", "see": "S IY", "toe": "T OW", "so": "S OW", "tea": "T IY"}


@pytest.fixture(scope="module")
def say():
    """Each module has its own stream, so its data does not depend on what a worker ran before."""
    rng = np.random.default_rng(0)

    def speak(text, rate=8000, noise=1e-3):
        parts = []
        for phone in " ".join(WORDS[word] for word in text.split()).split():
            time = np.arange(int(rate * rng.uniform(0.1, 0.14))) / rate
            hertz = PITCH[phone] * rng.uniform(0.98, 1.02)
            parts.append(sum(0.1 * np.sin(2 * np.pi * k * hertz * time) for k in (0.6, 1)))
        samples = np.pad(np.concatenate(parts), rng.integers(rate // 8, rate // 3, 2))
        return samples + noise * rng.standard_normal(len(samples))

    return speak
