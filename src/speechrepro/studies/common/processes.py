"""Work that holds the GIL, on every core."""

import multiprocessing
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from typing import TypeVar

from speechrepro.core.parallel import one_blas_thread, progress, workers

Item = TypeVar("Item")
Result = TypeVar("Result")

_BATCHES = 100


def process_map(
    function: Callable[[Item], Result], items: Sequence[Item], title: str, *, spread: bool
) -> list[Result]:
    """``function(item)`` for each item: in this thread, or with `spread` in other processes.

    Those take a second or two to start, and need a function that can be pickled.
    """
    count = min(workers(), len(items)) if spread else 1
    if count <= 1:
        with one_blas_thread():
            return list(progress(map(function, items), len(items), title))
    with ProcessPoolExecutor(count, multiprocessing.get_context("spawn"), one_blas_thread) as pool:
        results = pool.map(function, items, chunksize=len(items) // _BATCHES + 1)
        return list(progress(results, len(items), title))
