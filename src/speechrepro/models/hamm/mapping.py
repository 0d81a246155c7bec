"""Mappings from phones to articulatory targets: from a file, or the random controls of Table 3."""

import re
import unicodedata
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise, product
from pathlib import Path
from typing import Self

import numpy as np

from speechrepro.core.errors import InputError, InputWarning, Problems
from speechrepro.core.text import read_table
from speechrepro.models.hamm.movement import connects
from speechrepro.models.hamm.space import FEATURES, POSITIONS, Target, forbidden

PAPER_MAPPING = Path(__file__).parents[1] / "mappings" / "richardson2000.csv"
_NASALS = ("N", "M", "NG")


@dataclass(frozen=True, eq=False)
class Mapping:
    """Each phone's targets, in order. `nasals` are the targets that constraint 7 refers to.

    A control keeps the nasals of the mapping that it came from, and so has the same states.
    """

    targets: dict[str, tuple[Target, ...]]
    nasals: tuple[Target, ...]

    @cached_property
    def legal(self) -> np.ndarray:
        """A mask of the configurations that meet the static constraints."""
        return ~np.any(list(forbidden(self.nasals).values()), axis=0)

    def steps(self) -> Iterator[tuple[str, str, Target, Target]]:
        """Each move that a word can need, within a phone or between two: phones, then targets."""
        for phone, targets in self.targets.items():
            yield from ((phone, phone, *pair) for pair in pairwise(targets))
        for (p, before), (q, after) in product(self.targets.items(), repeat=2):
            yield p, q, before[-1], after[0]

    def permutation(self, seed: int) -> Self:
        """Give each phone the targets of a phone drawn at random, without repeats."""
        rows = list(self.targets.values())
        order = np.random.default_rng(seed).permutation(len(rows))
        return replace(self, targets={p: rows[i] for p, i in zip(self.targets, order, strict=True)})

    def arbitrary(self, seed: int) -> Self:
        """Draw each target uniformly from the legal configurations.

        A phone keeps its number of targets. A draw is repeated if it cannot reach, or be reached
        from, an earlier one.
        """
        rng, legal = np.random.default_rng(seed), np.flatnonzero(self.legal)
        drawn: list[Target] = []

        def draw() -> Target:
            while True:
                position = tuple(POSITIONS[rng.choice(legal)].tolist())
                new = Target(position, position)
                # Between two points, a path that never turns back is one in both directions.
                if all(connects(new, old, self.legal) for old in drawn):
                    drawn.append(new)
                    return new

        targets = {phone: tuple(draw() for _ in row) for phone, row in self.targets.items()}
        return replace(self, targets=targets)

    def pack(self) -> dict:
        """The form in which a model's JSON holds its mapping."""
        return {"targets": self.targets, "nasals": self.nasals}

    @classmethod
    def unpack(cls, packed: dict) -> Self:
        def row(targets: list) -> tuple[Target, ...]:
            return tuple(Target(tuple(low), tuple(high)) for low, high in targets)

        return cls({p: row(ts) for p, ts in packed["targets"].items()}, row(packed["nasals"]))


def read_mapping(path: Path = PAPER_MAPPING) -> Mapping:
    """Read a table with a row for each target. A cell is a position, or a range such as 1-2."""
    table, problems = read_table(path, ["phone", *FEATURES]), Problems()
    rows: list[tuple[str, str, Target]] = []
    for index, name in enumerate(table.texts("phone")):
        phone = unicodedata.normalize("NFC", name)  # as lexicons are read
        place = f"{table.place(index)}: phone {phone}"
        with problems.at(place):
            if not phone:
                raise InputError("has no name; repeat the name in each of a phone's rows")
            if rows and rows[-1][1] != phone and any(phone == row[1] for row in rows):
                raise InputError("is listed twice; keep a phone's targets on consecutive rows")
            low, high = zip(*(_span(key, table.texts(key)[index]) for key in FEATURES), strict=True)
            rows.append((place, phone, Target(low, high)))
    if not len(table):
        problems.append(f"{path}: lists no phones; add a row for each")
    problems.raise_any()

    for (_, above, _), (place, phone, _) in pairwise(rows):
        if phone != above and len(_folded(phone)) > 1 and _folded(phone) == _folded(above):
            message = f"{place}: looks like {above}, but counts as another phone; spell them alike"
            warnings.warn(message, InputWarning, stacklevel=2)

    nasals = [target for _, phone, target in rows if phone.upper() in _NASALS]
    nasals = nasals or [target for *_, target in rows if target.low[list(FEATURES).index("velum")]]
    for constraint, broken in forbidden(nasals).items():
        for place, _, target in rows:
            if broken[target.configurations].any():
                problems.append(f"{place}: breaks constraint {constraint}; change its row")
    problems.raise_any()

    targets = {phone: tuple(t for _, p, t in rows if p == phone) for _, phone, _ in rows}
    mapping = Mapping(targets, tuple(nasals))
    for p, q, start, goal in mapping.steps():
        if not connects(start, goal, mapping.legal):
            problems.append(
                f"{path}: the dynamic constraints leave no path of legal states from phone {p} to "
                f"phone {q}; move one of them nearer to the other"
            )
    problems.raise_any()
    return mapping


def _folded(phone: str) -> str:
    """Without slips of typing. In SAMPA, a single letter's case is no slip."""
    return unicodedata.normalize("NFKC", phone).casefold().rstrip(".")


def _span(feature: str, cell: str) -> tuple[int, int]:
    top = len(FEATURES[feature]) - 1
    match = re.fullmatch(r"(\d+)(?:[.,]0+)?(?:\s*(?:-|\N{EN DASH}|to)\s*(\d+))?", cell)
    if not match or not int(match[1]) <= int(match[2] or match[1]) <= top:
        raise InputError(
            f"{feature} is {cell!r}; it must be a position from 0 to {top}, or a range such as 0-1 "
            "(write 0 to 1 if a spreadsheet turns that into a date)"
        )
    return int(match[1]), int(match[2] or match[1])
