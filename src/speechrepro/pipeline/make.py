"""``python -m speechrepro.pipeline.make``: have DVC run a suite, and print its headlines.

The result is that of a plain ``dvc repro``. To keep the cores busy, the studies that have work to
do first get a ``dvc repro`` each, two at a time.
"""

import argparse
import json
import os
import re
import shutil
import signal
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from speechrepro.core.errors import InputError, exiting
from speechrepro.core.files import read_json, write_text
from speechrepro.core.parallel import say, workers
from speechrepro.pipeline.dvcfiles import Stage, read_lock, read_stages
from speechrepro.pipeline.headlines import headlines
from speechrepro.pipeline.params import STUDIES, check_study, load_params, own_studies, suite_parts
from speechrepro.pipeline.progress import Progress, duration
from speechrepro.pipeline.project import update_params
from speechrepro.pipeline.published import ONLY, reporting_studies
from speechrepro.pipeline.recover import recover
from speechrepro.pipeline.stale import changes
from speechrepro.tracking.record import records
from speechrepro.tracking.sync import Sync

_SUITE = re.compile(r"^suite: *([^\s#]+)(?: +# (\S+ )?until make restores: (\S+))?", re.MULTILINE)


def choose_suite(suite: str) -> None:
    """DVC reads the suite from params.yaml alone, so that line names the suite that ran last.

    Its comment keeps what the user wrote for a plain make, unless they have since written another.
    """

    def line(match: re.Match[str]) -> str:
        now, switched, before = match.groups()
        own = before if before and switched in (None, f"{now} ") else now
        if suite in ("", own.strip("'\"")):
            return f"suite: {own}"
        return f"suite: {suite}  # {suite} until make restores: {own}"

    text = (path := Path("params.yaml")).read_bytes().decode()
    if (changed := _SUITE.sub(line, text)) != text:
        write_text(path, changed)


