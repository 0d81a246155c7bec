"""The table, claims and metrics of users' features."""

from collections.abc import Iterator, Mapping

from speechrepro.report.claims import Claim
from speechrepro.report.tables import Cell, Table, interval_cell, number_cell, p_cell
from speechrepro.studies.common.own_notes import failures, notes
from speechrepro.studies.malcom.results import OwnFeatures

_MEASURES = {
    "r": "MALCOM 1's r over codes",
    "held_out_r": "MALCOM 1's r on held-out frames",
    "pca_r": "principal components' r over codes",
    "diphones_error": "diphone errors (%)",
    "speakers_error": "speaker errors (%)",
}
_ASKED = "r", "diphones_error", "speakers_error"


def tables(systems: Mapping[str, OwnFeatures], voices: str) -> list[Table]:
    """`voices` is the corpus of speaker recognition."""
    rows = [
        [
            name,
            Cell(_MEASURES[row.measure], row.measure),
            number_cell(row.own.value, digits),
            interval_cell(row.own.ci95, digits),
            number_cell(row.cepstra, digits),
            number_cell(row.lead.value, digits),
            interval_cell(row.lead.ci95, digits),
            p_cell(row.lead.p_value(row.lead.value)),
            "" if own.cost is None else f"{own.cost:.2g}",
        ]
        for name, own in systems.items()
        for row in own.rows
        for digits in [1 if row.measure.endswith("error") else 3]
    ]
    note = [
        "Both sides have the same frames, seeds and sizes of map. A lead is positive where the "
        "features do better; its p is that of a paired t test, and is not corrected. r is the mean "
        "over the tongue body, or over all channels if none is named. Speaker errors are measured "
        f"on {voices}. The cost is processor seconds for a second of speech.",
        *notes(systems),
        *(f"{name}: {line}." for name, own in systems.items() for line in own.notes),
    ]
    header = ["features", "measure", "value", "95% interval", "with cepstra", "lead"]
    header += ["lead's interval", "p", "cost"]
    table = Table("own", "Added features in place of cepstra", header, rows, " ".join(note), stub=2)
    return [table] * bool(rows) + failures(systems)


def claims(systems: Mapping[str, OwnFeatures], voices: str) -> Iterator[Claim]:
    for name, own in systems.items():
        for row in (row for row in own.rows if row.measure in _ASKED):
            measure = _MEASURES[row.measure].removesuffix(" (%)")
            yield Claim(
                f"features_{name}_{row.measure}",
                f"{name} beats cepstra in {measure}",
                f"the lead in {measure}{' (points)' * (row.measure != 'r')}",
                "not measured",
                row.lead,
                corpus=voices * (row.measure == "speakers_error"),
                users=True,
            )


def metrics(systems: Mapping[str, OwnFeatures]) -> dict[str, dict[str, float]]:
    return {name: {row.measure: row.own.value for row in own.rows} for name, own in systems.items()}
