"""The section on Chueh 2006."""

from pathlib import Path

from speechrepro.corpus.about import About
from speechrepro.report.section import write_section
from speechrepro.studies.continuous import figures, own_report
from speechrepro.studies.continuous.claims import claims
from speechrepro.studies.continuous.paper import PAPER
from speechrepro.studies.continuous.results import JOINT, MAIN, Results, Unit
from speechrepro.studies.continuous.tables import CONDITIONS, tables


def write(folder: Path, results: Results, corpus: About, small: About) -> None:
    """`corpus` is that of the judged task, which may be the `small` one."""
    judged = results.judged
    where = f"{corpus.label}, {CONDITIONS[judged.widest]}" if len(judged.folds) > 1 else ""
    write_section(
        folder,
        PAPER,
        corpus,
        metrics=_metrics(results),
        tables=tables(results, small.label) + own_report.tables(results.own),
        plots=[figures.oracle(judged), figures.training(judged)],
        claims=[*claims(judged, where), *own_report.claims(results.own)],
    )


def _rates(results: Results, *units: Unit) -> dict[str, object]:
    test = results.systems["test"]
    return {unit: {name: scores.of(unit) for name, scores in test.items()} for unit in units}


def _metrics(results: Results) -> dict[str, object]:
    metrics = _rates(results, "wer", "ser", "cer")
    metrics["wer_flat_lm"] = results.full.get(JOINT, results.full["full-flat"]).wer
    metrics["wer_full"] = {name.removeprefix("full-"): s.wer for name, s in results.full.items()}
    if pooled := results.systems.get("pooled"):
        metrics["wer_pooled"] = {name: scores.wer for name, scores in pooled.items()}
    if large := results.large:
        metrics["large"] = {
            "vocabulary": large.vocabulary,
            "unknown_words": large.unknown,
            "test_speakers": len(large.folds[MAIN].words) if large.units == "speakers" else 1,
            "dev_wer": large.folds[MAIN].choices.dev_wer,
            **_rates(large, "wer", "per"),
        }
    if english := results.english:
        ours, theirs = english["english"].wer, english["pocketsphinx"].wer
        metrics["english"] = {"wer": ours, "wer_pocketsphinx": theirs}
    if results.own:
        metrics["own"] = own_report.metrics(results.own)
    return metrics
