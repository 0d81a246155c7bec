"""The ids of millions of trials, without a Python string for each."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import chain, count
from typing import Any, NamedTuple

import numpy as np

_SLOTS = 2**21


class Coded(NamedTuple):
    """A column with few distinct values: row i holds ``names[codes[i]]``."""

    names: list[str]
    codes: np.ndarray


class Coder:
    """Builds a `Coded` column, block by block.

    Look-ups in a large dictionary wait on memory one at a time, so arrays of hashes go before it.
    """

    def __init__(self) -> None:
        self._numbers: dict[str, int] = defaultdict(count().__next__)
        self._hashes, self._codes = np.zeros(_SLOTS, np.int64), np.zeros(_SLOTS, np.int32)
        self._blocks: list[np.ndarray] = []

    def add(self, cells: Sequence[str]) -> "Coder":
        hashes = _hashes(cells)
        slots = hashes & (_SLOTS - 1)
        codes = self._codes[slots]
        new = np.flatnonzero((self._hashes[slots] != hashes) | (hashes == 0))
        codes[new] = [self._numbers[cells[row]] for row in new.tolist()]
        self._hashes[slots[new]], self._codes[slots[new]] = hashes[new], codes[new]
        self._blocks.append(codes)
        return self

    def coded(self) -> Coded:
        return Coded(list(self._numbers), np.concatenate(self._blocks))


class _Ids(Sequence[str]):
    """Serves as a list of strings, which is made only if one is asked for by its place."""

    @cached_property
    def _list(self) -> list[str]:
        return list(self)

    def __getitem__(self, index: Any) -> Any:
        return self._list[index]

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, list | _Ids):
            return NotImplemented
        return len(self) == len(other) and all(map(str.__eq__, self, other))

    def __repr__(self) -> str:
        return repr(self._list)


class Packed(_Ids):
    """Ids as blocks of lines."""

    def __init__(self, blocks: list[str], size: int) -> None:
        self._blocks, self._size = blocks, size

    def __len__(self) -> int:
        return self._size

    def __iter__(self) -> Iterator[str]:
        return chain.from_iterable(block.split("\n") for block in self._blocks)


class Pairs(_Ids):
    """Ids of the form ``enrolment test``."""

    def __init__(self, enrolled: Coded, tested: Coded) -> None:
        self.sides = enrolled, tested

    def __len__(self) -> int:
        return len(self.sides[0].codes)

    def __iter__(self) -> Iterator[str]:
        sides = (map(names.__getitem__, codes) for names, codes in self.sides)
        return map(" ".join, zip(*sides, strict=True))


class Rows(_Ids):
    """In place of ids, for a file that has none."""

    def __init__(self, size: int) -> None:
        self._size = size

    def __len__(self) -> int:
        return self._size

    def __iter__(self) -> Iterator[str]:
        return (f"row {row + 1}" for row in range(self._size))


def first_repeat(ids: Sequence[str]) -> int | None:
    """The first row whose id stood before."""
    hashes = _hashes(ids, isinstance(ids, Pairs))
    hashes.sort()
    if (hashes[1:] == hashes[:-1]).any():
        seen: set[str] = set()
        for row, name in enumerate(ids):
            if name in seen:
                return row
            seen.add(name)
    return None


def rows_of(wanted: Sequence[str], ids: Sequence[str]) -> np.ndarray:
    """Where each wanted id is in `ids`, or -1. Ids are matched by 64-bit hashes."""
    by_sides = isinstance(wanted, Pairs) and isinstance(ids, Pairs)
    sought, have = _hashes(wanted, by_sides), _hashes(ids, by_sides)
    if np.array_equal(sought, have):
        return np.arange(len(ids))
    order, turn = np.argsort(have), np.argsort(sought)  # sorted searches stay in the cache
    rows = np.empty(len(sought), np.intp)
    rows[turn] = order[np.searchsorted(have[order], sought[turn]) % len(have)]
    rows[have[rows] != sought] = -1
    return rows


def _hashes(ids: Iterable[str], by_sides: bool = False) -> np.ndarray:
    if by_sides and isinstance(ids, Pairs):
        a, b = (_hashes(names)[codes] for names, codes in ids.sides)
        return a * 1_000_003 + b
    return np.fromiter(map(hash, ids), np.int64)
