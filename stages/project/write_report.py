"""Join the studies' sections into reports/<suite>."""

from pathlib import Path

from speechrepro.report.document import write_report
from speechrepro.report.section import Section
from speechrepro.tracking.record import Record
from stages.run import Run


def main(run: Run) -> None:
    sections = run.input("../sections")
    studies = [study for study, part in run.param(f"suites.{run.suite}").items() if part]
    records = [
        Record.load(path)
        for study in studies
        for path in sorted(run.folder.parent.glob(f"{study}/runs/*.json"))
    ]
    folder = run.output(Path("reports", run.suite))
    write_report(
        folder,
        run.suite,
        [Section.load(sections / study) for study in studies],
        [(r.study, r.stage.name, r.stage.metrics) for r in records],
        run.record.tags.get("mlflow.source.git.commit", "unknown")[:12]
        + (" with edits" if run.record.tags.get("code") == "edited" else ""),
    )
    run.attach(folder / "claims.csv", folder / "metrics.json", folder / "README.md")