@contextmanager
def alone() -> Iterator[None]:
    """As the one make of this project, after clearing up what an interrupted one left."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        lock = FileLock(".dvc/tmp/make.lock").acquire(timeout=0)
    except Timeout:
        raise InputError("another make is running in this project; wait for it to end") from None
    with lock:
        recover()
        yield


def make(suite: str = "", study: str = "") -> None:
    started = time.monotonic()
    with alone():
        params = _settle_params(suite, study)
        suite, build = str(params["suite"]), _Build(params, study)
        try:
            succeeded = build.run()
        finally:
            build.progress.stop()
            Path("data", suite, "sections", ONLY).unlink(missing_ok=True)
        if trouble := Sync(Path("mlflow")).update():
            say(f"warning: MLflow is not up to date ({trouble}); make will try again")
    if not succeeded:
        raise InputError("the pipeline failed, as shown above; all that has finished is kept")
    ran, restored = len(build.progress.ran), len(build.progress.restored)
    took = duration(time.monotonic() - started)
    print(f"\nStages run: {ran}, and restored from the cache: {restored}, in {took}.\n")
    print(headlines(suite))
    print(f"The report is reports/{suite}/index.html")


def _settle_params(suite: str, study: str) -> dict[str, Any]:
    if added := update_params(Path()):
        say(f"Added to params.yaml: {', '.join(added)}.")
    if suite:
        suite_parts(load_params() | {"suite": suite})
    choose_suite(suite)
    params = load_params()
    if suite not in ("", params.get("suite")):
        raise InputError("params.yaml: make needs the suite on a line of its own: suite: demo")
    suite_parts(params)
    if study:
        check_study(params, study)
    return params


class _Build:
    """Of the whole suite, or of the one `study`."""

    def __init__(self, params: dict[str, Any], study: str) -> None:
        self._params, self._study, self._data = params, study, Path("data", str(params["suite"]))
        self._stages, self._jobs = read_stages(params), _jobs()
        self._before = _last_times(params["suite"])
        self._busy = [study] if study else self._studies_with_work()
        left = [name for name, stage in self._stages.items() if stage.study in self._busy]
        self.progress = Progress(
            [*left, "report"], self._before, min(self._jobs, len(self._busy)) or 1
        )

    def run(self) -> bool:
        repro, own = self.progress.repro, [f"{STUDIES / name}/dvc.yaml" for name in own_studies()]
        ours = [study for study in self._busy if study not in own_studies()]
        side_by_side = len(ours) > 1 and self._jobs > 1
        self._drop_orphans()
        # A user's corpus may lie where DVC does not look.
        force = ["--force"] * (
            '"recipe": "own"' in json.dumps(suite_parts(self._params), default=str)
        )
        if (force or side_by_side) and not repro([*force, "check_params"]):
            return False
        wanted = [name for name, stage in self._stages.items() if self._study in ("", stage.study)]
        if not retry(self.progress, self._data, wanted):
            return False
        if self._study:
            targets = self._names(self._study) if ours else [f"{STUDIES / self._study}/dvc.yaml"]
            if not repro(["--keep-going", "check_params", *targets]):
                return False
            write_text(self._data / "sections" / ONLY, self._study)
            return repro(["--single-item", "report"])
        if side_by_side and not self._side_by_side(ours):
            if own:
                repro(["--keep-going", *own])
            return False
        return repro(["--keep-going", "dvc.yaml", *own])

    def _side_by_side(self, studies: list[str]) -> bool:
        """Two DVCs would collide on a stage that both looked at, so each is told just its own."""
        pool = ThreadPoolExecutor(self._jobs)
        orders = [["--single-item", *self._names(study)] for study in studies]
        return all(list(pool.map(self.progress.repro, orders)))

    def _names(self, study: str) -> list[str]:
        return [name for name, stage in self._stages.items() if stage.study == study]

    def _studies_with_work(self) -> list[str]:
        """The longest first. This guess only shares out the work: DVC has the last word."""
        lock = read_lock()
        causes = changes(lock, self._params, self._params["suite"])

        def waits(name: str, stage: Stage) -> bool:
            done = {out["path"] for out in lock.get(name, {}).get("outs", [])}
            missing = any(out not in done or not Path(out).exists() for out in stage.outs)
            return stage.study != "shared" and bool(missing or causes.get(stage.study))

        studies = dict.fromkeys(s.study for name, s in self._stages.items() if waits(name, s))
        return sorted(studies, key=lambda s: -sum(self._before.get(n, 1) for n in self._names(s)))

    def _drop_orphans(self) -> None:
        """DVC keeps the outputs of a stage that is gone. Their removal makes it redo the report."""
        live = reporting_studies(self._stages)
        for section in self._data.glob("sections/*/section.json"):
            if section.parent.name not in live:
                say(f"No stage writes {section.parent} any more, so it leaves the report.")
                shutil.rmtree(section.parent)


def retry(progress: Progress, data: Path, stages: list[str]) -> bool:
    """A user's system that failed is tried again, since the cause may lie outside its deps."""
    failed = {record.tags.get("retry") for record in records(data, "*/runs/*own*.json")}
    names = [name for name in stages if name in failed]
    if names and not progress.repro(names):
        return False
    again = [name for name in names if name not in progress.ran]
    return not again or progress.repro(["--force", "--single-item", *again])


def _jobs() -> int:
    """Each stage has every core too, so a second one only fills the gaps, and costs memory."""
    wanted = os.environ.get("SPEECHREPRO_JOBS") or str(min(workers(), 2))
    if not wanted.isdecimal() or int(wanted) < 1:
        raise InputError(f"SPEECHREPRO_JOBS is {wanted!r}; set it to 1 or more")
    return int(wanted)


def _last_times(suite: str) -> dict[str, float]:
    with suppress(InputError, KeyError):
        stages = read_json(Path("reports", suite, "run.json"))["stages"]
        return {name: stage["wall_seconds"] for name, stage in stages.items()}
    return {}


def arguments() -> dict[str, str]:
    """The Makefile's SUITE and STUDY."""
    parser = argparse.ArgumentParser()
    parser.add_argument("suite", nargs="?", default="")
    parser.add_argument("--study", default="")
    return vars(parser.parse_args())


if __name__ == "__main__":
    with exiting():
        make(**arguments())
