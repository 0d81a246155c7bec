"""Timing that is fair to both sides."""

import importlib
import re
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from statistics import median
from types import ModuleType
from typing import Any

DOWNLOADS = Path("data/downloads")


class NotRunError(Exception):
    """A peer is not installed."""


def peak_mb() -> int | None:
    """Of this process, on Linux. getrusage would count the parent's memory too."""
    status = Path("/proc/self/status")
    peak = re.search(r"VmHWM:\s*(\d+)", status.read_text()) if status.exists() else None
    return int(peak[1]) >> 10 if peak else None


def peer_module(name: str) -> ModuleType:
    try:
        return importlib.import_module(name)
    except ImportError:
        raise NotRunError(f"the Python module {name} is not installed") from None


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    start = time.perf_counter()
    answer = work()
    return time.perf_counter() - start, answer


def in_turn(works: Sequence[Callable[[], Any]], repeats: int) -> list[tuple[float, Any]]:
    """Each one's median seconds, and its answer. They take turns, as a machine's speed drifts."""
    rounds = [[timed(work) for work in works] for _ in range(repeats)]
    return [(median(s for s, _ in own), own[-1][1]) for own in zip(*rounds, strict=True)]


def race(
    ours: Callable[[], Any], peer: Callable[[], Any], amount: float, unit: str, repeats: int = 5
) -> tuple[dict[str, Any], Any, Any]:
    """Median speeds, in `unit` a second, from runs in turn; then the two sides' answers."""
    ours()  # loads the compiled kernels
    (mine, our_answer), (theirs, their_answer) = in_turn([ours, peer], repeats)
    speeds = {
        "status": "run",
        "ratio": round(theirs / mine, 2),
        "ours": float(f"{amount / mine:.3g}"),
        "peer": float(f"{amount / theirs:.3g}"),
        "unit": f"{unit} a second",
        "repeats": repeats,
    }
    return speeds, our_answer, their_answer
