"""The eight-state automaton (Ouzounov 2017, section 3.2). Comments number the paths of Table 1."""

from dataclasses import dataclass, field
from enum import IntEnum, StrEnum
from typing import NamedTuple

import numpy as np
from pydantic import NonNegativeFloat

from speechrepro.core.settings import Settings
from speechrepro.endpoints.frames import HOP_MS
from speechrepro.endpoints.thresholds import Pairs


class State(IntEnum):
    INIT = 0
    SCAN_DATA = 1
    SCAN_START = 2
    MAYBE_IN = 3
    SCAN_END = 4
    MAYBE_OUT = 5
    END_FOUND = 6
    END = 7


class Refusal(StrEnum):
    """The paper's five errors."""

    TOOLONG = "ERR_TOOLONG"
    LOWSPEECH = "ERR_LOWSPEECH"
    BAD_BEG_THRS = "ERR_BAD_BEG_THRS"
    BAD_END_THRS = "ERR_BAD_END_THRS"
    TOOSHORT = "ERR_TOOSHORT"


class Candidate(NamedTuple):
    """A fall to the low threshold: of type 1 if the rise before it passed the high one, else 0."""

    frame: int
    type: int


@dataclass
class Decision:
    """Speech is the frames ``begin:end``, unless there is an `error`."""

    begin: int = 0
    end: int = 0
    error: Refusal | None = None
    path: list[tuple[int, State]] = field(default_factory=list)  # each state and when it began
    candidates: list[Candidate] = field(default_factory=list)


class Automaton(Settings):
    """The time constants, in milliseconds."""

    max_quiet_time: NonNegativeFloat = 2000
    beg_time: NonNegativeFloat = 300
    max_state_time: NonNegativeFloat = 1500
    up_time1: NonNegativeFloat = 200
    up_time2: NonNegativeFloat = 100
    middle_time: NonNegativeFloat = 200
    min_length_time: NonNegativeFloat = 500
    end_time: NonNegativeFloat = 500

    def run(self, contour: np.ndarray, pairs: Pairs) -> Decision:
        found, values = (
            Decision(path=[(0, State.INIT), (0, State.SCAN_DATA)]),
            contour.tolist(),
        )  # 01
        found.error = self._find_beginning(values, pairs, found) or self._find_end(
            values, pairs, found
        )
        return found

    def _find_beginning(self, values: list[float], pairs: Pairs, found: Decision) -> Refusal | None:
        low, high = pairs.beginning
        rises: list[int] = []
        for n, value in enumerate(values):
            since, state = found.path[-1]
            timer = (n - since) * HOP_MS
            if state is State.SCAN_DATA:
                if value >= low:  # 12, or else 11
                    rises.append(n)
                    found.path.append((n, State.SCAN_START))
            elif state is State.SCAN_START:
                if value < low:  # 21
                    found.path.append((n, State.SCAN_DATA))
                elif value >= high:  # 23
                    found.path.append((n, State.MAYBE_IN))
                elif timer > self.max_quiet_time:  # 22
                    return Refusal.LOWSPEECH
            elif timer >= self.up_time2:  # 34: an unvoiced start may lie up to BegTime back
                near = (rise for rise in rises if (since - rise) * HOP_MS <= self.beg_time)
                found.begin = next(near, rises[-1])
                found.path.append((n, State.SCAN_END))
                return None
            elif value < high:  # 32, or else 33
                found.path.append((n, State.SCAN_START))
        return Refusal.TOOLONG if found.path[-1][1] is State.MAYBE_IN else Refusal.BAD_BEG_THRS

    def _find_end(self, values: list[float], pairs: Pairs, found: Decision) -> Refusal | None:
        above_low = above_high = 0  # for how many milliseconds on end: T2 and T1 of SCAN_END
        voiced = True
        for n in range(found.path[-1][0] + 1, len(values)):
            since, state = found.path[-1]
            low, high = pairs.ending if n >= pairs.split else pairs.beginning
            above_low = above_low + HOP_MS if values[n] > low else 0
            above_high = above_high + HOP_MS if values[n] > high else 0
            if state is State.SCAN_END:
                if not above_low:  # 45, or else 44
                    found.candidates.append(Candidate(n, int(voiced)))
                    found.path.append((n, State.MAYBE_OUT))
            elif above_low:
                if above_low >= self.middle_time or above_high >= max(self.up_time1, HOP_MS):
                    found.path.append((n, State.SCAN_END))  # 54, or else 55
            elif (n - since) * HOP_MS >= self.max_state_time:  # 56
                return self._conclude(n, found)
            voiced = bool(above_low and (voiced or above_high))
        if not found.candidates:
            return Refusal.BAD_END_THRS
        # Table 1 stops here, but few files end in MaxStateTime of silence. The end of the file
        # closes the last rise, so that a last word is not lost for want of silence after it.
        if found.path[-1][1] is State.SCAN_END:
            found.candidates.append(Candidate(len(values), int(voiced)))
        return self._conclude(len(values), found)

    def _conclude(self, n: int, found: Decision) -> Refusal | None:
        """The end is the last candidate that comes within EndTime of the last one of type 1."""
        limit = max(c.frame for c in found.candidates if c.type) + self.end_time / HOP_MS
        found.end = max(c.frame for c in found.candidates if c.frame <= limit)
        found.path.append((n, State.END_FOUND))
        if (found.end - found.begin) * HOP_MS < self.min_length_time:
            return Refusal.TOOSHORT
        found.path.append((n, State.END))  # 67
        return None
