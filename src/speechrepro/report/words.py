"""The section on Richardson 2000."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from speechrepro.corpus.about import About
from speechrepro.report.section import published, write_section
from speechrepro.report.tables import Table, interval


def write(folder: Path, results: Mapping[str, Any], corpus: About) -> None:
    paper = published("richardson2000")
    systems = results["systems"]
    sizes = list(next(iter(systems.values())))
    rows = []
    for name, scores in systems.items():
        count = f"{results['parameters'][name] / 1000:.0f}k"
        rows.append([name, "ours", *(f"{scores[size]['wer']:.2f}" for size in sizes), count])
        if wer := paper["wer"].get(name):
            cells = [f"{wer[int(size)]:.2f}" if int(size) in wer else "" for size in sizes]
            rows.append([name, "published", *cells, f"{paper['parameters'][name]}k"])
    counts = [
        [name, size, str(s["errors"]), str(s["words"]), interval(s["ci95"]), f"{s['oracle']:.2f}"]
        for name, scores in systems.items()
        for size, s in scores.items()
    ]
    tables = [
        Table("table2", "Table 2: WER (%)", ["model", "source", *sizes, "parameters"], rows),
        Table("counts", "Counts", ["model", "size", "errors", "words", "95%", "oracle"], counts),
    ]
    wers = {
        name: {size: s["wer"] for size, s in scores.items()} for name, scores in systems.items()
    }
    write_section(folder, paper, corpus, metrics={"wer": wers}, tables=tables)
