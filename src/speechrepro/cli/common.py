"""What every command shares."""

import json
from typing import Annotated

import typer

Json = Annotated[bool, typer.Option("--json", help="Print JSON alone on stdout.")]
Channel = Annotated[
    int | None, typer.Option(min=0, metavar="N", help="The channel to use, counted from 0.")
]


def show(result: object, text: str, as_json: bool) -> None:
    typer.echo(json.dumps(result, indent=2, allow_nan=False) if as_json else text)


def warn(message: str) -> None:
    typer.echo(f"warning: {message}", err=True)
