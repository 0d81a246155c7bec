from collections import Counter
from itertools import product

import numpy as np
import pytest

from speechrepro.core.errors import InputError, InputWarning
from speechrepro.hmm.gaussians import Mixtures
from speechrepro.hmm.graph import NONE
from speechrepro.models.hamm.diphones import Diphones
from speechrepro.models.hamm.initial import interpolate
from speechrepro.models.hamm.mapping import PAPER_MAPPING, read_mapping
from speechrepro.models.hamm.model import states_to_keep
from speechrepro.models.hamm.movement import connects, movement
from speechrepro.models.hamm.space import POSITIONS, SHAPE, Target, forbidden

ALL = np.ones(len(POSITIONS), bool)


@pytest.fixture(scope="module")
def mapping():
    return read_mapping()


def point(*position):
    position += (0,) * (8 - len(position))
    return Target(position, position)


def arcs_of(start, goal, allowed=ALL, detours=False, features=8):
    found = movement(start, goal, allowed, detours)
    ends = (map(tuple, POSITIONS[end, :features].tolist()) for end in found[:2])
    return set(zip(*ends, strict=True))


def test_the_papers_counts(mapping):
    assert len(POSITIONS) == 25_600
    assert (~np.any(list(forbidden(mapping.nasals).values())[:6], axis=0)).sum() == 7_728
    assert mapping.legal.sum() + 1 == 6_676
    assert Counter(map(len, mapping.targets.values())) == {1: 30, 2: 11}


def test_figure_2():
    """P = [3 2] then [1 1], and Q = [0 2]."""
    moves = {
        (3, 2): [(2, 2), (3, 1), (2, 1)],
        (2, 2): [(1, 2), (2, 1), (1, 1)],
        (1, 2): [(1, 1)],
        (3, 1): [(2, 1)],
        (2, 1): [(1, 1)],
    }
    within = {(a, b) for a, ends in moves.items() for b in [a, *ends]}
    assert arcs_of(point(3, 2), point(1, 1), features=2) == within
    moves = {(1, 1): [(0, 1), (1, 2), (0, 2)], (0, 1): [(0, 2)], (1, 2): [(0, 2)]}
    between = {(a, b) for a, ends in moves.items() for b in [a, *ends]}
    assert arcs_of(point(1, 1), point(0, 2), features=2) == between


@pytest.mark.parametrize("detours", [False, True])
@pytest.mark.parametrize(
    ("p", "q"), [("M", "N"), ("S", "Z"), ("SH", "S"), ("AO", "ER"), ("L", "R")]
)
def test_movements_equal_the_constraints_applied_to_every_pair_of_states(mapping, p, q, detours):
    start, goal = mapping.targets[p][-1], mapping.targets[q][0]
    hull = (np.minimum(start.low, goal.low) <= POSITIONS) & (
        np.maximum(start.high, goal.high) >= POSITIONS
    )
    states = [tuple(s) for s in POSITIONS[hull.all(axis=1) & mapping.legal].tolist()]
    away = {s: np.abs(s - np.clip(s, *goal)) for s in states}
    arcs = {
        (a, b)
        for a, b in product(states, repeat=2)
        if max(abs(x - y) for x, y in zip(a, b, strict=True)) <= 1
        and (detours or (away[b] <= away[a]).all())
    }
    begun = {s for s in states if (np.clip(s, *start) == s).all()}
    arrived = {s for s in states if not away[s].any()}
    live, useful = set(begun), set(arrived)
    for _ in range(8):
        live |= {b for a, b in arcs if a in live and b not in arrived}
        useful |= {a for a, b in arcs if b in useful}
    expected = {(a, b) for a, b in arcs if a in live and b in useful}
    assert arcs_of(start, goal, mapping.legal, detours) == expected


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "AA,3,2,2,2,0,0,0,1",
            "AA,3,1,2,2,0,0,0,1",
            r"line 7: phone AA: breaks constraint 3 \(a lowered",
        ),
        ("\nS,1,2,1-2,3,2-3,0-1,0", "\nS,1,2,1-2,3,2-3,0-1,1", "phone S: breaks constraint 5"),
        ("AA,3,2,2,2,0,0,0,1", "AA,3,2,2,2,0,0,1,1", "phone AA: breaks constraint 7"),
        ("IY,0,1", "IY,4,1", "phone IY: jaw is '4'; it must be a position from 0 to 3"),
        ("AO,3,2,0,1-2", "AO,3,2,0,02-Jan", "phone AO: tongue_body_front is '02-Jan'"),
        ("UW,", "IY,", "phone IY: is listed twice"),
        (
            "M,1,0,2,2,1,1,1,1\nNG,1,2,2,0,3,1",
            "M,1,0,2,2,1,0,1,1\nNG,1,2,2,0,3,0",
            "no path of legal states from phone N to phone M",
        ),
    ],
)
def test_a_bad_mapping_names_the_phone_and_the_constraint(tmp_path, old, new, message):
    (path := tmp_path / "m.csv").write_text(PAPER_MAPPING.read_text().replace(old, new))
    with pytest.raises(InputError, match=message):
        read_mapping(path)


@pytest.mark.parametrize("slip", ["ay", "AY.", "\uff21\uff39"])
def test_a_phone_that_a_slip_has_split_in_two_is_warned_of(tmp_path, slip):
    text = PAPER_MAPPING.read_text().replace("\nAY,", f"\n{slip},", 1)
    (path := tmp_path / "m.csv").write_text(text, "utf-8")
    with pytest.warns(InputWarning, match=f"phone AY: looks like {slip}"):
        read_mapping(path)


def test_the_controls(mapping):
    permuted, arbitrary = mapping.permutation(1), mapping.arbitrary(1)
    assert sorted(permuted.targets.values()) == sorted(mapping.targets.values())
    assert permuted.targets == mapping.permutation(1).targets != mapping.permutation(2).targets
    assert list(map(len, arbitrary.targets.values())) == list(map(len, mapping.targets.values()))
    assert (arbitrary.legal == mapping.legal).all()
    assert all(connects(a, b, mapping.legal) for *_, a, b in arbitrary.steps())


def test_interpolation_matches_the_moments_of_the_inverse_distance_mixture():
    mixtures = Mixtures.stack(
        np.ones((3, 1)), np.array([[[9.0]], [[0]], [[6]]]), np.ones((3, 1, 1))
    )
    states = np.ravel_multi_index(np.array([point(0).low, point(1).low]).T, SHAPE)
    found = interpolate(states, [point(0), point(3)], mixtures, 1, np.random.default_rng(0))
    # At distances 1 and 2 the weights are 2/3 and 1/3.
    np.testing.assert_allclose(found.mean.ravel(), [9, 0, 2])
    np.testing.assert_allclose(found.variance.ravel(), [1, 1, 1 + 36 / 3 - 4])


def test_pruning_leaves_every_diphone_a_path_and_its_probabilities_sum_to_one(mapping):
    states = np.flatnonzero(mapping.legal)
    frames = np.random.default_rng(0).exponential(1, len(states))
    keep = states_to_keep(Diphones(mapping, False, states, frames, frames), frames, 4)
    assert keep[frames >= 4].all()
    assert keep.sum() < 1000
    pruned = Diphones(mapping, False, states[keep], frames[keep], np.full(keep.sum(), 0.5))
    assert all(connects(a, b, pruned.pdf != NONE) for *_, a, b in mapping.steps())
    for unit in pruned.word(("S", "T", "AY", "M", "NG", "OY"))[1:]:
        np.testing.assert_allclose(np.bincount(unit.source, np.exp(unit.weight)), 1, rtol=1e-5)
