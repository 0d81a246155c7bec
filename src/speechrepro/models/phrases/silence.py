"""The silence-speech-silence model of Strozek 2004, section 2.4."""

from functools import cache

import numpy as np

from speechrepro.hmm.graph import Graph
from speechrepro.hmm.search import viterbi
from speechrepro.models.phrases.nodes import SILENCE, Inventory

_ROUNDS = 10  # most recordings settle in two or three


def _loud(features: np.ndarray) -> np.ndarray:
    """The frames in the upper half of the amplitude's range."""
    amplitude = features[:, 0]
    return amplitude >= (np.percentile(amplitude, 10) + amplitude.max()) / 2


@cache
def _silence_speech_silence() -> Graph:
    return Inventory({SILENCE: 1, "speech": 1}).choice([[["speech"]]])


def find_speech(features: np.ndarray) -> slice:
    """Fit a silence node and a speech node to this one recording, until its boundaries settle.

    They start at the first and the last loud frame. The first feature must be the amplitude.
    """
    if not len(features):
        return slice(0, 0)
    spoken, floor = _loud(features), 0.01 * features.var(axis=0) + 1e-6
    span = slice(0, 0)
    for _ in range(_ROUNDS):
        before, span = span, slice(int(spoken.argmax()), len(spoken) - int(spoken[::-1].argmax()))
        silence = np.concatenate([features[: span.start], features[span.stop :]])
        if span == before or len(silence) < 2:
            break
        nodes = [(x.mean(axis=0), x.var(axis=0) + floor) for x in (silence, features[span])]
        scores = [-0.5 * (np.log(v) + (features - mean) ** 2 / v).sum(axis=1) for mean, v in nodes]
        spoken = viterbi(_silence_speech_silence(), np.array(scores)).pdfs == 1
    return span


def background(features: np.ndarray) -> np.ndarray:
    """Which frames are surely silence: outside the speech, and quiet too."""
    quiet = ~_loud(features) if len(features) else np.zeros(0, bool)
    quiet[find_speech(features)] = False
    return quiet
