"""Test words in white noise, for models that were trained without it."""

import numpy as np

from speechrepro.audio.channel import add_noise
from speechrepro.audio.read import Audio, resample
from speechrepro.core.parallel import rng_for
from speechrepro.corpus.manifest import Utterance


def noisy(utterance: Utterance, rate: int, snr: float, seed: int) -> Audio:
    """The SNR is that of the speech: the 20 ms stretches within 30 dB of the loudest.

    An utterance gets the same noise at every SNR, so that the conditions are paired.
    """
    samples = resample(*utterance.read(), rate)
    stretch = np.arange(len(samples)) // (rate // 50)
    energy = np.bincount(stretch, np.square(samples))
    speech = (energy >= energy.max() / 1000)[stretch]
    noise = rng_for(seed, utterance.id).standard_normal(len(samples))
    return add_noise(samples, noise, snr, speech), rate
