"""``python -m speechrepro.pipeline.guests SUITE FILE``: try the systems of a file on a suite.

DVC finds systems in params.yaml alone, so they stand there while their stages run. Their tables go
to a report that is named for the file's folder, and the suite's own report stays as it is.
"""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from io import StringIO
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML

from speechrepro.core.errors import InputError, exiting
from speechrepro.core.files import atomic, write_text
from speechrepro.pipeline.dvcfiles import read_stages
from speechrepro.pipeline.headlines import headlines
from speechrepro.pipeline.make import alone, retry
from speechrepro.pipeline.params import SHARED, load_params, load_yaml
from speechrepro.pipeline.progress import Progress, duration
from speechrepro.pipeline.provenance import describe
from speechrepro.pipeline.published import write_details
from speechrepro.report.document import write_report
from speechrepro.report.section import Section
from speechrepro.systems.system import STUDY_OF
from speechrepro.tracking.record import Entry, Record

_KINDS = "transcribers", "rescorers", "features"  # those that their study reports apart


@contextmanager
def _visiting(suite: str, systems: dict[str, Any]) -> Iterator[None]:
    path, yaml, text = Path("params.yaml"), YAML(), StringIO()
    yaml.preserve_quotes = True
    params = yaml.load(before := path.read_bytes().decode())
    params["suite"] = suite
    params["systems"] = dict(params["systems"]) | {kind: systems.get(kind, {}) for kind in _KINDS}
    yaml.dump(params, text)
    try:
        write_text(path, text.getvalue())
        yield
    finally:
        write_text(path, before)


def _added(section: Section) -> Section:
    """Without all that the study has anyway."""
    return replace(
        section,
        metrics={"own": section.metrics["own"]},
        tables=[table for table in section.tables if table.name in ("own", "failed")],
        verdicts=[verdict for verdict in section.verdicts if verdict.plan is None],
        captions={},
        departures=[],
        standing="These are our own questions about added systems, and are exploratory.",
    )


def run_guests(suite: str, file: Path) -> None:
    started, systems, name = time.time(), load_yaml(file), file.resolve().parent.name
    studies = sorted({STUDY_OF[kind] for kind in systems})
    with alone(), _visiting(suite, systems):
        params = load_params()
        names = [stage for stage, own in read_stages(params).items() if own.study in studies]
        progress = Progress(names, {}, 1)
        try:
            retried = retry(progress, Path("data", suite), names)
            if not (retried and progress.repro(["--keep-going", "check_params", *names])):
                raise InputError(
                    "the pipeline failed, as shown above; all that has finished is kept"
                )
        finally:
            progress.stop()
        sections = [_added(Section.load(Path("data", suite, "sections", s))) for s in studies]
        record = Record(SHARED, suite, Entry(name), started)
        record.tags, record.patch = describe(params)
        with atomic(Path("reports", name)) as scratch:
            write_report(scratch, suite, sections)
            write_details(scratch, record, studies, ())
    print(f"\nDone in {duration(time.time() - started)}.\n\n{headlines(name)}")
    print(f"The report is reports/{name}/index.html")


if __name__ == "__main__":
    with exiting():
        run_guests(sys.argv[1], Path(sys.argv[2]))
