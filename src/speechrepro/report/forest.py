"""The forest plot: every claim of every paper, with its interval and the published effect."""

import re
import textwrap
from collections.abc import Callable, Sequence
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path
from matplotlib.ticker import MaxNLocator

from speechrepro.report.figures import COLOURS, new_figure, save_figure
from speechrepro.report.rounding import estimate_text
from speechrepro.report.section import Section
from speechrepro.report.verdict import Verdict

_BLUE, _RED, *_, _GREY = COLOURS
_COLOURS = {"holds": _BLUE, "contradicted": _RED}
_OURS: dict[str, Any] = {"marker": "o", "ms": 3.5}
_PUBLISHED: dict[str, Any] = {"marker": "D", "ms": 4, "mfc": "none", "mew": 0.6}
# In points: the page, a line of text, the ends of the axis, and the column of outcomes.
_WIDTH, _LINE, _LEFT, _RIGHT, _OUTCOME = 450, 8.8, 272, 400, 406
_FAMILY = ["STIXGeneral", "DejaVu Sans"]  # both come with matplotlib, and the first is narrow
_MINUS = "\N{MINUS SIGN}"
_REACH = 100  # per cent; the shared axis goes no further, so that one row cannot squeeze the rest
_STRETCHED = [-_REACH, -20, -5, 0, 5, 20, _REACH]  # its ticks, if it needs all of that


def is_error_change(verdict: Verdict) -> bool:
    """Whether it claims that some per cent of a rival's errors are saved, by its own wording."""
    relative = re.search(r"per ?cent|%", verdict.quantity, re.IGNORECASE)
    errors = re.search(r"\b([Ee]rrors?|[A-Z]+ER|frames out)\b", verdict.quantity)
    in_points = re.search(r"\bpoints\b", verdict.quantity)
    return bool(relative and errors and not in_points) and (verdict.bound, verdict.side) == (0, 1)


def save_forest(sections: Sequence[Section], folder: Path) -> None:
    figure = draw_forest(sections)
    with rc_context({"text.hinting": "no_hinting"}):  # so that lines are as wide as was measured
        figure.savefig(folder / "forest.png", dpi=200)  # finer than the others, for its small type
    save_figure(figure, folder / "forest.pdf")


def draw_forest(sections: Sequence[Section]) -> Figure:
    """It is as wide as an article's text. Shapes and words tell all that colours do."""
    sheet = _Sheet()
    shared = [(s, [v for v in s.claims("paper") if is_error_change(v)]) for s in sections]
    others = [(s, v) for s in sections for v in s.claims("paper") if not is_error_change(v)]
    if shared := [(section, verdicts) for section, verdicts in shared if verdicts]:
        _draw_shared(sheet, shared)
    if others:
        sheet.heading("Other quantities, each on its own scale")
        for section, verdict in others:
            _draw_apart(sheet, section, verdict)
    _draw_key(sheet)
    return sheet.finished()


class _Sheet:
    """A figure that is written from the top down, in points."""

    def __init__(self) -> None:
        self.figure, self.axes = new_figure()
        self.y = 0.0

    def text(self, x: float, y: float, text: str, size: float = 8, **style: Any) -> None:
        self.axes.text(x, y, text, size=size, family=_FAMILY, va="center_baseline", **style)

    def line(self, x: Sequence[float], y: Sequence[float], **style: Any) -> None:
        self.axes.plot(x, y, **{"color": "black", "lw": 0.5, "solid_capstyle": "butt", **style})

    def write(
        self, x: float, text: str, end: float = _LEFT - 4, lines: int = 2, **style: Any
    ) -> None:
        """Text that would pass `end` is wrapped, and cut short after so many `lines`."""
        font = FontProperties(
            family=_FAMILY, size=style.get("size", 8), weight=style.get("weight", 400)
        )
        for letters in range(140, 12, -4):
            wrapped = textwrap.wrap(text, letters, max_lines=lines, placeholder="...")
            if all(x + sum(_width(c, font) for c in line) <= end for line in wrapped):
                break
        for line in wrapped or [""]:
            self.text(x, self.y + _LINE / 2, line, **style)
            self.y += _LINE

    def heading(self, text: str) -> None:
        self.y += 3
        self.write(2, text, size=9, weight="bold")
        self.line([2, _WIDTH - 2], [self.y + 1.5] * 2)
        self.y += 3

    def finished(self) -> Figure:
        self.figure.set_layout_engine(None)  # with "none", saving would draw it twice
        self.figure.set_size_inches(_WIDTH / 72, self.y / 72)
        self.axes.set(position=(0, 0, 1, 1), xlim=(0, _WIDTH), ylim=(self.y, 0))
        self.axes.set_axis_off()
        return self.figure


@cache
def _width(letter: str, font: FontProperties) -> float:
    """What it adds to a line, in points. A space has a width only between other letters."""
    measure = partial(text_to_path.get_text_width_height_descent, prop=font, ismath=False)
    return measure(f"|{letter}|")[0] - measure("||")[0]


def _values(verdict: Verdict) -> list[float]:
    values = verdict.bound, verdict.measured, verdict.ci_low, verdict.ci_high, *verdict.effects
    return [value for value in values if value is not None and np.isfinite(value)]


