"""speechrepro init"""

import shlex
from pathlib import Path
from typing import Annotated

from typer import Argument

from speechrepro.cli.common import Json, show


def init(
    directory: Annotated[Path, Argument(metavar="DIR", help="A new or empty directory.")],
    as_json: Json = False,
) -> None:
    """Start a project that runs the installed pipeline. After an upgrade, run it there again.

    Example: speechrepro init my-study && cd my-study && dvc repro
    """
    from speechrepro.cli.project import create

    written = create(directory)
    text = f"Wrote {', '.join(written)}." if written else "The project is up to date."
    advice = f"Next: cd {shlex.quote(str(directory))} && dvc repro"
    show({"directory": str(directory), "written": written}, f"{text}\n{advice}", as_json)
