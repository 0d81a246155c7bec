"""The section on Hogden 1996."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from speechrepro.core.errors import InputError
from speechrepro.corpus.about import About
from speechrepro.report.claims import Claim
from speechrepro.report.section import Plot, write_section
from speechrepro.report.tables import Table
from speechrepro.studies.malcom import claims, figures, own_report, tables
from speechrepro.studies.malcom.paper import PAPER
from speechrepro.studies.malcom.results import (
    Bits,
    Correlations,
    Diphones,
    LeftOut,
    OwnFeatures,
    Proposed,
    Speakers,
)


def write(
    folder: Path,
    inversion: Correlations | LeftOut,
    more: Proposed,
    corpus: About,
    voices: About,
    trials: Path,
    own: Mapping[str, OwnFeatures],
) -> None:
    """`voices` is the corpus of speaker recognition, and `trials` the folder of its scores."""
    results = {"inversion": inversion, **dict(more)}
    absent = {name: found.reason for name, found in results.items() if isinstance(found, LeftOut)}
    if len(absent) == len(results):
        reasons = "".join(f"\n  {name}: {why}" for name, why in absent.items())
        raise InputError(f"{corpus.name} supports none of the experiments:{reasons}")
    metrics: dict[str, object] = {}
    shown: list[Table] = []
    plots: list[Plot] = []
    ledger: list[Claim] = []
    if isinstance(inversion, Correlations):
        shown += tables.inversion(inversion)
        plots.append(figures.figure2(inversion))
        ledger += claims.inversion(inversion)
        metrics |= _inversion_metrics(inversion)
    if isinstance(more.diphones, Diphones):
        shown.append(tables.diphones(more.diphones))
        if more.diphones.choices:
            shown.append(tables.choices(more.diphones))
        ledger += claims.diphones(more.diphones, corpus.label)
        metrics["diphone_error"] = {name: s.rate for name, s in more.diphones.systems.items()}
    if isinstance(more.coding, Bits):
        shown.append(tables.coding(more.coding))
        ledger += claims.coding(more.coding)
        metrics["bits_per_second"] = more.coding.rates
    if isinstance(more.speakers, Speakers):
        shown.append(tables.speakers(more.speakers, voices.label))
        metrics["speaker_error"] = {name: s.rate for name, s in more.speakers.systems.items()}
        if verified := more.speakers.verified:
            shown.append(tables.verification(verified, voices.label))
            plots.append(figures.det_curves(verified, trials, voices.label))
            ledger += claims.verification(verified, voices.label)
            metrics["speaker_hter"] = {name: s.hter for name, s in verified.systems.items()}
        added = f"Speaker recognition is measured on {voices.label}. {voices.description}"
        corpus = replace(corpus, description=f"{corpus.description} {added}")
    if own:
        shown += own_report.tables(own, voices.label)
        ledger += own_report.claims(own, voices.label)
        metrics["own"] = own_report.metrics(own)
    if absent:
        shown.append(Table("left_out", "Left out", ["experiment", "reason"], list(absent.items())))
    write_section(folder, PAPER, corpus, metrics=metrics, tables=shown, plots=plots, claims=ledger)


def _inversion_metrics(found: Correlations) -> dict[str, object]:
    methods = {row.method: found.means(found.row(row.method)) for row in found.rows}
    r = methods["malcom1"].get("r") if found.tongue_body else None
    return {"inversion": methods} | ({} if r is None else {"tongue_body_r": r})
