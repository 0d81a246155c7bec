"""Work on every core, with results that do not depend on how many there are."""

import os
import sys
import time
import zlib
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import AbstractContextManager
from functools import lru_cache
from typing import TypeVar

import numpy as np
from rich.console import Console
from rich.progress import track
from threadpoolctl import ThreadpoolController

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


@lru_cache(maxsize=1)
def _libraries(_modules: int) -> ThreadpoolController:
    """Looking for BLAS takes milliseconds, so look again only after an import."""
    return ThreadpoolController()


def one_blas_thread() -> AbstractContextManager[object]:
    """BLAS's own splitting of work would change the order of sums."""
    return _libraries(len(sys.modules)).limit(limits=1)


def every_core() -> AbstractContextManager[object]:
    """For a user's model, which is called from one thread."""
    return _libraries(len(sys.modules)).limit(limits=workers())


def parallel_map(
    function: Callable[[Item], Result], items: Sequence[Item], title: str
) -> Iterator[Result]:
    """Yield ``function(item)`` in the order of `items`, computed by threads.

    Threads suit our work, which is done in kernels that release the GIL.
    """

    def results() -> Iterator[Result]:
        count = min(workers(), len(items))
        pending: deque[Future[Result]] = deque()
        with one_blas_thread(), ThreadPoolExecutor(max(count, 1)) as pool:
            if count == 1:
                yield from map(function, items)
                return
            for item in items:
                pending.append(pool.submit(function, item))
                if len(pending) > 2 * count:
                    yield pending.popleft().result()
            while pending:
                yield pending.popleft().result()

    return progress(results(), len(items), title)
