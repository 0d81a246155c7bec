import csv
import math
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy import stats
from statsmodels.stats.multitest import multipletests
from statsmodels.stats.power import TTestPower

from speechrepro.corpus.about import About
from speechrepro.report.claims import Claim, judge
from speechrepro.report.section import Section
from speechrepro.report.summary import sentence
from speechrepro.report.tolerance import STANDARD_ERRORS
from speechrepro.scoring.significance import Estimate, holm


def claim(value, error=1.0, count=1001, source="Table 1", **rest):
    return Claim("c", "A beats B", "cut", "1", Estimate(value, error, count), source=source, **rest)


def alone(*arguments, **options):
    return judge([claim(*arguments, **options)], "toy")[0]


@pytest.mark.parametrize(
    ("value", "options", "verdict", "size", "word"),
    [
        (5, {}, "holds", "", "holds"),
        (5, {"effect": 6}, "holds", "consistent", "holds"),
        (16.9, {"effect": 5.9}, "holds", "larger", "holds"),
        (5, {"effect": (12, 21)}, "holds", "smaller", "holds"),
        (22, {"effect": (12, 21)}, "holds", "consistent", "holds"),
        (-5, {"effect": 2}, "contradicted", "smaller", "contradicted"),
        (2, {"error": 3.7, "effect": 22.9}, "inconclusive", "smaller", "smaller"),
        (1, {"effect": 2}, "inconclusive", "consistent", "inconclusive"),
        (0, {"error": 0}, "inconclusive", "", "inconclusive"),
        (3, {"error": math.inf, "effect": 9}, "inconclusive", "consistent", "inconclusive"),
        (-9, {"above": -math.inf, "below": 1, "effect": -2}, "holds", "larger", "holds"),
        (30, {"above": 12, "below": 21}, "contradicted", "", "contradicted"),
        (5, {"alternatives": {"untuned": -0.4}}, "holds", "", "fragile"),
        (0, {"effect": 9, "untested": "they are one model"}, "untested", "", "untested"),
        (9, {"untested": "they are one model"}, "untested", "", "untested"),
        (95, {"above": 80, "effect": 100, "ceiling": 100}, "holds", "", "holds"),
        (95, {"above": 80, "effect": 98, "ceiling": 100}, "holds", "smaller", "holds"),
    ],
)
def test_direction_and_size_are_answered_apart(value, options, verdict, size, word):
    found = alone(value, **options)
    assert (found.verdict, found.size, found.outcome) == (verdict, size, word)
    assert found.decided == (word in ("holds", "contradicted", "smaller"))


def test_only_an_analysis_that_turns_the_sign_is_named():
    others = {"untuned": 49, "without a": 51, "without b": 3, "undefined": math.nan}
    assert alone(60, above=50, alternatives=others).fragile == "untuned; without b"
    assert alone(40, above=50, alternatives=others).fragile == "without a"


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize(
    ("value", "effect", "other", "fragile", "word"),
    [
        (1, 9, -3, "", "smaller"),  # the sign is no part of this answer
        (1, 9, 7.5, "a", "fragile"),  # its interval reaches 9, though its estimate does not
        (1, 9, 6.5, "", "smaller"),
        (1, 2, -3, "", "inconclusive"),  # no answer, so none can fail
        (5, 9, 7.5, "a (size only)", "holds"),
        (5, 9, -1, "a", "fragile"),
        (15, 9, 10.5, "a (size only)", "holds"),
        (15, 9, 11.5, "", "holds"),
        (9, 9, 2, "", "holds"),  # "consistent" asserts nothing
        (-5, 1, -0.5, "", "contradicted"),
        (-5, 9, 0.5, "a", "fragile"),
    ],
)
def test_fragile_tests_the_rows_own_answer(side, value, effect, other, fragile, word):
    region = {} if side > 0 else {"above": -math.inf, "below": 0}
    others = {"a": Estimate(side * other, 1, 1001)}
    found = alone(side * value, effect=side * effect, alternatives=others, **region)
    assert (found.fragile, found.outcome) == (fragile, word)
    assert [analysis.fails for analysis in found.analyses] == [False, bool(fragile)]


def test_the_correction_is_holms():
    """Benjamini and Hochberg's would find all four, and Bonferroni's only the first."""
    claims = [claim(stats.t.isf(p / 2, 1000)) for p in (0.04, 0.01, 0.03, 0.015)]
    found = judge(claims, "toy")
    assert [v.p_value for v in found] == pytest.approx([0.06, 0.04, 0.06, 0.045])
    assert [v.verdict for v in found] == ["inconclusive", "holds", "inconclusive", "holds"]


def test_an_untested_claim_stays_in_its_family():
    tested, _ = judge([claim(2.1), claim(9, untested="they are one model")], "toy")
    assert tested.p_value == pytest.approx(4 * stats.t.sf(2.1, 1000))


