"""A user's function as a detector, for trying it on a file."""

import numpy as np

from speechrepro.endpoints.automaton import Refusal
from speechrepro.endpoints.detect import Endpoints
from speechrepro.endpoints.frames import Frames
from speechrepro.endpoints.omissions import left_out, sounds
from speechrepro.systems.failures import blame, checked_endpoints
from speechrepro.systems.protocols import Detector


def own_endpoints(samples: np.ndarray, rate: int, find: Detector, name: str) -> Endpoints:
    """Its answer is checked as in the study, and warned of as a built-in detector's is."""
    with blame(name, "on this recording"):
        span = checked_endpoints(find(samples.copy(), rate), len(samples) / rate)
    if span is None:
        return Endpoints(None, None, Refusal.LOWSPEECH)
    omitted = left_out(sounds(Frames.cut(samples, rate)), span)
    return Endpoints(*span, warning="; ".join(omitted) or None)
