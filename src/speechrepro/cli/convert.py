"""speechrepro convert"""

from pathlib import Path
from typing import Annotated

from typer import Argument

from speechrepro.cli.common import Json, show
from speechrepro.cli.corpus_flags import Column, Split, TimeUnit, choices


def convert(
    source: Annotated[Path, Argument(help="An nwv file, a manifest, an mdl file or a model.")],
    target: Annotated[Path, Argument(help="An spp file, an mdl file or a directory.")],
    column: Column = None,
    time_unit: TimeUnit = None,
    split: Split = None,
    as_json: Json = False,
) -> None:
    """Convert to and from the files of Strozek 2004: nwv, spp and mdl.

    An nwv file becomes a directory of WAV files, or spp. A manifest becomes spp. A phrase model
    becomes mdl, and mdl a model.

    Example: speechrepro convert session.nwv session.spp
    """
    from speechrepro.studies.phrases import own_takes

    content, reading = own_takes.convert(source, target, choices(column, time_unit, split))
    result = {"file": str(target), "content": content}
    show(result, f"{target}: {content}", as_json, {"source": reading})
