"""The tables of the section on Chueh 2006."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from speechrepro.report.tables import Cell, Table, interval_cell, number_cell
from speechrepro.scoring.significance import percent_saved, relative_cut
from speechrepro.studies.continuous.choices import choices, widths
from speechrepro.studies.continuous.claims import gain
from speechrepro.studies.continuous.names import FULL, NAMES
from speechrepro.studies.continuous.paper import PAPER
from speechrepro.studies.continuous.published import RATES, REDUCTIONS, SINGLE, as_published
from speechrepro.studies.continuous.results import (
    INTERPOLATED,
    MAIN,
    UNITS,
    Results,
    Scores,
    base,
)

CONDITIONS = {"test": "test set", "pooled": "all folds"}


def tables(results: Results, small: str) -> list[Table]:
    """`small` is the corpus of the task with a small vocabulary."""
    combined, judged = [name for name in REDUCTIONS if name not in SINGLE], results.judged
    first = [
        _rates(1, "Error rates (%) with one group of weights", SINGLE, judged),
        _rates(2, "Error rates (%) with groups of weights together", combined, judged),
        _counts(judged),
        *([_groups(judged)] if judged.folds[MAIN].groups else []),
        *([choices(judged, "choices")] if results.large else []),
        *([widths(judged)] if judged.folds[MAIN].choices.widths else []),
    ]
    second = [
        *([replace(_counts(results), name="small")] if results.large else []),
        _full("flat", "WER with the flat language model", results, flat=True),
        _full("bigram", "WER with the bigram", results, flat=False),
        _gains(results),
        choices(results, "folds"),
    ]
    if results.large:
        second = [
            replace(t, title=f"Small vocabulary: {_lower(t.title)}", corpus=small) for t in second
        ]
    return [*first, *second, *([_english(results)] if results.english else [])]


def _lower(title: str) -> str:
    return title if title.startswith("WER") else title[0].lower() + title[1:]


def _rates(number: int, title: str, shown: Sequence[str], results: Results) -> Table:
    methods, rows = {"paper's method": list(map(as_published, shown)), "our settings": shown}, []
    for unit in UNITS:
        for method, condition in product(
            methods, results.systems if unit in ("per", "wer") else []
        ):
            systems = results.systems[condition]
            baseline, *rates = (systems[s].of(unit) for s in ("baseline", *methods[method]))
            cells = [f"{rate:.2f} ({percent_saved(baseline, rate):.1f})" for rate in rates]
            source = f"{method}, {CONDITIONS[condition]}"
            rows.append([unit.upper(), source, f"{baseline:.2f}", *cells])
        if unit != "per":
            cells = [f"{RATES[s].of(unit)} ({REDUCTIONS[s].of(unit)})" for s in shown]
            rows.append([unit.upper(), "published", str(RATES["baseline"].of(unit)), *cells])
    note = (
        "Word error rates in per cent; phone error rates stand for the paper's syllables and "
        "characters. In brackets is the relative reduction from the baseline. The paper's method "
        "has every list, one competitor and iterative scaling; our settings are those of "
        "params.yaml. Trans. is the transition weights, and Obs1 the first-order observation "
        "weights. Published rows are on the paper's corpus."
    )
    names = (Cell(f"maximum entropy: {NAMES[system]}", NAMES[system]) for system in shown)
    table = Table(
        f"table{number}",
        title,
        ["rate", "source", NAMES["baseline"], *names],
        rows,
        note,
        source=f"Table {number}",
        paper=PAPER["paper"],
        narrow=True,
    )
    widest = [row for row in rows if row[1].endswith(("published", CONDITIONS[results.widest]))]
    return table.showing(table.header, widest).in_panels("source", ["published"])


def count_cells(scores: Scores) -> list[str]:
    counts = scores.substitutions, scores.deletions, scores.insertions, scores.words
    return [number_cell(scores.wer), interval_cell(scores.ci95), *map(str, counts)]


COUNT_HEADER = [
    Cell("WER: %", "WER (%)"),
    Cell("WER: 95% interval", "95% interval"),
    *(Cell(f"errors: {kind}", kind) for kind in ("sub.", "del.", "ins.")),
    "words",
]


def _counts(results: Results) -> Table:
    rows, condition = [], results.widest
    for name, scores in results.systems[condition].items():
        rest = ["", "", "", ""]
        if curves := results.folds[MAIN].choices.curves.get(name):
            rest[2:] = str(curves.step), number_cell(curves.objective[-1], 3)
        if name != "baseline":
            cut = gain(results, name, [base(name)])
            rest[:2] = f"{cut.value:.1f}", interval_cell(cut.ci95)
        rows.append([NAMES[name], *count_cells(scores), *rest])
    note = (
        "ML is maximum likelihood on the adaptation speech, with no seed model. The WER's interval "
        "is over speakers. A gain is the relative reduction in errors from the baseline, or for "
        "the last row from ML. Dev chose the step, and the objective is that after the last one."
    )
    if len(results.folds) > 1:
        note += " Those two are the main fold's; a gain's interval counts the spread between folds."
    if results.vocabulary:
        note += f" The vocabulary lacks {results.unknown:.1f}% of the test's words."
    gains = Cell("gain: %", "gain (%)"), Cell("gain: 95% interval", "gain's interval")
    header = ["system", *COUNT_HEADER, *gains, "step", "objective"]
    return Table(
        "counts", f"Word errors of every system ({CONDITIONS[condition]})", header, rows, note
    )


def _full(name: str, title: str, results: Results, *, flat: bool) -> Table:
    rows = [
        [label, *count_cells(results.full[system])]
        for system, label in FULL.items()
        if ("flat" in system) == flat and system in results.full
    ]
    note = "The models are trained on all the speech that is not test."
    return Table(name, title, ["decoding of the test set", *COUNT_HEADER], rows, note)


def _gains(results: Results) -> Table:
    papers = map(as_published, [*SINGLE, "maxent"])
    shown, rows = ["baseline", *papers, "maxent", "ml", "ml+maxent"], []
    for name, fold in results.folds.items():
        errors = {system: sum(fold.errors["wer"][system]) for system in shown}
        cells = [
            f"{count} ({percent_saved(errors[base(system)], count):.1f})"
            if system in fold.choices.curves
            else str(count)
            for system, count in errors.items()
        ]
        rows.append([name, str(len(fold.words)), str(sum(fold.words)), *cells])
    note = "In brackets is the relative reduction from the baseline, or from ML."
    header = ["fold", results.units, "words", *(NAMES[system] for system in shown)]
    table = Table("gains", "Word errors in each fold", header, rows, note)
    header, *rows = map(list, zip(header, *rows, strict=True))
    return table.showing(header, rows)


def _groups(results: Results) -> Table:
    fold, rows = results.folds[MAIN], []
    systems = ["baseline", *map(as_published, [*SINGLE, "maxent"]), "maxent", INTERPOLATED, "ml"]
    members = {name: np.equal(fold.groups, name) for name in sorted(set(fold.groups))}
    for system in filter(fold.errors["wer"].__contains__, systems):
        rows.append([NAMES[system]])
        for own in members.values():
            words, errors, before = (
                np.array(counts)[own]
                for counts in (
                    fold.words,
                    fold.errors["wer"][system],
                    fold.errors["wer"]["baseline"],
                )
            )
            cut = relative_cut([before], errors, results.units)
            saved = (
                "" if system == "baseline" else f"{cut.value:.1f} ({interval_cell(cut.ci95, 1)})"
            )
            rows[-1] += [number_cell(100 * errors.sum() / words.sum()), saved]
    header = [f"{name}: {column}" for name in members for column in ("WER (%)", "gain (%)")]
    sizes = " and ".join(f"{own.sum()} {name}" for name, own in members.items())
    note = (
        f"The test speakers are {sizes}. A gain is the relative reduction in errors from the "
        "baseline, with a 95% interval over speakers. No claim is judged on a group."
    )
    return Table("groups", "Word errors of each group of speakers", ["system", *header], rows, note)


def _english(results: Results) -> Table:
    names = {"english": "Ours, with the general bigram", "pocketsphinx": "PocketSphinx's own"}
    rows = [[names[name], *count_cells(scores)] for name, scores in results.english.items()]
    note = (
        "Each sentence is heard alone, as by speechrepro recognize. Ours is trained on all of "
        "Mini LibriSpeech, and its weights were chosen on dev-clean. PocketSphinx has its own "
        "acoustic model, its whole trigram and its default settings. The interval is over speakers."
    )
    title, corpus = "WER on read English", "LibriSpeech, a sample of test-clean"
    return Table("english", title, ["recogniser", *COUNT_HEADER], rows, note, corpus)
