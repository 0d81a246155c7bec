"""An experiment that a corpus cannot support is left out, and the report says why."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from speechrepro.core.errors import InputError
from speechrepro.core.files import read_json, write_json
from speechrepro.core.parallel import say
from speechrepro.studies.malcom.results import LeftOut


@contextmanager
def if_possible(experiment: str, folder: Path) -> Iterator[None]:
    """Note in `folder` whether the block was refused its input, and carry on after it."""
    reason = None
    try:
        yield
    except InputError as error:
        reason = str(error)
        say(f"Left out {experiment}: {reason}")
    write_json(folder / f"{experiment}.json", {"left_out": reason})


def left_out(experiment: str, folder: Path) -> LeftOut | None:
    reason = read_json(folder / f"{experiment}.json")["left_out"]
    return LeftOut(reason=reason) if reason else None
