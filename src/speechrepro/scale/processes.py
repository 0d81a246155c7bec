"""Work in processes, for long jobs whose Python would keep threads waiting for the GIL."""

import multiprocessing
import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from typing import TypeVar

from speechrepro.core.parallel import progress, workers

Item = TypeVar("Item")
Result = TypeVar("Result")


def process_map(
    function: Callable[[Item], Result], items: Sequence[Item], title: str
) -> Iterator[Result]:
    """As `parallel_map`, but all must pickle, and each process takes a second to start."""
    count = min(workers(), len(items))
    if count < 2:
        yield from progress(map(function, items), len(items), title)
        return
    context, share = multiprocessing.get_context("spawn"), workers() // count
    with ProcessPoolExecutor(count, context, _limit_threads, (share,)) as pool:
        yield from progress(pool.map(function, items), len(items), title)


def _limit_threads(count: int) -> None:
    os.environ["SPEECHREPRO_WORKERS"] = str(count)
