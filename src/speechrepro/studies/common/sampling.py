"""A seeded sample of each speaker's sentences."""

from collections.abc import Sequence
from typing import Protocol, TypeVar

from speechrepro.core.parallel import rng_for


class _Spoken(Protocol):
    @property
    def speaker(self) -> str: ...


Row = TypeVar("Row", bound=_Spoken)


def sample(sentences: Sequence[Row], each: int | None) -> list[Row]:
    """So many by each speaker, or all. A larger sample holds a smaller one."""
    own: dict[str, list[Row]] = {}
    for sentence in sentences:
        own.setdefault(sentence.speaker, []).append(sentence)
    drawn = ((rows, rng_for(0, name).permutation(len(rows))) for name, rows in own.items())
    return [rows[i] for rows, order in drawn for i in sorted(order[:each])]
