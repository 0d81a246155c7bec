import math
import re
from pathlib import Path

import pytest
from scipy import stats
from statsmodels.stats.power import TTestPower

from speechrepro.corpus.about import About
from speechrepro.report.claims import Claim, judge
from speechrepro.report.section import Section
from speechrepro.report.summary import outcome, sentence
from speechrepro.scoring.significance import Estimate


def claim(value, error=1.0, count=1001, source="Table 1", **rest):
    return Claim("c", "A beats B", "cut", "1", Estimate(value, error, count), source=source, **rest)


def alone(*arguments, **options):
    return judge([claim(*arguments, **options)], "toy")[0]


@pytest.mark.parametrize(
    ("value", "options", "verdict", "size", "word"),
    [
        (5, {}, "holds", "", "holds"),
        (5, {"effect": 6}, "holds", "consistent", "holds"),
        (16.9, {"effect": 5.9}, "holds", "larger", "holds, larger"),
        (5, {"effect": (12, 21)}, "holds", "smaller", "holds, smaller"),
        (22, {"effect": (12, 21)}, "holds", "consistent", "holds"),
        (-5, {"effect": 2}, "contradicted", "smaller", "contradicted"),
        (2, {"error": 3.7, "effect": 22.9}, "inconclusive", "smaller", "smaller or absent"),
        (1, {"effect": 2}, "inconclusive", "consistent", "open"),
        (0, {"error": 0}, "inconclusive", "", "open"),
        (3, {"error": math.inf, "effect": 9}, "inconclusive", "consistent", "open"),
        (-9, {"above": -math.inf, "below": 1, "effect": -2}, "holds", "larger", "holds, larger"),
        (30, {"above": 12, "below": 21}, "contradicted", "", "contradicted"),
        (5, {"alternatives": {"untuned": -0.4}}, "holds", "", "fragile"),
        (
            1,
            {"effect": 9, "alternatives": {"a": -1}},
            "inconclusive",
            "smaller",
            "smaller, fragile",
        ),
    ],
)
def test_direction_and_size_are_answered_apart(value, options, verdict, size, word):
    found = alone(value, **options)
    assert (found.verdict, found.size, outcome(found)) == (verdict, size, word)
    assert found.decided == (word not in ("open", "fragile", "smaller, fragile"))


def test_only_an_analysis_that_turns_the_sign_is_named():
    others = {"untuned": 49, "without a": 51, "without b": 3}
    assert alone(60, above=50, alternatives=others).fragile == "untuned; without b"
    assert alone(40, above=50, alternatives=others).fragile == "without a"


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


def test_the_sentence_counts_each_outcome_and_quotes_what_is_contradicted():
    short = [claim(0.1, effect=9), claim(0.1, effect=9, alternatives={"untuned": -1})]
    claims = [claim(9), claim(9, effect=2), claim(-9), *short, claim(0.1), claim(-9, source="")]
    section = Section(Path(), "", "", "", [], About("Toy", ""), {}, [], {}, judge(claims, "toy"))
    assert sentence(section) == (
        'Of its 6 claims, on Toy, 2 hold (1 larger than published), 1 is contradicted ("A beats '
        'B"), 1 falls short of the published effect and 2 stay open (1 smaller than published, '
        "with a fragile sign)."
    )


def test_the_readme_repeats_the_published_sentences():
    root = Path(__file__).parents[2]
    report, readme = ((root / p).read_text() for p in ("reports/open/README.md", "README.md"))
    sentences = re.findall(r"^- \*\*.*Of its .*", report, re.MULTILINE)
    assert sentences
    assert [line for line in sentences if line not in readme] == []
