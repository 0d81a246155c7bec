"""Each script's code, as one file that lists the hash of every module that it imports.

A stage depends on that file. Listing the modules in dvc.yaml instead would take some 1,500 lines,
which DVC would read and write again for every stage. A user's system is a directory of links.
"""

import ast
import os
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path

from speechrepro.core.errors import InputError
from speechrepro.core.files import atomic
from speechrepro.tracking.record import content_hash

ROOT = Path(__file__).parents[2]
CODE = Path("data/code")


@cache
def _file(module: str) -> Path | None:
    base = ROOT / ("src" if module.startswith("speechrepro") else "") / module.replace(".", "/")
    return next((p for p in (base.with_suffix(".py"), base / "__init__.py") if p.is_file()), None)


@cache
def _imports(path: Path) -> set[Path]:
    """Our modules that a file imports, also inside functions, and the packages that hold them."""
    names = set()
    for node in ast.walk(ast.parse(path.read_bytes(), path)):
        if isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            names |= {f"{node.module}.{alias.name}" for alias in node.names}
    modules = {name.rsplit(".", up)[0] for name in names for up in range(name.count(".") + 1)}
    return {file for module in modules if (file := _file(module))}


def code_of(script: Path) -> set[Path]:
    """The script, and every module of ours that it imports, directly or not."""
    found = {script, script.with_name("__init__.py")}
    while new := {module for path in found for module in _imports(path)} - found:
        found |= new
    return found


def listing(script: str) -> str:
    """The text of ``data/code/words.prepare``, for "words.prepare"."""
    modules = sorted(code_of(ROOT / "stages" / f"{script.replace('.', '/')}.py"))
    return "".join(f"{content_hash(m)} {m.relative_to(ROOT).as_posix()}\n" for m in modules)


def check_listing(script: str) -> None:
    """Refuse to run newer code than DVC knows of, whose results it would cache as the old's."""
    for line in (CODE / script).read_text("utf-8").splitlines():
        digest, _, name = line.partition(" ")
        if content_hash(ROOT / name) != digest:
            raise InputError(
                f"{name} has changed since the stage check_params ran; run make or dvc repro, or "
                "dvc repro check_params before a single stage"
            )


def link_code(folder: Path, systems: Mapping[str, Sequence[Path]] | None = None) -> None:
    """Write ``<folder>/words.prepare`` and so on, and ``<folder>/systems/detectors.mine/``."""
    with atomic(folder) as scratch:
        scratch.mkdir()
        for name, paths in (systems or {}).items():
            (scratch / "systems" / name).mkdir(parents=True)
            # DVC does not follow a link to a directory.
            files = (f for path in paths for f in [path, *sorted(path.rglob("*"))] if f.is_file())
            for number, file in enumerate(f for f in files if "__pycache__" not in f.parts):
                link = scratch / "systems" / name / f"{number}.{file.name}"
                link.symlink_to(os.path.relpath(file, folder / "systems" / name))
        for script in ROOT.glob("stages/*/[!_]*.py"):
            name = f"{script.parent.name}.{script.stem}"
            (scratch / name).write_text(listing(name), "utf-8")
