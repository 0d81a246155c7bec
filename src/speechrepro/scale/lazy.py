"""A sequence that makes each item when it is asked for, and so takes no memory."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

Item = TypeVar("Item")


@dataclass(frozen=True)
class Lazy(Sequence[Item]):
    make: Callable[[int], Item]
    indices: range

    def __len__(self) -> int:
        return len(self.indices)

    def __getitem__(self, index: Any) -> Any:
        chosen = self.indices[index]
        return Lazy(self.make, chosen) if isinstance(chosen, range) else self.make(chosen)
