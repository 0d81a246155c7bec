import json

import numpy as np
import pytest

from speechrepro.core.errors import InputError
from speechrepro.scoring.hter import Rates, det, hter
from speechrepro.studies.endpoints.published import NONTARGETS, TARGETS, VERIFICATION


@pytest.mark.parametrize("verifier", ["dtw", "hmm"])
def test_tables_4_to_7_follow_from_far_and_frr(verifier):
    table, rates = VERIFICATION[verifier], {}
    for name, (frr, far, printed, half) in table.rows.items():
        ours = rates[name] = Rates(far, frr, TARGETS, NONTARGETS)
        assert ours.hter == pytest.approx(printed, abs=0.006)
        assert ours.ci95[1] - ours.hter == pytest.approx(half, abs=0.011)
    pairs = [(a, b, c) for a, row in table.confidence.items() for b, c in row.items()]
    assert len(pairs) == 10
    for a, b, printed in pairs:
        assert rates[a].independent_test(rates[b]).confidence == pytest.approx(printed, abs=0.04)


def test_a_score_at_the_threshold_is_accepted():
    result = hter([1, 2, 3, 4], [0, 2, 1, 1, 1], 2)
    assert (result.frr, result.far, result.hter) == (25, 20, 22.5)
    mirrored = hter([-1, -2, -3, -4], [0, -2, -1, -1, -1], -2, distance=True)
    assert mirrored.summary() == result.summary() | {"threshold": -2}


@pytest.mark.parametrize("distance", [False, True])
def test_each_det_point_is_the_rates_at_its_threshold(distance):
    rng = np.random.default_rng(0)
    for _ in range(20):
        true, false = rng.integers(2, 9, rng.integers(1, 15)), rng.integers(6, size=20)
        curve = det(true, false, distance=distance)
        assert len(curve.far) == len({*true, *false}) + 1
        sign = -1 if distance else 1
        limits = sign * curve.thresholds[:, None]
        assert curve.far == pytest.approx(100 * (sign * false >= limits).mean(axis=1))
        assert curve.frr == pytest.approx(100 * (sign * true < limits).mean(axis=1))


def test_eer():
    rng = np.random.default_rng(0)
    curve = det(rng.normal(2, 1, 50_000), rng.normal(0, 1, 50_000))
    assert curve.eer == pytest.approx(15.87, abs=0.3)
    assert curve.eer_threshold == pytest.approx(1, abs=0.02)
    assert det([1, 1], [1, 1, 1]).eer == 50
    assert (det([3, 4], [0, 1]).eer, det([3, 4], [0, 1]).eer_threshold) == (0, 2)
    assert det([0], [1]).eer == 100
    assert det([0], [1]).looks_reversed and not det([1], [1]).looks_reversed


def test_dependent_test_counts_disagreements():
    a = hter([1] * 10, [-1] * 18 + [1] * 2, 0)
    b = hter([-1] * 3 + [1] * 7, [1] + [-1] * 18 + [1], 0)
    assert a.dependent_test(b).z == pytest.approx(0.15 / np.sqrt(0.3 / 40 + 0.1 / 80))
    with pytest.raises(InputError, match="same"):
        a.dependent_test(hter([1], [0], 0))


def test_no_errors_give_finite_answers():
    perfect, lax = (hter([1] * 50, [-1] * 50, threshold) for threshold in (0, -5))
    assert perfect.ci95[0] == 0 and 1 < perfect.ci95[1] < 6
    assert perfect.independent_test(perfect) == perfect.dependent_test(perfect) == (0, 0)
    assert 5 < perfect.independent_test(lax).z < 100


@pytest.mark.parametrize(
    "arguments", [([], [1], 0), ([1], [], 0), ([np.nan], [1], 0), ([1], [0], np.nan)]
)
def test_bad_scores(arguments):
    with pytest.raises(InputError):
        hter(*arguments)


@pytest.fixture
def trials(tmp_path):
    def write(name, rows):
        path = tmp_path / name
        path.write_text("trial,label,score\n" + rows.replace(" ", "\n"))
        return path

    return write


ROWS = "a,target,3 b,Client,1 c,impostor,2 d,0,0"


def test_command(cli, trials, tmp_path):
    a, dev = trials("a.csv", ROWS), trials("dev.csv", "x,1,3 y,0,2")
    result = cli("hter", a, "--dev", dev, "--json", "--det", tmp_path / "det.svg").json
    assert [result[key] for key in ("threshold", "far", "frr", "hter")] == [2.5, 0, 50, 25]
    assert "<svg" in (tmp_path / "det.svg").read_text()
    assert "flatters" in cli("hter", a, "--dev", a).err
    warned = cli("hter", a, "--threshold", 1, "--distance", "--json")
    assert "reversed" in warned.err and json.loads(warned.out)["hter"] == 50


def test_two_systems_are_paired_by_id(cli, trials):
    a, b = trials("a.csv", ROWS), trials("b.csv", "d,0,0 c,0,20 b,1,10 a,1,30")
    same = cli("hter", a, b, "--threshold", 2.5, "--threshold", 25, "--json").json
    assert same["dependent"] == same["independent"] == {"z": 0, "confidence": 0}
    assert cli("hter", a, b, "--threshold", 0.5, "--threshold", 25, "--json").json["b"]["far"] == 0


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("a,1,3 b,1,1 c,0,2", "lacks the trials d"),
        (f"{ROWS} e,0,1", "lacks the trials e"),
        ("a,1,3 b,0,1 c,0,2 d,0,0", "labels of b differ"),
        (f"{ROWS} a,1,1", "line 6: the trial 'a' is repeated"),
        ("a,1,3 b,0,nan", "line 3: score"),
        ("a,1,3 b,maybe,1", "line 3: the label"),
        ("a,1,3", "no non-target"),
    ],
)
def test_bad_trials(cli, trials, rows, message):
    outcome = cli("hter", trials("a.csv", ROWS), trials("b.csv", rows), "--threshold", 1)
    assert outcome.code == 2 and message in outcome.err


def test_a_threshold_is_needed(cli, trials):
    outcome = cli("hter", trials("a.csv", ROWS))
    assert outcome.code == 2 and "--threshold" in outcome.err
