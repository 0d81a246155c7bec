"""``python -m stages.make [SUITE]``: check params.yaml, run the suite's studies, update MLflow."""

import os
import re
import shutil
import signal
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
from dvc.schema import COMPILED_LOCKFILE_SCHEMA
from ruamel.yaml import YAML, YAMLError
from voluptuous import Invalid

from speechrepro.core.errors import InputError
from speechrepro.core.files import write_text
from stages.project.check import STUDIES, system_files, validate
from stages.run import load_params

PARAMS = Path("params.yaml")


def _edit(pattern: str, replacement: str) -> None:
    text = PARAMS.read_bytes().decode()
    if (changed := re.sub(pattern, replacement, text, flags=re.MULTILINE)) != text:
        write_text(PARAMS, changed)


def restore_suite() -> None:
    _edit(r"^suite: \S+  # until make restores: (.*)", r"suite: \1")


@contextmanager
def switched_to(suite: str) -> Iterator[None]:
    """DVC reads the suite from params.yaml alone, so change that line while it runs.

    The line keeps its old value, so the next make can restore it even if this one is killed.
    """
    try:
        if suite != load_params()["suite"]:
            _edit(r"^suite: *(.*)", rf"suite: {suite}  # until make restores: \1")
        yield
    finally:
        restore_suite()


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


def make(suite: str = "") -> int:
    load_params()  # names a file that cannot be read
    restore_suite()
    sweep_up()
    params = load_params()
    suite = suite or params.get("suite", "")
    own = validate(params | {"suite": suite})
    studies = [study for study, part in params["suites"][suite].items() if part]
    commands = [["repro"]]
    if set(studies) != set(STUDIES):
        commands = [
            ["repro", *(f"report_{s}" for s in studies)],
            ["repro", "--single-item", "report"],
        ]
    if any(own.values()) or system_files(params):  # look at their files again, wherever they lie
        commands.insert(0, ["repro", "--force", "check_params"])
    with switched_to(suite):
        failed = any(subprocess.call([sys.executable, "-m", "dvc", *words]) for words in commands)
    subprocess.call([sys.executable, "-m", "stages.track"])
    if not failed:
        print(f"The report is reports/{suite}/index.html")
    return int(failed)


if __name__ == "__main__":
    # The stages say `python`, which must be this one.
    os.environ["PATH"] = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        sys.exit(make(*sys.argv[1:]))
    except (InputError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
    except KeyboardInterrupt:
        sys.exit(130)
