from importlib import import_module
from pathlib import Path

import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

from speechrepro.corpus.about import About
from speechrepro.report.claims import Claim, judge
from speechrepro.report.forest import draw_forest, is_error_change
from speechrepro.report.section import Section
from speechrepro.scoring.significance import Estimate


def section(name, claims):
    return Section(Path(name), name, "", "", [], About("Toy", ""), {}, [], {}, judge(claims, "Toy"))


def saved(value, quantity="errors saved (%)"):
    return Claim("a", "A beats B", quantity, "", Estimate(value, 1, 99), source="Table 1")


@pytest.fixture(scope="module")
def planned():
    def measured(study):
        plans = import_module(f"speechrepro.studies.{study}.plan").CLAIMS
        return section(study, [plan.measured(Estimate(1, 1, 9)) for plan in plans])

    return [*map(measured, ("words", "endpoints", "continuous", "malcom", "phrases"))]


def test_which_of_the_papers_claims_are_drawn_apart(planned):
    apart = [v.id for s in planned for v in s.claims("paper") if not is_error_change(v)]
    assert apart == [
        *("arbitrary_is_larger", "schemes_equivalent", "tongue_body", "dimensions", "bits_fixed"),
        *("small", "large", "saving", "any_length"),
    ]


def test_changes_in_error_share_the_labelled_axis_across_papers():
    sections = [section("a", [saved(10), saved(500, "bits saved (%)")]), section("b", [saved(40)])]
    (axes,) = draw_forest(sections).axes
    ticks = {t.get_text(): t.get_position()[0] for t in axes.texts}
    dots = [line.get_xdata()[0] for line in axes.lines if line.get_marker() == "o"]
    assert dots[:2] == pytest.approx([ticks["10"], ticks["40"]])
    assert "100" not in ticks and "500.0 (498.0 to 502.0); claimed above 0" in ticks


def test_an_axis_that_reaches_both_ends_gives_small_effects_room():
    (axes,) = draw_forest([section("a", [saved(-99), saved(5), saved(99)])]).axes
    ticks = {t.get_text(): t.get_position()[0] for t in axes.texts}
    dots = [line.get_xdata()[0] for line in axes.lines if line.get_marker() == "o"]
    assert dots[1] == pytest.approx(ticks["5"])
    assert ticks["5"] - ticks["0"] > (ticks["100"] - ticks["0"]) / 5


def test_an_estimate_beyond_the_axis_is_an_arrowhead_and_no_dot():
    (axes,) = draw_forest([section("a", [saved(-300)])]).axes
    dot, _ = (line for line in axes.lines if line.get_marker() == "o")  # the second is the key's
    assert dot.get_markevery() == []
    assert [line.get_marker() for line in axes.lines].count("<") == 2


def test_the_plot_fits_a_page_and_no_claim_runs_into_its_axis(planned):
    figure = draw_forest(planned)
    figure.set_dpi(600)
    renderer, (axes,) = FigureCanvasAgg(figure).get_renderer(), figure.axes
    assert figure.get_figwidth() < 6.5 and figure.get_figheight() < 8.7
    assert min(text.get_fontsize() for text in axes.texts) >= 7
    left = min(line.get_xdata()[0] for line in axes.lines if line.get_color() == "#dddddd")
    claims = [text for text in axes.texts if text.get_position()[0] == 8]
    ends = [text.get_window_extent(renderer).x1 * 72 / figure.dpi for text in claims]
    assert len(ends) > 30 and max(ends) < left
