"""A detector in a few lines. In params.yaml, under systems.detectors:

loudness: {call: "examples/loudness_detector.py:find", tune: {range_db: [20, 5, 10, 15, 30]}}
"""

import numpy as np


def find(samples: np.ndarray, rate: int, range_db: float = 20) -> tuple[float, float] | None:
    """From the first to the last 20 ms whose power is within `range_db` of the greatest."""
    hop = rate // 50
    frames = samples[: len(samples) // hop * hop].reshape(-1, hop)
    power = frames.var(axis=1)
    if not power.any():
        return None
    loud = np.flatnonzero(power >= power.max() / 10 ** (range_db / 10))
    return loud[0] * hop / rate, (loud[-1] + 1) * hop / rate
