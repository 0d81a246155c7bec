"""Diphone graphs, whose states are shared and whose transitions are their own.

The diphone P-Q runs from P's first target to Q's. So a word passes each target once, where
diphones that ran on to Q's last target would repeat the stops and diphthongs.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

import numpy as np

from speechrepro.corpus.lexicon import Pronunciation
from speechrepro.hmm.graph import NONE, Unit
from speechrepro.models.hamm.mapping import Mapping
from speechrepro.models.hamm.movement import Movement, movement
from speechrepro.models.hamm.space import POSITIONS, Target

Diphone = tuple[str, str]  # the second phone is "" at the end of a word

SILENCE_CODES = np.array([0, 1])  # of the ties by which silence stays and leaves
_CONFIGURATIONS = len(POSITIONS)
_ARCS_OF_A_STATE = 2 * _CONFIGURATIONS


@dataclass(frozen=True, eq=False)
class Diphones:
    """Pdf 0 is silence, and pdf i + 1 is the configuration ``states[i]``.

    Tie i is the arc whose code is ``codes[i]``: its diphone, its movement within that, its two
    configurations and whether it arrives, as the digits of one number. A diphone that training
    never saw has no ties, and takes the prior probabilities.
    """

    mapping: Mapping
    detours: bool
    states: np.ndarray
    occupancy: np.ndarray  # (states,) frames in training, or zeros before it
    stay: np.ndarray  # (states,) the prior probability of a self-loop
    codes: np.ndarray = field(default_factory=SILENCE_CODES.copy)
    _units: dict[object, list[Unit]] = field(default_factory=dict, init=False)
    _moves: dict[tuple[Target, Target], Movement] = field(default_factory=dict, init=False)

    @cached_property
    def pdf(self) -> np.ndarray:
        """Of each configuration; NONE if it is not a state."""
        pdf = np.full(_CONFIGURATIONS, NONE, np.int32)
        pdf[self.states] = 1 + np.arange(len(self.states))
        return pdf

    def word(self, pronunciation: Pronunciation) -> list[Unit]:
        return [unit for part in self.parts(pronunciation) for unit in part]

    def parts(self, pronunciation: Pronunciation) -> list[list[Unit]]:
        """The units of the onset, which has no states, and then those of each diphone."""
        if (first := pronunciation[0]) not in self._units:
            self._units[first] = [_onset(len(self.mapping.targets[first][0].configurations))]
        for diphone in diphones(pronunciation):
            if diphone not in self._units:
                self._units[diphone] = [self._unit(diphone, *m) for m in self._movements(diphone)]
        return [self._units[key] for key in (first, *diphones(pronunciation))]

    def ties(self, seen: Iterable[Diphone]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The sorted codes, prior probabilities and groups of the arcs of silence and of `seen`."""
        codes, priors = [SILENCE_CODES], [np.array([0.9, 0.1])]
        for diphone in seen:
            for _, _, arcs, code in self._movements(diphone):
                codes.append(code)
                priors.append(self._prior(arcs))
        order = np.argsort(code := np.concatenate(codes), kind="stable")
        group = np.cumsum(np.diff(code[order] // _ARCS_OF_A_STATE, prepend=0) > 0, dtype=np.int32)
        return code[order], np.concatenate(priors)[order], group

    def self_loops(self, counts: np.ndarray) -> np.ndarray:
        """From counts of the ties, how often each state was followed by itself."""
        source, rest = np.divmod(
            self.codes[2:] % (_CONFIGURATIONS * _ARCS_OF_A_STATE), _ARCS_OF_A_STATE
        )
        loops = rest == 2 * source
        return np.bincount(source[loops], counts[2:][loops], _CONFIGURATIONS)[self.states]

    def _movements(self, diphone: Diphone) -> Iterator[tuple[Target, Target, Movement, np.ndarray]]:
        """Each movement's start, goal, arcs and codes. A word ends at rest on its last target."""
        p, q = diphone
        targets, phones = self.mapping.targets, ["", *self.mapping.targets]
        path = [*targets[p], targets[q][0] if q else targets[p][-1]]
        for step, (start, goal) in enumerate(pairwise(path)):
            if (start, goal) not in self._moves:
                self._moves[start, goal] = movement(start, goal, self.pdf != NONE, self.detours)
            arcs = self._moves[start, goal]
            number = (step * len(phones) + phones.index(p)) * len(phones) + phones.index(q)
            state = number * _CONFIGURATIONS + arcs.source.astype(np.int64)
            yield start, goal, arcs, state * _ARCS_OF_A_STATE + 2 * arcs.target + arcs.arrives

    def _prior(self, arcs: Movement) -> np.ndarray:
        """Stay as the state does in all diphones; else favour the states that training visited."""
        source, target = self.pdf[arcs.source] - 1, self.pdf[arcs.target] - 1
        loop = (source == target) & ~arcs.arrives
        appeal = np.where(loop, 0, np.sqrt(1 + self.occupancy[target]))
        move = (1 - self.stay[source]) * appeal / np.bincount(source, appeal)[source]
        return np.where(loop, self.stay[source], move)

    def _unit(
        self, diphone: Diphone, start: Target, goal: Target, arcs: Movement, code: np.ndarray
    ) -> Unit:
        entries, exits = start.configurations, goal.configurations
        last = not diphone[1] and start is goal
        node = np.zeros(_CONFIGURATIONS, np.int32)
        node[arcs.source] = 1
        states = np.flatnonzero(node != 0)
        node[states] = len(entries) + np.arange(len(states))
        port = 0 if last else np.searchsorted(exits, arcs.target)
        target = np.where(arcs.arrives, len(entries) + len(states) + port, node[arcs.target])
        # A movement's codes lie together, so only that stretch of them is searched.
        low, high = np.searchsorted(self.codes, [code.min(), code.max() + 1])
        if high > low:
            tie, weight = low + np.searchsorted(self.codes[low:high], code), np.zeros(len(code))
        else:
            tie, weight = np.full(len(code), NONE), np.log(self._prior(arcs))
        return Unit(
            self.pdf[states],
            source=np.concatenate([np.arange(len(entries)), node[arcs.source]], dtype=np.int32),
            target=np.concatenate([node[entries], target], dtype=np.int32),
            tie=np.concatenate([np.full(len(entries), NONE), tie], dtype=np.int32),
            weight=np.concatenate([np.zeros(len(entries)), weight], dtype=np.float32),
            entries=len(entries),
            exits=1 if last else len(exits),
        )


def diphones(pronunciation: Pronunciation) -> list[Diphone]:
    return list(pairwise([*pronunciation, ""]))


def _onset(ways: int) -> Unit:
    """From one junction to any configuration of a word's first target."""
    source, target = np.zeros(ways, int), 1 + np.arange(ways)
    weight = np.full(ways, -np.log(ways))
    return Unit(np.empty(0, int), source, target, np.full(ways, NONE), exits=ways, weight=weight)
