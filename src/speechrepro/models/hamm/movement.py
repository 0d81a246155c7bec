"""The dynamic constraints (section 2): every way to move from one target to the next."""

from typing import NamedTuple

import numpy as np
from numba import njit

from speechrepro.models.hamm.space import POSITIONS, SHAPE, Target

_STRIDES = np.array([int(np.prod(SHAPE[a + 1 :])) for a in range(len(SHAPE))])


class Movement(NamedTuple):
    """Arcs between configurations. One that `arrives` at the next target ends the movement."""

    source: np.ndarray
    target: np.ndarray
    arrives: np.ndarray


def movement(start: Target, goal: Target, allowed: np.ndarray, detours: bool = False) -> Movement:
    """The arcs of Figure 2b that lie on a path through `allowed` configurations.

    Each articulator moves by one step at most, and stays between the two targets. Without
    `detours` it never moves away from its goal.
    """
    bounds = np.array([*start, *goal])
    return Movement(*_explore(bounds, allowed, detours, POSITIONS, _STRIDES))


def connects(start: Target, goal: Target, allowed: np.ndarray, detours: bool = False) -> bool:
    """Whether the goal can be reached from wherever in the start the articulators are."""
    left = np.zeros(len(allowed), bool)
    left[movement(start, goal, allowed, detours).source] = True
    return bool(left[start.configurations].all())


def cheapest_paths(start: Target, arcs: Movement, price: np.ndarray) -> list[int]:
    """The configurations on the cheapest path from each of the start's, at a `price` for each."""
    cost = np.full(len(price), np.inf)
    while True:
        offers = np.where(arcs.arrives, 0, cost[arcs.target] + price[arcs.target])
        if not (offers < cost[arcs.source]).any():
            break
        np.minimum.at(cost, arcs.source, offers)
    visited = []
    for here in start.configurations:
        while not arcs.arrives[best := np.where(arcs.source == here, offers, np.inf).argmin()]:
            visited.append(here := int(arcs.target[best]))
    return visited


@njit(nogil=True, cache=True)
def _explore(
    bounds: np.ndarray,
    allowed: np.ndarray,
    detours: bool,
    positions: np.ndarray,
    strides: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """`bounds` has the rows: the start's low and high, then the goal's low and high."""
    features = len(strides)
    lowest, highest = np.minimum(bounds[0], bounds[2]), np.maximum(bounds[1], bounds[3])
    room = np.empty(len(allowed), np.int64)

    def box(low: np.ndarray, high: np.ndarray) -> np.ndarray:
        """The configurations from `low` to `high`, valid until the next call."""
        room[0], size = 0, 1
        for a in range(features):
            for level in range(high[a], low[a] - 1, -1):
                for i in range(size):
                    room[(level - low[a]) * size + i] = room[i] + level * strides[a]
            size *= high[a] - low[a] + 1
        return room[:size]

    is_start, is_goal = np.zeros_like(allowed), np.zeros_like(allowed)
    is_goal[box(bounds[2], bounds[3])] = True
    queue = [c for c in box(bounds[0], bounds[1]) if allowed[c]]
    for c in queue:
        is_start[c] = True
    seen = is_start.copy()
    low, high = np.empty(features, np.int64), np.empty(features, np.int64)
    arcs, done = [], 0
    while done < len(queue):
        here = queue[done]
        done += 1
        for a in range(features):
            level = positions[here, a]
            low[a] = max(level - 1, lowest[a] if detours else min(level, bounds[2, a]))
            high[a] = min(level + 1, highest[a] if detours else max(level, bounds[3, a]))
        for there in box(low, high):
            if not allowed[there]:
                continue
            if is_goal[there]:
                arcs.append((here, there, 1))
            # Where the targets overlap, the articulators may also rest before they move on.
            if is_start[there] or not is_goal[there]:
                arcs.append((here, there, 0))
                if not seen[there]:
                    seen[there] = True
                    queue.append(there)

    leads_on, changed = np.zeros_like(allowed), True
    while changed:
        changed = False
        for here, there, arrives in arcs[::-1]:
            if not leads_on[here] and (arrives or leads_on[there]):
                leads_on[here] = changed = True
    kept = np.empty((3, len(arcs)), np.int32)
    count = 0
    for here, there, arrives in arcs:
        if arrives or leads_on[there]:
            kept[0, count], kept[1, count], kept[2, count] = here, there, arrives
            count += 1
    return kept[0, :count].copy(), kept[1, :count].copy(), kept[2, :count] == 1
