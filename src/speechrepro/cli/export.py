"""speechrepro export"""

from importlib import import_module
from pathlib import Path
from typing import Annotated, Literal

from typer import Argument

from speechrepro.cli.common import Json, show
from speechrepro.core.errors import InputError

_Kind = Literal["detector", "verifier", "recogniser", "transcriber", "rescorer", "features"]


def export(
    kind: Annotated[_Kind, Argument(help="Of system.")],
    data: Annotated[Path, Argument(help="The data of a suite that has run, such as data/open.")],
    out: Annotated[Path, Argument(help="A new directory.")],
    as_json: Json = False,
) -> None:
    """Write the audio and lists that a system needs to run elsewhere, without test labels.

    Example: speechrepro export detector data/open exported
    """
    from speechrepro.core.files import atomic
    from speechrepro.systems.system import STUDY_OF

    study = STUDY_OF[kind.removesuffix("s") + "s"]
    if not any((data / study).glob("results*")) or not (data / study / "corpus").is_dir():
        raise InputError(f"{data}: has no results of the {study} study; run its suite first")
    if out.exists() and (out.is_file() or any(out.iterdir())):
        raise InputError(f"{out}: is not empty; choose a new directory")
    with atomic(out.resolve()) as scratch:
        advice = import_module(f"speechrepro.studies.{study}.export").export(
            kind, data / study, scratch
        )
    show({"directory": str(out), "advice": advice}, f"Wrote {out}. {advice}", as_json)
