"""Work on one speaker's utterances at a time, which bounds the memory that it takes."""

from collections.abc import Callable, Iterable, Sequence
from itertools import chain
from typing import TypeVar

from speechrepro.core.parallel import parallel_map
from speechrepro.scale.spool import spool

Item = TypeVar("Item")

_MOST = 200  # utterances, which are plenty for a mean and a transform
_BATCH = 128  # utterances


def by_speaker(speakers: Sequence[str]) -> list[list[int]]:
    """Each speaker's rows, in equal parts if they are many. A row with no name stands alone."""
    groups: dict[str | int, list[int]] = {}
    for row, speaker in enumerate(speakers):
        groups.setdefault(speaker or row, []).append(row)
    parts = ((rows, -(-len(rows) // _MOST)) for rows in groups.values())
    return [rows[start::count] for rows, count in parts for start in range(count)]


def batches(groups: Sequence[list[int]]) -> list[list[int]]:
    """The rows of whole speakers, joined until they are enough to keep every core busy."""
    joined: list[list[int]] = []
    for rows in groups:
        if not joined or len(joined[-1]) >= _BATCH:
            joined.append([])
        joined[-1] += rows
    return joined


def per_speaker(
    work: Callable[[list[int]], Iterable[Item]], speakers: Sequence[str]
) -> Sequence[Item]:
    """`work` gives an item for each of a speaker's rows. They wait on disk, in the rows' order."""
    groups = by_speaker(speakers)
    done = parallel_map(lambda rows: list(work(rows)), groups, "Speakers")
    return spool(chain.from_iterable(done), list(chain(*groups)))
