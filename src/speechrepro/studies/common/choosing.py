"""Choosing on dev."""

from collections.abc import Iterable, Mapping
from typing import Any, Literal, TypeVar

Option = TypeVar("Option")


def least(dev_losses: Mapping[Option, Any], ties: Literal["first", "last"] = "first") -> Option:
    """The option with the least loss. All tie if there is no dev data."""
    options = list(dev_losses)
    return min(options if ties == "first" else options[::-1], key=dev_losses.__getitem__)


def on_edge(chosen: float, grid: Iterable[float]) -> bool:
    """Whether a better value may lie beyond the grid, which a report must then say."""
    values = set(grid)
    return len(values) > 1 and chosen in (min(values), max(values))
