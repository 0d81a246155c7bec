"""The tables of the section on Chueh 2006."""

from collections.abc import Sequence

from speechrepro.report.tables import Table, interval, p_text
from speechrepro.scoring.significance import paired_test, percent_saved
from speechrepro.studies.continuous.published import RATES, REDUCTIONS
from speechrepro.studies.continuous.results import MAIN, UNITS, Results, Scores

NAMES = {
    "baseline": "Baseline",
    "ngram": "N-gram",
    "transition": "Trans.",
    "first": "Obs1",
    "transition+first": "Trans. + Obs1",
    "ngram+transition": "N-gram + Trans.",
    "ngram+first": "N-gram + Obs1",
    "maxent": "All",
    "maxent-gis": "All, by iterative scaling",
    "maxent-lbfgs": "All, by L-BFGS",
    "maxent-one-competitor": "All, one competitor",
    "maxent-six-groups": "All six groups of eqs. 11-16",
}
_FULL = {
    "full-flat": "Two passes, adapted to each speaker",
    "full-flat-first-pass": "First pass alone",
    "full-bigram": "Two passes, adapted to each speaker",
    "full-alone": "Each sentence alone, as by speechrepro recognize",
    "full-alone-telephone": "Each sentence alone, through a telephone channel",
}
CONDITIONS = {"test": "test set", "pooled": "all folds"}

SINGLE = ("ngram", "transition", "first")


def tables(results: Results) -> list[Table]:
    combined = [name for name in REDUCTIONS if name not in SINGLE]
    return [
        _rates("table1", "Table 1: one group of weights", SINGLE, results),
        _rates("table2", "Table 2: groups together", combined, results),
        _counts(results, results.widest),
        _full("flat", "The flat language model", results, flat=True),
        _full("bigram", "The bigram", results, flat=False),
        _folds(results),
    ]


def _rates(name: str, title: str, shown: Sequence[str], results: Results) -> Table:
    rows = []
    for unit in UNITS:
        for condition, systems in results.systems.items():
            baseline, *rates = (systems[system].of(unit) for system in ("baseline", *shown))
            cells = [f"{rate:.2f} ({percent_saved(baseline, rate):.1f})" for rate in rates]
            rows.append([unit.upper(), f"ours, {CONDITIONS[condition]}", f"{baseline:.2f}", *cells])
        cells = [f"{RATES[s].of(unit)} ({REDUCTIONS[s].of(unit)})" for s in shown]
        rows.append([unit.upper(), "published", str(RATES["baseline"].of(unit)), *cells])
    note = (
        "Syllable, character and word error rates in per cent, with the bigram. In brackets is the "
        "relative reduction from the baseline."
    )
    return Table(
        name, title, ["rate", "source", *map(NAMES.__getitem__, ["baseline", *shown])], rows, note
    )


def _count_cells(scores: Scores) -> list[str]:
    counts = scores.substitutions, scores.deletions, scores.insertions, scores.words
    return [f"{scores.wer:.2f}", interval(scores.ci95), *map(str, counts)]


_COUNT_HEADER = ["WER (%)", "95% interval", "sub.", "del.", "ins.", "words"]


def _counts(results: Results, condition: str) -> Table:
    baseline, rows = results.systems[condition]["baseline"], []
    for name, scores in results.systems[condition].items():
        rest = ["", "", ""]
        if curves := results.folds[MAIN].curves.get(name):
            p = paired_test(baseline.unit_errors, scores.unit_errors)
            rest = [p_text(p), str(curves.step), f"{curves.objective[-1]:.4f}"]
        rows.append([NAMES[name], *_count_cells(scores), *rest])
    note = (
        f"p is the uncorrected paired test against the baseline, over {baseline.units}. The "
        "step that dev chose, and the objective after the last step, are those of the main fold."
    )
    header = ["system", *_COUNT_HEADER, "p", "step", "objective"]
    return Table("counts", f"Every system, on {CONDITIONS[condition]}", header, rows, note)


def _full(name: str, title: str, results: Results, *, flat: bool) -> Table:
    rows = [
        [label, *_count_cells(results.full[system])]
        for system, label in _FULL.items()
        if ("flat" in system) == flat
    ]
    title = f"{title}, with models trained on all the speech that is not test"
    return Table(name, title, ["decoding of the test set", *_COUNT_HEADER], rows)


def _folds(results: Results) -> Table:
    rows = [
        [name, f"{f.search.weight:g}", f"{f.search.penalty:g}", str(f.trained_on)]
        for name, f in results.folds.items()
    ]
    header = ["fold", "language weight", "insertion penalty", "lists trained on"]
    return Table("folds", "What dev chose in each fold", header, rows, " ".join(results.notes))
