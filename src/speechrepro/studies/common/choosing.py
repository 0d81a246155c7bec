"""Choosing on dev."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Literal, TypeVar

Option = TypeVar("Option")


def least(
    dev_losses: Mapping[Option, Any], ties: Literal["first", "middle", "last"] = "first"
) -> Option:
    """The option with the least loss. All tie if there is no dev data.

    A tie goes to the option listed nearest the place that `ties` names, or the earlier of two.
    """
    options = list(dev_losses)
    place = {"first": 0, "middle": 0.5, "last": 1}[ties] * (len(options) - 1)
    return min(enumerate(options), key=lambda o: (dev_losses[o[1]], abs(o[0] - place)))[1]


def descend(grid: Sequence[Option], dev_loss: Callable[[Option], float]) -> Option:
    """Walk from the middle of a grid, onward or else back, for as long as the loss falls."""
    middle = place = len(grid) // 2
    for step in 1, -1:
        while 0 <= place + step < len(grid) and dev_loss(grid[place + step]) < dev_loss(
            grid[place]
        ):
            place += step
        if place != middle:
            break
    return grid[place]


def on_edge(chosen: float, grid: Iterable[float]) -> bool:
    """Whether a better value may lie beyond the grid, which a report must then say."""
    values = set(grid)
    return len(values) > 1 and chosen in (min(values), max(values))
