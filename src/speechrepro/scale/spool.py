"""Sequences that wait on disk, so that memory does not grow with the corpus."""

import os
import pickle
import tempfile
import weakref
from collections.abc import Iterable, Sequence
from typing import TypeVar

import numpy as np

from speechrepro.scale.lazy import Lazy

Item = TypeVar("Item")


class _Spooled(Lazy[Item]):
    def __reduce__(self) -> tuple[type, tuple[list[Item]]]:
        """Another process cannot read the file, so it is sent the items."""
        return list, (list(self),)


def spool(items: Iterable[Item], rows: Sequence[int] | None = None) -> Sequence[Item]:
    """Write each item to a nameless file in ``TMPDIR``, and read it whenever it is used.

    `rows` gives each item's place, if they come out of order. The file goes with the sequence.
    """
    edges = [0]
    with tempfile.TemporaryFile() as file:
        for item in items:
            edges.append(edges[-1] + file.write(pickle.dumps(item, pickle.HIGHEST_PROTOCOL)))
        descriptor = os.dup(file.fileno())
    order = range(len(edges) - 1) if rows is None else np.argsort(rows).tolist()

    def read(row: int) -> Item:
        start, end = edges[order[row]], edges[order[row] + 1]
        return pickle.loads(os.pread(descriptor, end - start, start))

    weakref.finalize(read, os.close, descriptor)
    return _Spooled(read, range(len(order)))
