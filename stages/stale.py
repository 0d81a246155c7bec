"""``python -m stages.stale [SUITE]`` names the studies whose committed results are out of date.

It holds the code and params against reports/<suite>/dvc.lock, and needs no data.
"""

import hashlib
import sys
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML

from speechrepro.core.errors import some
from speechrepro.core.keys import flatten
from stages.execute import exit_with
from stages.project.absent import study_of
from stages.project.links import CODE, listing
from stages.project.parts import part_text
from stages.run import load_params


def stale(suite: str = "open") -> None:
    if not (lock := Path("reports", suite, "dvc.lock")).exists():
        print(f"{lock} is missing, so any study may be stale; run make SUITE={suite}")
        return
    params, causes = load_params(), dict[str, dict[str, None]]()
    for stage in YAML(typ="safe").load(lock)["stages"].values():
        found = causes.setdefault(study_of(stage["cmd"]), {})
        found |= dict.fromkeys(_changes(stage, params, suite))
    for study, part in params["suites"].get(suite, {}).items():
        if part and study not in causes:
            causes[study] = {"it has never run": None}
    for study, found in causes.items():
        print(f"{study}: stale ({some(found)})" if found else f"{study}: up to date")


def _changes(stage: dict[str, Any], params: dict[str, Any], suite: str) -> Iterator[str]:
    now = flatten(params)
    for section, values in stage.get("params", {}).get("params.yaml", {}).items():
        old = flatten(values, section)
        new = {key: value for key, value in now.items() if f"{key}.".startswith(f"{section}.")}
        yield from (key for key in old | new if old.get(key) != new.get(key))
    for dep in stage["deps"]:
        path = Path(dep["path"])
        if path.parent == CODE:
            name, content = f"the code of {path.name}", _code(path.name)
        elif path.parent.name == "checked" and path.suffix:
            name = f"suites.{suite}.{path.name}"
            content = part_text(params, suite, path.name).encode()
        elif path.parts[0] != "data" and not path.is_dir():
            name, content = str(path), path.read_bytes() if path.exists() else b""
        else:
            continue  # another stage's output
        if hashlib.md5(content, usedforsecurity=False).hexdigest() != dep["md5"]:
            yield name


@cache
def _code(script: str) -> bytes:
    try:
        return listing(script).encode()
    except FileNotFoundError:
        return b""


if __name__ == "__main__":
    exit_with(stale, *sys.argv[1:])
