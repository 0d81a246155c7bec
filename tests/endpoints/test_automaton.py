"""Every path and error of Table 1, on contours of three levels."""

import numpy as np
import pytest

from speechrepro.endpoints.automaton import Automaton, Refusal
from speechrepro.endpoints.hangover import Hangover
from speechrepro.endpoints.thresholds import Pair, Pairs, Thresholds

LEVELS = {"q": 0.0, "m": 1.5, "h": 3.0}  # quiet, between the thresholds, and high
PAIRS = Pairs(Pair(1, 2), Pair(1, 2), 50)


def run(spec, pairs=PAIRS, **times):
    """`spec` gives runs of frames, as in "q20 h60"."""
    contour = np.concatenate([np.full(int(part[1:]), LEVELS[part[0]]) for part in spec.split()])
    return Automaton(**times).run(contour, pairs)


def states(found):
    return "".join(str(int(state)) for _, state in found.path)


@pytest.mark.parametrize(
    ("spec", "path", "begin", "end"),
    [
        ("q20 h60 q200", "01234567", 20, 80),
        ("q20 h60 q30", "01234567", 20, 80),  # the file ends in MAYBE_OUT
        ("q20 m5 q40 h60 q30", "0121234567", 65, 125),  # 21, and too long before the voice
        ("q20 m5 q10 h60 q30", "0121234567", 20, 95),  # within BegTime
        ("q20 m50 h60 q30", "01234567", 20, 130),  # an endpoint is always a real crossing
        ("q20 h5 m5 h60 q30", "0123234567", 20, 90),  # 32
        ("q20 h60 q100 h20 q30", "0123454567", 20, 200),  # 54
        ("q20 h60 q20 h19 q30", "01234567", 20, 80),  # 55: one frame too brief
        ("q20 h60 q20 m20 q30", "0123454567", 20, 120),  # type 0, within EndTime
        ("q20 h60 q31 m20 q30", "0123454567", 20, 80),  # type 0, one frame too late
        ("q20 h60 q150 h30 q30", "0123454567", 20, 260),
        ("q20 h60 q151 h30 q30", "01234567", 20, 80),  # 56
        ("q20 h60 q20 h30", "012345467", 20, 130),  # speech up to the end of the file
        ("q20 h50 q30", "01234567", 20, 70),  # exactly MinLengthTime
    ],
)
def test_paths(spec, path, begin, end):
    found = run(spec)
    assert (states(found), found.begin, found.end, found.error) == (path, begin, end, None)


@pytest.mark.parametrize(
    ("spec", "error", "path"),
    [
        ("q100", Refusal.BAD_BEG_THRS, "01"),
        ("q20 m201", Refusal.BAD_BEG_THRS, "012"),
        ("q20 m202", Refusal.LOWSPEECH, "012"),
        ("q20 h8", Refusal.TOOLONG, "0123"),
        ("q20 h100", Refusal.BAD_END_THRS, "01234"),
        ("q20 h49 q30", Refusal.TOOSHORT, "0123456"),
    ],
)
def test_errors(spec, error, path):
    found = run(spec)
    assert (found.error, states(found)) == (error, path)


def test_a_high_rise_needs_only_up_time1():
    assert run("q20 h60 q20 h5 q30", up_time1=50).end == 105
    assert run("q20 h60 q20 m5 q30", up_time1=50).end == 80


def test_candidates_have_types():
    assert run("q20 h60 q5 m25 q5 m20 h1 q9").candidates == [(80, 1), (110, 0), (136, 1)]


def test_the_ending_pair_takes_over_at_the_split():
    raised = Pair(1, 2), Pair(2, 2.5)
    assert run("q20 h60 m30 q30", Pairs(*raised, 50)).end == 80
    assert run("q20 h60 m30 q30", Pairs(*raised, 95)).end == 95


def test_thresholds_of_a_worked_example():
    # The three highest peaks are at 1, 3 and 7, so frame 4 is the last of the beginning.
    pairs = Thresholds().fit(np.array([0, 6, 1, 8, 0, 4, 3, 9, 2, 2.0]))
    assert pairs.split == 5
    assert pairs.beginning == pytest.approx((1 / 3 + 0.1 * (7 - 1 / 3), 3))
    assert pairs.ending == pytest.approx((7 / 3 + 0.05 * (6.5 - 7 / 3), 4))
    assert Thresholds().fit(np.full(9, 2.0))[:2] == ((2, 2.2), (2, 2.4))


@pytest.mark.parametrize(
    ("length", "speech"), [(2, []), (3, range(16, 25)), (4, range(16, 44)), (10, range(16, 50))]
)
def test_hangover(length, speech):
    flags = np.zeros(80, bool)
    flags[20 : 20 + length] = True
    assert np.flatnonzero(Hangover().smooth(flags)).tolist() == list(speech)
