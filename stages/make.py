"""``python -m stages.make [SUITE]``: run the suite, update MLflow, and print the headlines."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil
from dvc.dependency.param import MissingParamsError
from dvc.exceptions import DvcException
from dvc.parsing import ResolveError
from dvc.schema import COMPILED_LOCKFILE_SCHEMA
from filelock import FileLock, Timeout
from ruamel.yaml import YAML, YAMLError
from voluptuous import Invalid

from speechrepro.cli.project import update_params
from speechrepro.core.errors import InputError
from speechrepro.core.files import read_json, write_text
from speechrepro.core.keys import flatten
from speechrepro.core.parallel import say, workers
from speechrepro.tracking.record import records
from stages.execute import exit_with
from stages.project.absent import LIST
from stages.project.headlines import headlines
from stages.run import load_params
from stages.runner import Runner, duration

PARAMS = Path("params.yaml")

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

    text = PARAMS.read_bytes().decode()
    if (changed := _SUITE.sub(line, text)) != text:
        write_text(PARAMS, changed)


def _alive(pid: str) -> bool:
    """In a container with no init, a killed process stays a zombie."""
    try:
        return psutil.Process(int(pid)).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def sweep_up() -> None:
    """Remove what a kill or a full disk left half written. DVC's run cache restores its lock."""
    with suppress(FileNotFoundError):
        try:
            COMPILED_LOCKFILE_SCHEMA(YAML(typ="safe").load(Path("dvc.lock")))
        except (YAMLError, Invalid):
            Path("dvc.lock").unlink()
    claims = Path(".dvc/tmp/rwlock")  # DVC's note of the files that its processes are using
    if claims.exists() and not any(map(_alive, re.findall(r'"pid": (\d+)', claims.read_text()))):
        claims.unlink()
    for folder in "data", "reports":
        for scratch in list(Path(folder).rglob(".*.partial-*")):
            if not _alive(scratch.name.rpartition("-")[2]):
                shutil.rmtree(scratch, ignore_errors=True)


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


def _has_own_files(params: dict[str, Any]) -> bool:
    """They may lie where DVC does not look."""
    studies = json.dumps(params["suites"][params["suite"]], default=str)
    return '"recipe": "own"' in studies or any(flatten(params.get("systems")).values())


def _validate(params: dict[str, Any]) -> None:
    """The stage check_params does this too, so it is imported only to explain a fault."""
    from stages.project.check import validate

    validate(params)


def _run(params: dict[str, Any]) -> Runner:
    # DVC does not let dvc.yaml be a dep.
    replanned = LIST.exists() and LIST.stat().st_mtime < Path("dvc.yaml").stat().st_mtime
    forced = ["check_params"] if replanned or _has_own_files(params) else []
    own = records(Path("data", str(params["suite"])), "*/runs/*own*.json")
    forced += [record.tags["retry"] for record in own if "retry" in record.tags]
    runner = Runner(_jobs(), _last_times(params["suite"]), forced)
    with subprocess.Popen([sys.executable, "-m", "stages.track", "follow"], stdin=subprocess.PIPE):
        try:
            runner.run()
            return runner
        except (ResolveError, MissingParamsError) as error:
            fault = InputError(f"DVC: {error}")
        except DvcException as error:
            raise InputError(f"DVC: {error}") from None
    with suppress(KeyError):  # in a checkout, the template is this very file
        if added := update_params(Path()):
            say(f"Added to params.yaml: {', '.join(added)}.")
            return _run(load_params())
    _validate(params)
    raise fault


def make(suite: str = "") -> int:
    started, params = time.monotonic(), load_params()
    try:
        lock = FileLock(".dvc/tmp/make.lock").acquire(timeout=0)
    except Timeout:
        raise InputError("another make is running in this project; wait for it to end") from None
    with lock:
        if suite and suite not in (params.get("suites") or {}):
            _validate(params | {"suite": suite})
        choose_suite(suite)
        params = load_params()
        if suite not in ("", params.get("suite")):
            raise InputError("params.yaml: make needs the suite on a line of its own: suite: demo")
        if (suite := str(params.get("suite"))) not in (params.get("suites") or {}):
            _validate(params)
        sweep_up()
        runner = _run(params)
    if runner.failed:
        raise InputError(f"{', '.join(runner.failed)} failed, as shown above; the rest is kept")
    ran, took = len(runner.seconds), duration(time.monotonic() - started)
    print(f"\nStages run: {ran}, and restored from the cache: {runner.restored}, in {took}.\n")
    print(headlines(suite))
    print(f"The report is reports/{suite}/index.html")
    return 0


if __name__ == "__main__":
    # The stages say `python`, which must be this one.
    os.environ["PATH"] = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    exit_with(make, *sys.argv[1:])