def test_borderline_marks_just_what_the_tolerance_can_turn():
    """The oracle moves every estimate of the family to each end of its tolerance."""
    rng, marked = np.random.default_rng(0), set()
    for values in rng.uniform(1, 4, (12, 2)):

        def family(steps, values=values):
            return judge([claim(v, error=1, effect=4.5) for v in values + steps], "toy")

        moved = [family(step) for step in (-STANDARD_ERRORS, STANDARD_ERRORS)]
        for row, *others in zip(family(0), *moved, strict=True):
            turns = [
                c for c in ("verdict", "size") if any(vars(o)[c] != vars(row)[c] for o in others)
            ]
            assert row.borderline == "; ".join(turns)
            marked.add(row.borderline)
    assert marked == {"", "verdict", "size", "verdict; size"}
    assert alone(9, alternatives={"a": 0.4}).borderline == "fragile"
    assert alone(9, alternatives={"a": 0.4, "b": -3}).borderline == ""


def test_holms_correction_keeps_our_questions_apart():
    single = alone(2.1)
    assert single.verdict == "holds"
    assert single.p_value == pytest.approx(2 * stats.t.sf(2.1, 1000))
    assert (single.ci_low, single.ci_high) == pytest.approx(stats.t.interval(0.95, 1000, 2.1))
    first, _ = judge([claim(2.1), claim(0.1)], "toy")
    assert (first.verdict, first.p_value) == ("inconclusive", pytest.approx(2 * single.p_value))
    assert judge([claim(0.1, source=""), claim(2.1)], "toy")[0] == single
    ours, _ = judge([claim(0.1, source="", users=True), claim(2.1, source="")], "toy")
    assert ours.p_value == single.p_value


@pytest.mark.parametrize("count", [4, 12, 200])
def test_power_agrees_with_statsmodels(count):
    deviation, solve = math.sqrt(count), TTestPower().solve_power  # so the error is 1
    found = judge([claim(0.1, count=count, effect=1.5), claim(0.1)], "toy")[0]
    least = solve(nobs=count, alpha=0.025, power=0.8) * deviation
    assert found.detectable == pytest.approx(least, rel=1e-3)
    needed = int(re.match(r"about (\d+)", found.needed)[1])
    assert needed == pytest.approx(solve(1.5 / deviation, alpha=0.025, power=0.8), rel=0.06)


def test_what_is_needed_ignores_the_measured_margin():
    assert alone(0.001, effect=1).needed == alone(1.5, effect=1).needed != ""
    assert alone(0.001).needed == ""
    assert alone(97, above=93, effect=98).detectable == pytest.approx(93 + 2.80, abs=0.01)


def test_the_sentence_counts_each_outcome_and_quotes_what_is_decided():
    def said(*claims):
        verdicts = judge(claims, "toy")
        return sentence(Section(Path(), "", "", "", [], About("Toy", ""), {}, [], {}, verdicts))

    def named(name, value, **more):
        return replace(claim(value, **more), claim=name)

    others = [claim(0.1, effect=9, alternatives={"untuned": 10}), claim(0, untested="one model")]
    decided = named("weak", 5), named("strong", 9), named("no", -9), named("tiny", 0.1, effect=9)
    assert said(*decided, *others, claim(0.1), claim(-9, source="")) == (
        'On Toy, two of its seven claims hold (such as "strong"), one is contradicted ("no"), one '
        'is smaller than published ("tiny"), one is fragile (it is smaller than published in the '
        "main analysis), one is inconclusive and one is "
        "untested."
    )
    assert said(*[claim(0.1)] * 13) == "On Toy, all 13 of its claims are inconclusive."
    assert said(claim(9, source="")) == 'On Toy, its one question holds ("A beats B").'
    assert said() == "It is measured on Toy, and judges no claim."


def test_a_note_names_each_analysis_that_turns_the_answer_once():
    others = {"without a fold: 1": -1, "untuned": 2, "without a fold: 2": -1, "by ear": -1}
    row = alone(9, effect=2, alternatives=others)
    assert row.notes == ["holds in the main analysis, but not without a fold (1, 2); by ear"]
    assert alone(9, effect=2, alternatives={"untuned": 2}).notes[0] == "not larger untuned"


def test_the_readmes_findings_are_those_of_the_published_ledger():
    root = Path(__file__).parents[2]
    with (root / "reports/open/claims.csv").open(encoding="utf-8") as file:
        rows = {row["id"]: row for row in csv.DictReader(file)}
    cut, right = (float(rows[k]["measured"]) for k in ("words.combination_helps", "phrases.large"))
    saved = float(rows["continuous.whole-helps"]["measured"])
    findings = {
        f"errors by {cut:.0f}%": ("words.combination_helps", "holds"),
        "not clearly a better partner": ("words.beats_3state", "inconclusive"),
        "shows no lead": ("endpoints.best_digits", "inconclusive"),
        f"saves {saved:.1f}% of the errors": ("continuous.whole-helps", "holds"),
        "worse than an HMM": ("malcom.diphones", "contradicted"),
        f"give {right:.1f}% accuracy": ("phrases.large", "holds"),
        "saves little of the search": ("phrases.saving", "contradicted"),
    }
    for words, (claim, verdict) in findings.items():
        assert (
            words in (root / "README.md").read_text("utf-8") and rows[claim]["verdict"] == verdict
        )


@pytest.mark.parametrize("seed", range(5))
def test_holm_agrees_with_statsmodels(seed):
    p = (np.random.default_rng(seed).uniform(size=1 + 3 * seed) ** 3).round(2).tolist()
    assert holm(p) == pytest.approx(multipletests(p, method="holm")[1].tolist())
