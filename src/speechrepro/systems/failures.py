"""A system's faults, told in its author's terms, and the checks of what it returns."""

import math
import traceback
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from speechrepro.core.errors import InputError

_OURS = str(Path(__file__).parents[1]), "<frozen importlib"
_SLACK = 0.05  # seconds by which a frame-based detector may overrun the recording


class SystemFailure(InputError):
    """A study catches this and reports it, so that no other system loses its results."""


class _BadAnswer(InputError):
    pass


def users_traceback(error: BaseException) -> str:
    """From the first frame that is not ours."""
    trace = error.__traceback__
    while trace and trace.tb_frame.f_code.co_filename.startswith(_OURS):
        trace = trace.tb_next
    return "".join(traceback.format_exception(type(error), error, trace)).rstrip()


@contextmanager
def blame(system: str, place: str) -> Iterator[None]:
    """Round a call of a user's code and its check. `place` is such as "utterance a-12"."""
    try:
        yield
    except _BadAnswer as error:
        raise SystemFailure(f"system {system}, {place}: {error}") from None
    except (Exception, SystemExit) as error:
        raise SystemFailure(f"system {system}, {place}:\n{users_traceback(error)}") from None


def _numbers(answer: object) -> np.ndarray:
    """NaN for whatever is not numbers."""
    try:
        return np.array(math.nan if isinstance(answer, str) else answer, float)
    except (TypeError, ValueError):
        return np.array(math.nan)


def checked_endpoints(answer: Any, seconds: float) -> tuple[float, float] | None:
    """A detector's answer for a recording that lasts `seconds`. A margin is cut at its edges."""
    if answer is None:
        return None
    if (times := _numbers(answer)).shape != (2,) or not np.isfinite(times).all():
        raise _BadAnswer(f"gave {answer!r:.80}; give (start, end) in seconds, or None")
    start, end = times.tolist()
    if end < start:
        raise _BadAnswer(f"gave the end {end:g} before the start {start:g}")
    if start > seconds + _SLACK or end > 2 * seconds + 1 or end < 0:
        raise _BadAnswer(
            f"gave {start:g} to {end:g} for a recording of {seconds:.2f} s; give seconds, not "
            "samples or frames"
        )
    return min(max(start, 0), seconds), min(end, seconds)


def checked_score(answer: Any) -> float:
    """A verifier's answer for one trial."""
    if (score := _numbers(answer)).size != 1 or not np.isfinite(score).all():
        raise _BadAnswer(f"gave the score {answer!r:.80}; give one finite number")
    return score.item()


def checked_words(answer: Any, words: Sequence[str]) -> np.ndarray | str:
    """A recogniser's scores (words,), which may be minus infinity; or its best word, or ""."""
    if isinstance(answer, str):
        if answer and answer not in words:
            raise _BadAnswer(f"gave {answer!r:.80}, which is not one of the {len(words)} words")
        return answer
    if (scores := _numbers(answer)).shape != (len(words),):
        raise _BadAnswer(f"gave {answer!r:.80}; give the best word, or {len(words)} scores")
    if len(bad := np.flatnonzero(~(scores < math.inf))):
        raise _BadAnswer(f"gave {words[bad[0]]!r} the score {scores[bad[0]]}; give a number")
    return scores
