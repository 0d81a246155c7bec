"""speechrepro prompts"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from speechrepro.cli.common import Json, show
from speechrepro.core.errors import InputError


def prompts(
    out: Annotated[Path, Option(metavar="DIR", help="Where the three lst files go.")],
    vocabulary: Annotated[Path | None, Argument(help="A phrase on each line.")] = None,
    numbers: Annotated[
        bool, Option("--numbers", help="Instead, five sets of 100 numbers for connected digits.")
    ] = False,
    seed: Annotated[int, Option(min=0, metavar="N", help="For the shuffling.")] = 0,
    as_json: Json = False,
) -> None:
    """Write what to record for training, practice and a test: five takes of each phrase in each.

    Example: speechrepro prompts phrases.txt --out lists
    """
    import numpy as np

    from speechrepro.core.files import write_text
    from speechrepro.corpus.transcriptions import read_vocabulary
    from speechrepro.studies.phrases.prompts import number_lists, prompt_lists

    if numbers == (vocabulary is not None):
        raise InputError("give either a vocabulary or --numbers")
    rng = np.random.default_rng(seed)
    lists = (
        prompt_lists(list(read_vocabulary(vocabulary)), rng) if vocabulary else number_lists(rng)
    )
    counts = {}
    for name, lines in lists.items():
        write_text(path := out / f"{name}.lst", "".join(f"{line}\n" for line in lines))
        counts[str(path)] = len(lines)
    show(counts, "\n".join(f"{path}: {n} prompts" for path, n in counts.items()), as_json)
