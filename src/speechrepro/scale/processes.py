"""Work in processes, for long jobs whose Python would keep threads waiting for the GIL."""

import multiprocessing
import os
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from typing import TypeVar

from speechrepro.core.parallel import one_blas_thread, progress, workers

Item = TypeVar("Item")
Result = TypeVar("Result")

_BATCHES = 100


def process_map(
    function: Callable[[Item], Result], items: Sequence[Item], title: str, *, spread: bool = True
) -> list[Result]:
    """As `parallel_map`, but all must pickle, and each process takes a second or two to start.

    Without `spread`, the work is done in this thread.
    """
    count = min(workers(), len(items)) if spread else 1
    if count < 2:
        with one_blas_thread():
            return list(progress(map(function, items), len(items), title))
    context, share = multiprocessing.get_context("spawn"), workers() // count
    with ProcessPoolExecutor(count, context, _limit_threads, (share,)) as pool:
        results = pool.map(function, items, chunksize=len(items) // _BATCHES + 1)
        return list(progress(results, len(items), title))


def _limit_threads(count: int) -> None:
    os.environ["SPEECHREPRO_WORKERS"] = str(count)
    one_blas_thread()
