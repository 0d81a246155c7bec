"""A system's faults, told in its author's terms, and the checks of what it returns."""

import math
import re
import traceback
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from speechrepro.core.errors import InputError

_OURS = str(Path(__file__).parents[1]), "<frozen importlib"
_LONGEST, _LARGEST = 10_000, 1e18  # of a text, and of a number that may be squared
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
    except (TypeError, ValueError, RuntimeError):  # the last is a tensor's, if it has a gradient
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


def checked_text(answer: Any) -> str:
    """A transcriber's answer."""
    if not isinstance(answer, str):
        raise _BadAnswer(f"gave {answer!r:.80}; give the text as one string")
    if len(answer) > _LONGEST or re.search("[\ud800-\udfff]", answer):
        raise _BadAnswer(
            f"gave {answer!r:.80}; give valid text, of {_LONGEST:,} characters at most"
        )
    return answer


def checked_scores(answer: Any, texts: Sequence[str]) -> np.ndarray:
    """A rescorer's answer for one list."""
    if (scores := _numbers(answer)).shape != (len(texts),):
        raise _BadAnswer(f"gave {answer!r:.80}; give {len(texts)} scores, one for each text")
    if len(bad := np.flatnonzero(~(np.abs(scores) < _LARGEST))):
        raise _BadAnswer(
            f"gave {texts[bad[0]]!r} the score {scores[bad[0]]}; give one within ±1e18"
        )
    return scores


def checked_frames(answer: Any, seconds: float) -> tuple[np.ndarray, float]:
    """Features of a recording that lasts `seconds`, and their rate."""
    pair = answer if isinstance(answer, tuple | list) and len(answer) == 2 else (None, None)
    frames, rate = map(_numbers, pair)
    if frames.ndim != 2 or not frames.size or rate.size != 1 or not 0 < rate.item() < math.inf:
        raise _BadAnswer(
            f"gave {answer!r:.80}; give frames of shape (time, dimensions), and the frames a second"
        )
    if not (np.abs(frames) < _LARGEST).all():
        raise _BadAnswer("gave frames that are not all finite numbers")
    if abs(len(frames) - seconds * rate.item()) > 2 + (0.1 + seconds / 20) * rate.item():
        raise _BadAnswer(
            f"gave {len(frames)} frames at {rate.item():g} a second for {seconds:.2f} s of sound; "
            "check the rate, and that time is the first axis"
        )
    return frames.astype(np.float32), rate.item()
