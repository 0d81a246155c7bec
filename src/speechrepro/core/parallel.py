"""Work on every core, with results that do not depend on how many there are."""

import os
import time
import zlib
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

import numpy as np
from rich.console import Console
from rich.progress import track
from threadpoolctl import threadpool_limits

from speechrepro.core.errors import InputError

Item = TypeVar("Item")
Result = TypeVar("Result")

_console = Console(stderr=True, markup=False, highlight=False, emoji=False, soft_wrap=True)


def say(message: str) -> None:
    """Report progress on stderr, which leaves stdout to results."""
    _console.print(message)


def workers() -> int:
    """``SPEECHREPRO_WORKERS``, or else the number of cores that this process may use."""
    if wanted := os.environ.get("SPEECHREPRO_WORKERS"):
        if not wanted.isdecimal() or int(wanted) < 1:
            raise InputError(f"SPEECHREPRO_WORKERS is {wanted!r}; set it to 1 or more")
        return int(wanted)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def rng_for(seed: int, name: str) -> np.random.Generator:
    """A random stream for one named item, whichever worker takes it and in whatever order."""
    return np.random.default_rng([seed, zlib.crc32(name.encode())])


def shards(items: Sequence[Item], size: int) -> list[Sequence[Item]]:
    return [items[start : start + size] for start in range(0, len(items), size)]


def progress(items: Iterable[Item], total: int, title: str) -> Iterator[Item]:
    """Show a bar on a terminal, and elsewhere a line every ten seconds."""
    if _console.is_terminal:
        yield from track(items, title, total, console=_console, transient=True)
        return
    last = time.monotonic()
    for done, item in enumerate(items, 1):
        yield item
        if time.monotonic() - last > 10:
            say(f"{title}: {done}/{total}")
            last = time.monotonic()


def parallel_map(
    function: Callable[[Item], Result], items: Sequence[Item], title: str
) -> Iterator[Result]:
    """Yield ``function(item)`` in the order of `items`, computed by threads.

    Threads suit our work, which is done in kernels that release the GIL. BLAS is held to one
    thread, since its own splitting would change the order of sums.
    """

    def results() -> Iterator[Result]:
        count = workers()
        pending: deque[Future[Result]] = deque()
        with threadpool_limits(1), ThreadPoolExecutor(count) as pool:
            for item in items:
                pending.append(pool.submit(function, item))
                if len(pending) > 2 * count:
                    yield pending.popleft().result()
            while pending:
                yield pending.popleft().result()

    return progress(results(), len(items), title)
