"""The flags that say how to read a manifest, and the line that says how files were read."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Annotated, Literal

import typer
from typer import Option

from speechrepro.core.errors import InputError, visible
from speechrepro.core.reading import Reading

if TYPE_CHECKING:
    from speechrepro.corpus.columns import Choices

Column = Annotated[
    list[str] | None,
    Option(
        "--column",
        metavar="OURS=THEIRS",
        help="Which column holds what, as in text=sentence; text= leaves it out. May be repeated.",
    ),
]
TimeUnit = Annotated[
    Literal["seconds", "milliseconds", "samples"] | None,
    Option(help="Of the times whose column does not name a unit."),
]
Split = Annotated[
    list[str] | None,
    Option(
        "--split",
        metavar="THEIRS=OURS",
        help="Which split a label or a Kaldi directory is, as in eval=test. May be repeated.",
    ),
]


def choices(columns: Column, time_unit: TimeUnit, splits: Split) -> "Choices":
    from speechrepro.corpus.columns import Choices

    return Choices(
        _pairs(columns, "--column text=sentence"), time_unit, _pairs(splits, "--split eval=test")
    )


def _pairs(given: list[str] | None, example: str) -> dict[str, str]:
    if odd := [pair for pair in given or () if "=" not in pair]:
        raise InputError(f"{odd[0]!r} has no equals sign; write it as in {example}")
    return dict(pair.split("=", 1) for pair in given or ())


def tell(readings: Iterable[Reading | None]) -> None:
    """On stderr, for a command whose stdout is a table."""
    if told := ", ".join(str(reading) for reading in readings if reading):
        typer.echo(visible(f"Read {told}"), err=True)
