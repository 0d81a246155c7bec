"""Join the studies' sections into reports/<suite>, with the lock and the details of their run."""

import shutil
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML

from speechrepro.core.files import atomic, read_json, write_json
from speechrepro.report.document import write_report
from speechrepro.report.section import Section
from speechrepro.tracking.record import Record
from stages.project.absent import study_of
from stages.project.headlines import leading
from stages.provenance import COMMIT
from stages.run import Run

_TIMES = "wall_seconds", "cpu_seconds", "peak_memory_mb"


def main(run: Run) -> None:
    studies = [study for study, part in run.param(f"suites.{run.suite}").items() if part]
    written = run.input("../sections")
    sections = [Section.load(written / study) for study in studies]
    patterns = read_json(run.input("headlines.json"))
    folder = run.output(Path("reports", run.suite))
    with atomic(folder) as scratch:
        write_report(scratch, run.suite, sections)
        _write_run(scratch, run, studies)

    # git ignores most suites' reports, so DVC's experiments keep these copies in its cache.
    metrics = read_json(folder / "metrics.json")
    first = {study: leading(study, patterns, metrics) for study in studies}
    headlines = {key: metrics[key] for keys in first.values() for key in keys}
    write_json(run.output("metrics.json"), headlines | metrics)
    with atomic(run.output("figures")) as scratch:
        shutil.copytree(folder / "figures", scratch)

    files = {p.relative_to(folder).as_posix(): p for p in sorted(folder.rglob("*")) if p.is_file()}
    run.entry.artifacts |= {name: path.as_posix() for name, path in files.items()}
    for study in studies:
        numbers = {k.removeprefix(f"{study}."): metrics[k] for k in first[study]}
        own = {name: path for name, path in files.items() if path.name.startswith(f"{study}_")}
        run.study(study, {k: v for k, v in numbers.items() if isinstance(v, int | float)}, own)


def _write_run(folder: Path, run: Run, studies: list[str]) -> None:
    """``dvc.lock`` has what an exact reproduction repeats, and ``run.json`` what it does not.

    So the lock leaves out the stages' records, which hold their times.
    """
    yaml, runs = YAML(typ="safe"), Path("data", run.suite)
    yaml.default_flow_style = False
    locked = yaml.load(Path("dvc.lock"))["stages"] if Path("dvc.lock").exists() else {}
    origins, stages, lock = [_origin(run.record)], {}, {}
    for name, stage in sorted(locked.items()):
        paths = [Path(out["path"]) for out in stage.get("outs", [])]
        path = next((p for p in paths if p.match(f"{runs}/*/runs/*.json") and p.exists()), None)
        if path and study_of(stage["cmd"]) in studies:
            record = Record.load(path)
            if (origin := _origin(record)) not in origins:
                origins.append(origin)
            times = {key: record.stage.metrics[key] for key in _TIMES}
            stages[name] = {"made_by": origins.index(origin), **times}
            lock[name] = stage | {"outs": [o for o in stage["outs"] if Path(o["path"]) != path]}
    yaml.dump({"schema": "2.0", "stages": lock}, folder / "dvc.lock")
    details = {"format": "speechrepro.details", "version": 1, "suite": run.suite}
    write_json(folder / "run.json", details | {"made_by": origins, "stages": stages})


def _origin(record: Record) -> dict[str, Any]:
    """The report's is the first. A stage that did not have to run again may have an older one."""
    tags = record.tags
    return {
        "commit": tags.get(COMMIT),
        "uncommitted": tags.get("uncommitted"),
        "patch": record.patch or None,
        "platform": tags.get("platform"),
        "versions": {k.partition(".")[2]: v for k, v in tags.items() if k.startswith("version.")},
    }
