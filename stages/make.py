"""``python -m stages.make [SUITE]``: check params.yaml, run the suite's studies, update MLflow."""

import os
import re
import signal
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from speechrepro.core.errors import InputError
from speechrepro.core.files import write_text
from stages.project.check import STUDIES, validate
from stages.run import load_params


@contextmanager
def switched_to(suite: str) -> Iterator[None]:
    """DVC reads the suite from params.yaml alone, so change that one word while it runs."""

    def switch(name: str) -> None:
        text = Path("params.yaml").read_text(encoding="utf-8")
        changed = re.sub(r"(?m)^suite: *[^\s#]+", lambda _: f"suite: {name}", text)
        if changed != text:
            write_text(Path("params.yaml"), changed)

    before = load_params()["suite"]
    try:
        switch(suite)
        yield
    finally:
        switch(before)


def make(suite: str = "") -> int:
    params = load_params()
    suite = suite or params.get("suite", "")
    own = validate(params | {"suite": suite})
    studies = [study for study in STUDIES if params["suites"][suite].get(study)]
    commands = [["repro"]]
    if studies != list(STUDIES):
        commands = [
            ["repro", *(f"report_{s}" for s in studies)],
            ["repro", "--single-item", "report"],
        ]
    if any(own.values()):  # look at their files again, wherever they lie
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
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
    except KeyboardInterrupt:
        sys.exit(130)
