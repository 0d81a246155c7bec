"""What a detector saw and decided, which is kept for plots and warnings."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from speechrepro.endpoints.automaton import Decision, Refusal, State
from speechrepro.endpoints.frames import seconds
from speechrepro.endpoints.thresholds import Pairs


@dataclass(frozen=True, eq=False)
class Workings:
    """How a detector decided. Frame numbers count from the recording's frame `first`."""

    first: int
    contour: np.ndarray  # (frames,)
    thresholds: np.ndarray  # (1 or 2, frames): the only one, or the low and the high
    decision: Decision
    pairs: Pairs | None = None
    speech: np.ndarray | None = None  # (frames,) decisions, where there is no automaton
    clock: Callable[[float], float] = seconds  # when a frame begins

    def time(self, frame: float) -> float:
        return self.clock(self.first + frame)

    @property
    def stop(self) -> int:
        """The frame at which the search ended: before the last, if the automaton met a pause."""
        ends = (n for n, state in self.decision.path if state is State.END_FOUND)
        return next(ends, len(self.contour))

    @property
    def stopped_early(self) -> bool:
        """Whether a long pause ended the automaton's search, though loud sound came later."""
        return bool((self.contour[self.stop :] > self.contour.max(initial=0) / 2).any())


def by_flags(
    first: int,
    contour: np.ndarray,
    threshold: np.ndarray,
    speech: np.ndarray,
    pairs: Pairs | None = None,
) -> Workings:
    """The endpoints are the first and the last frame of speech (section 2.2)."""
    at = np.flatnonzero(speech).tolist()
    found = Decision(at[0], at[-1] + 1) if at else Decision(error=Refusal.LOWSPEECH)
    return Workings(first, contour, threshold[None], found, pairs, speech)
