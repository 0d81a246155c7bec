"""The tables of what dev chose."""

from collections.abc import Sequence

from speechrepro.report.tables import Table
from speechrepro.studies.common.choosing import on_edge
from speechrepro.studies.continuous.interpolated import SHARES
from speechrepro.studies.continuous.lists import PENALTIES, TRANSITIONS, WEIGHTS
from speechrepro.studies.continuous.names import METHODS, NAMES
from speechrepro.studies.continuous.published import REDUCTIONS, as_published
from speechrepro.studies.continuous.results import INTERPOLATED, MAIN, TUNED, Curves, Results

_STAR = "A star marks a choice on the edge of its grid."


def _chosen(value: float, grid: Sequence[float]) -> str:
    return f"{value:g}{'*' * on_edge(value, grid)}"


def _step(curves: Curves) -> str:
    last = len(curves.dev_risk) - 1
    return f"{curves.step} of {last}{'*' * (0 < curves.step == last)}"


def choices(results: Results, table: str) -> Table:
    joints = {"baseline": as_published("maxent"), TUNED: "", INTERPOLATED: "", "ml": "ml+maxent"}
    rows, notes = [], ["The baseline's step is that of the paper's method."]
    for name, fold in results.folds.items():
        own, where = fold.choices, f"In {name}, dev" if len(results.folds) > 1 else "Dev"
        for system, joint in joints.items():
            if search := own.searches.get(system):
                weights = _chosen(search.weight, WEIGHTS), _chosen(search.penalty, PENALTIES)
                moves = _chosen(search.transitions, TRANSITIONS) * (system in (TUNED, "ml"))
                trained = str(own.trained_on) * (system == "baseline")
                step = _step(own.curves[joint]) if joint else ""
                rows.append([name, NAMES[system], *weights, moves, step, trained])
        if last := [NAMES[s] for s, curves in own.curves.items() if _step(curves).endswith("*")]:
            notes.append(f"{where} kept the last step of: {'; '.join(last)}.")
        if own.share is not None:
            notes.append(
                f"The adaptation text's share of the mixed bigram is {_chosen(own.share, SHARES)}."
            )
        if left := max(own.listed - own.trained_on, 0):
            notes.append(
                f"{left:,} of the {own.listed:,} training lists of {name} are left out, since the "
                "reference has an unknown word, or does not fit the recording."
            )
        if 0 < own.near < own.trained_on:
            notes.append(f"{own.near:,} lists are near: their reference is within reach.")
    header = ["fold", "system", "language weight", "insertion penalty", "transition weight"]
    header += ["step of All", "lists trained on"]
    notes += [_STAR] * ("*" in "".join([*notes, *map("".join, rows)])) + results.notes
    return Table(table, "What dev chose", header, rows, " ".join(notes), stub=2)


def widths(results: Results) -> Table:
    own = results.folds[MAIN].choices
    methods = [method for method in METHODS if as_published("maxent", method) in own.curves]
    rows = [
        [NAMES[system], *(_chosen(own.curves[m + system].width, own.widths) for m in methods)]
        for system in REDUCTIONS
    ]
    note = f"Each is a multiple of the priors in params.yaml. {_STAR * ('*' in str(rows))}"
    header = ["system", *map(METHODS.__getitem__, methods)]
    return Table("widths", "The width of the prior that dev chose", header, rows, note.strip())
