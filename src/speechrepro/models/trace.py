"""What a recogniser made of a recording, over time."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

Ranking = list[tuple[str, float]]  # texts and their log likelihoods, best first


class Track(NamedTuple):
    """A quantity with one of the named `levels` in each frame, or NaN where it has none."""

    values: np.ndarray
    levels: Sequence[str]


@dataclass(frozen=True)
class Trace:
    times: np.ndarray  # (frames + 1,) the edges of the frames, in seconds
    segments: list[tuple[str, int]]  # the name and the first frame of each, such as a phone
    ticks: Sequence[int] = ()  # the first frames of finer parts, such as states
    tracks: dict[str, Track] = field(default_factory=dict)
