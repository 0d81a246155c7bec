"""The articulatory feature space (Figure 1) and its static constraints (section 2).

A configuration is known by its index into `POSITIONS`.
"""

from collections.abc import Iterable
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np

FEATURES = {
    "jaw": ("nearly closed", "neutral", "slightly lowered", "lowered"),
    "lip_separation": ("closed", "slightly apart", "apart", "wide apart"),
    "lip_width": ("rounded", "slightly rounded", "neutral", "wide"),
    "tongue_body_front": ("back", "slightly back", "neutral", "slightly forward", "forward"),
    "tongue_body_height": ("low", "mid", "mid-high", "high"),
    "tongue_tip": ("low", "neutral", "at teeth", "near ridge", "on ridge"),
    "velum": ("closed", "open"),
    "voicing": ("off", "on"),
}
SHAPE = tuple(len(levels) for levels in FEATURES.values())
POSITIONS = np.indices(SHAPE).reshape(len(SHAPE), -1).T.copy()  # (25600, 8)


class Target(NamedTuple):
    """Each articulator may be anywhere from `low` to `high`."""

    low: tuple[int, ...]
    high: tuple[int, ...]

    @property
    def configurations(self) -> np.ndarray:
        """Their indices, ascending."""
        return _configurations(self)


@cache
def _configurations(target: Target) -> np.ndarray:
    ranges = (range(a, b + 1) for a, b in zip(*target, strict=True))
    indices = np.ravel_multi_index(tuple(np.array(list(product(*ranges))).T), SHAPE)
    indices.flags.writeable = False
    return indices


def forbidden(nasals: Iterable[Target]) -> dict[str, np.ndarray]:
    """For each of the seven constraints, a mask of the configurations that break it."""
    jaw, apart, width, front, height, tip, velum, voicing = POSITIONS.T
    rounded_or_wide, nasal = (width == 0) | (width == 3), velum == 1
    near_nasal = np.zeros(len(POSITIONS), bool)
    for low, high in nasals:
        near_nasal |= (np.abs(POSITIONS - np.clip(POSITIONS, low, high)) <= 1).all(axis=1)
    return {
        "1 (lips that are wide apart are neither rounded nor wide)": (apart == 3) & rounded_or_wide,
        "2 (closed lips are neither rounded nor wide)": (apart == 0) & rounded_or_wide,
        "3 (a lowered jaw keeps the lips apart)": (jaw == 3) & (apart <= 1),
        "4 (a tongue tip at the ridge needs a body that is high, and not back)": (
            (tip >= 3) & ((height <= 1) | (front <= 1))
        ),
        "5 (an open velum needs voicing)": nasal & (voicing == 0),
        "6 (an open velum rules out a forward tongue)": nasal & (front >= 3),
        "7 (the velum opens only within one step of a nasal)": nasal & ~near_nasal,
    }
