"""A project outside the checkout, laid out like it, with links to the installed code.

DVC hashes the code through the links, so an upgrade invalidates just the stages that it affects.
"""

import os
import shlex
import subprocess
import sys
from itertools import count
from pathlib import Path

from speechrepro.cli.upgrade import add_missing
from speechrepro.core.errors import InputError
from speechrepro.core.files import write_text

_PACKAGE = Path(__file__).resolve().parents[1]
# A wheel holds the pipeline's files in the package; a checkout has them at its root.
_TEMPLATE = (
    _PACKAGE / "project" if (_PACKAGE / "project" / "dvc.yaml").exists() else _PACKAGE.parents[1]
)
_COPIED = "params.yaml", "corpora/README.md", ".dvcignore", ".dvc/config", ".dvc/.gitignore"
_IGNORED = "/corpora/*\n!/corpora/README.md\n/data/\n/mlflow/\n/dvc_plots/\n.*.partial-*\n"
_MAKEFILE = """\
# make [SUITE=open] runs the pipeline, and make ui serves MLflow's UI on loopback.
.PHONY: all ui
all:
\t@{python} -m stages.make $(SUITE)
ui:
\t@{python} -m stages.ui $(PORT)
"""


def create(folder: Path) -> list[str]:
    """Write what is missing or out of date, and name it. The user's own files are never lost."""
    links = {"src/speechrepro": _PACKAGE, "stages": _TEMPLATE / "stages"}
    ours = (folder / "src/speechrepro").is_symlink()
    if folder.exists() and not ours and any(path.name[0] != "." for path in folder.iterdir()):
        raise InputError(f"{folder}: is neither empty nor made by init; choose a new directory")
    written = []
    for name, target in links.items():
        link = folder / name
        if not link.exists() or (link.is_symlink() and link.readlink() != target):
            link.parent.mkdir(parents=True, exist_ok=True)
            link.unlink(missing_ok=True)
            link.symlink_to(target, target_is_directory=True)
            written.append(name)

    texts = {name: (_TEMPLATE / name).read_text("utf-8") for name in (*_COPIED, "dvc.yaml")}
    python = shlex.quote(sys.executable).replace("$", "$$")
    texts |= {".gitignore": _IGNORED, "Makefile": _MAKEFILE.format(python=python)}
    for name, text in texts.items():
        path = folder / name
        if name in ("dvc.yaml", "Makefile") and path.exists() and path.read_text("utf-8") != text:
            old = next(p for n in count(1) if not (p := folder / f"{name}.old{n}").exists())
            written.append(path.rename(old).name)
        if not path.exists():
            write_text(path, text)
            written.append(name)
    if not (folder / ".git").exists():
        _commit(folder, written)
    return written


def update_params(folder: Path) -> list[str]:
    """Add the keys that the installed dvc.yaml needs to params.yaml, and name them."""
    path = folder / "params.yaml"
    template, pipeline = ((_TEMPLATE / n).read_text("utf-8") for n in ("params.yaml", "dvc.yaml"))
    try:
        text, added = add_missing(path.read_bytes().decode(), template, pipeline, path)
    except UnicodeDecodeError:
        raise InputError(f"{path}: is not UTF-8, which DVC needs; save it so") from None
    if added:
        write_text(path, text)
    return added


def _commit(folder: Path, names: list[str]) -> None:
    """DVC needs a git repository, and its experiments need a commit."""
    author = ["-c", "user.name=speechrepro", "-c", "user.email=speechrepro@localhost"]
    commit = [*author, "-c", "commit.gpgsign=false", "commit", "--quiet", "-m", "Start a project"]
    environment = {name: value for name, value in os.environ.items() if not name.startswith("GIT_")}
    for words in (["init", "--quiet"], ["add", "--force", "--", *names], commit):
        try:
            subprocess.run(
                ["git", *words], cwd=folder, env=environment, capture_output=True, check=True
            )
        except (OSError, subprocess.CalledProcessError) as error:
            raise InputError(f"{folder}: git failed ({error}); DVC needs git installed") from None
