"""Shards of data that are worked on by threads, or by the Dask cluster at ``SPEECHREPRO_DASK``."""

import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from dataclasses import dataclass
from functools import cache
from typing import Any, Generic, TypeVar

from speechrepro.core.errors import InputError
from speechrepro.core.parallel import one_blas_thread, parallel_map, progress, say, shards

Item = TypeVar("Item")
Result = TypeVar("Result")

_WAIT_SECONDS = 600  # for a first worker, which may be in a batch queue
_ATTEMPTS = 4


@dataclass(frozen=True, eq=False)
class _Parcel:
    """Keeps Dask from taking a list for a collection of separate values."""

    content: Any


def _apply(function: _Parcel, shard: _Parcel) -> Any:
    with one_blas_thread():
        return function.content(shard.content)


@cache
def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "SPEECHREPRO_DASK is set, but Dask is not installed; install speechrepro's dask extra"
        ) from None
    try:
        return Client(address, timeout=15, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ConnectionError(
            f"SPEECHREPRO_DASK: no scheduler answers at {address} ({error}); start one, or unset it"
        ) from None


class Sharded(Generic[Item]):
    """`items` in shards of `size`. On a cluster a shard is sent once, and stays on its worker."""

    def __init__(self, items: Sequence[Item], size: int) -> None:
        self._shards = shards(items, size)
        self._placed: dict[int, tuple[str, Any]] = {}  # a worker, and the future of the data there

    def map(self, function: Callable[[Sequence[Item]], Result], title: str) -> Iterator[Result]:
        """Yield ``function(shard)`` in order. The function must not hold the data itself."""
        if address := os.environ.get("SPEECHREPRO_DASK"):
            return progress(self._remote(_connect(address), function), len(self._shards), title)
        return parallel_map(function, self._shards, title)

    def _remote(
        self, client: Any, function: Callable[[Sequence[Item]], Result]
    ) -> Iterator[Result]:
        from distributed import KilledWorker

        done, failures = 0, 0
        while done < len(self._shards):
            try:
                for result in self._attempt(client, function, done):
                    yield result
                    done, failures = done + 1, 0
            except (CancelledError, KilledWorker, OSError, TimeoutError) as error:
                if (failures := failures + 1) == _ATTEMPTS:
                    raise ConnectionError(
                        f"SPEECHREPRO_DASK: shard {done} failed {failures} times ({error!r}); look "
                        "at the workers' logs"
                    ) from None
                say("A Dask worker was lost; its shards go to the others")

    def _attempt(self, client: Any, function: Callable, start: int) -> Iterator[Any]:
        client.wait_for_workers(1, timeout=_WAIT_SECONDS)
        threads = client.nthreads()
        slots = [worker for worker in sorted(threads) for _ in range(threads[worker])]

        def send(content: object, worker: str) -> Any:
            try:
                return client.scatter(_Parcel(content), workers=[worker], hash=False, timeout=5)
            except KeyError:  # the scheduler's answer for a worker that has only just gone
                raise ConnectionError(worker) from None

        functions = {worker: send(function, worker) for worker in threads}
        pending: deque[Any] = deque()
        for index in range(start, len(self._shards)):
            if self._placed.get(index, ("",))[0] not in threads:
                worker = slots[index % len(slots)]
                self._placed[index] = worker, send(list(self._shards[index]), worker)
            worker, data = self._placed[index]
            pending.append(
                client.submit(_apply, functions[worker], data, workers=[worker], pure=False)
            )
            if len(pending) > 2 * len(slots):
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