def _draw_shared(sheet: _Sheet, groups: Sequence[tuple[Section, Sequence[Verdict]]]) -> None:
    values = [value for _, verdicts in groups for v in verdicts for value in _values(v)]
    ends = np.clip([min(values) - 1, max(values) + 1], -_REACH, _REACH)
    ticks = MaxNLocator(6, steps=[1, 2, 2.5, 5, 10], integer=True).tick_values(*ends)
    if stretched := bool(np.ptp(ticks) >= 2 * _REACH):
        ticks = _STRETCHED
    limits = ticks[0], ticks[-1]

    def place(values: Any) -> Any:
        at, ends = (np.arcsinh(np.divide(x, 5)) if stretched else x for x in (values, limits))
        return np.interp(at, ends, (_LEFT, _RIGHT))

    sheet.heading("Relative changes in error" + ", on an axis that is stretched near 0" * stretched)
    for section, verdicts in groups:
        sheet.y += 2
        sheet.write(2, f"{section.paper}, on {section.corpus.label}", _WIDTH, weight="bold")
        top = sheet.y
        for verdict in verdicts:
            start = sheet.y
            sheet.write(8, verdict.claim)
            _draw_row(sheet, (start + sheet.y) / 2, verdict, place, limits)
        for tick in ticks:
            colour = "#dddddd" if tick else "black"
            sheet.line([place(tick)] * 2, [top, sheet.y], color=colour, zorder=1)
    sheet.line([_LEFT, _RIGHT], [sheet.y] * 2)
    for tick in ticks:
        sheet.text(place(tick), sheet.y + 6, f"{tick:g}".replace("-", _MINUS), ha="center")
    label = "errors saved (%); above 0 is as claimed"
    sheet.text((_LEFT + _RIGHT) / 2, sheet.y + 15, label, ha="center")
    sheet.y += 20


def _draw_apart(sheet: _Sheet, section: Section, verdict: Verdict) -> None:
    sheet.y += 1.5
    top, values = sheet.y, _values(verdict)
    limits = min(values), max(values)
    place = partial(np.interp, xp=limits, fp=(_LEFT + 4, _RIGHT - 4))
    sheet.write(2, verdict.claim)
    quantity = re.split("[,;] ", verdict.quantity)[0]
    synthetic = " (synthetic speech)" * ("synthetic speech" in verdict.corpus)
    sheet.write(8, f"{section.paper}{synthetic}: {quantity}", lines=1, size=7, color=_GREY)
    y = top + _LINE / 2
    sheet.line([place(verdict.bound)] * 2, [y - 4, y + 4])
    _draw_row(sheet, y, verdict, place, limits)
    numbers = f"{estimate_text(verdict)}; claimed {verdict.claimed}"
    sheet.text(
        (_LEFT + _RIGHT) / 2,
        y + _LINE,
        numbers.replace("-", _MINUS),
        size=7,
        ha="center",
        color=_GREY,
    )


def _draw_row(
    sheet: _Sheet,
    y: float,
    verdict: Verdict,
    place: Callable[[Any], Any],
    limits: tuple[float, float],
) -> None:
    """`place` puts a value on the page. An arrowhead stands for what lies beyond the `limits`."""
    colour = _COLOURS.get(verdict.outcome, _GREY)
    ends = [end for end in (verdict.ci_low, verdict.ci_high) if end is not None]
    for values, style in (
        (ends, {"color": colour, "lw": 1.3}),
        ([verdict.measured], {"color": colour, **_OURS}),
        (verdict.effects, {"ls": ":", **_PUBLISHED}),
    ):
        sheet.line(place(values), [y] * len(values), **style | _marks_inside(values, limits))
    if min(_values(verdict)) < limits[0]:
        sheet.line([_LEFT], [y], color=colour, marker="<", ms=3.5)
    if max(_values(verdict)) > limits[1]:
        sheet.line([_RIGHT], [y], color=colour, marker=">", ms=3.5)
    weight = "bold" if verdict.decided else "normal"
    sheet.text(_OUTCOME, y, verdict.outcome, color=colour, weight=weight)


def _marks_inside(values: Sequence[float], limits: tuple[float, float]) -> dict[str, Any]:
    return {"markevery": [i for i, value in enumerate(values) if limits[0] <= value <= limits[1]]}


def _draw_key(sheet: _Sheet) -> None:
    y = sheet.y + _LINE
    sheet.line([2, _WIDTH - 2], [sheet.y + 2] * 2)
    sheet.line([8, 18, 28], [y] * 3, color=_GREY, lw=1.3, markevery=[1], **_OURS)
    sheet.text(32, y, "ours, with its 95% interval")
    sheet.line([140], [y], **_PUBLISHED)
    sheet.text(147, y, "published")
    sheet.line([200] * 2, [y - 4, y + 4])
    sheet.text(205, y, "the claim's bound")
    sheet.line([284], [y], color=_GREY, marker="<", ms=3.5)
    sheet.text(291, y, "runs off the axis")
    sheet.y = y + _LINE
