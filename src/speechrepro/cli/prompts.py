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
    cover: Annotated[
        bool,
        Option("--cover", help="Keep only a few phrases that hold all the vocabulary's phonemes."),
    ] = False,
    at_least: Annotated[
        int,
        Option(min=0, metavar="N", help="With --cover, add phrases with rare phonemes up to N."),
    ] = 0,
    seed: Annotated[int, Option(min=0, metavar="N", help="For the shuffling and annealing.")] = 0,
    as_json: Json = False,
) -> None:
    """Write what to record for training, practice and a test: five takes of each phrase in each.

    Example: speechrepro prompts phrase-book.txt --cover --at-least 20 --out lists
    """
    import numpy as np

    from speechrepro.core.files import write_text
    from speechrepro.corpus.transcriptions import (
        format_prompts,
        read_vocabulary,
        require_transcriptions,
        transcribe,
    )
    from speechrepro.studies.phrases.cover import covering_set
    from speechrepro.studies.phrases.prompts import number_lists, prompt_lists

    if numbers == (vocabulary is not None):
        raise InputError("give either a vocabulary or --numbers")
    if cover and numbers:
        raise InputError("--cover chooses from a vocabulary; give one in place of --numbers")
    if at_least and not cover:
        raise InputError("--at-least fills up the choice of --cover; give both")
    rng, files = np.random.default_rng(seed), {}
    phrases = read_vocabulary(vocabulary) if vocabulary else {}
    if vocabulary and cover:
        if vocabulary.resolve() == (out / "chosen.txt").resolve():
            raise InputError(f"{vocabulary}: would be overwritten; give --out another directory")
        require_transcriptions(spelt := transcribe(phrases, phrases), vocabulary)
        phrases = {phrase: spelt[phrase] for phrase in covering_set(spelt, rng, at_least)}
        files["chosen.txt"] = list(format_prompts(phrases).values())
    lists = prompt_lists(list(phrases), rng) if phrases else number_lists(rng)
    files |= {f"{name}.lst": lines for name, lines in lists.items()}
    counts = {}
    for name, lines in files.items():
        write_text(path := out / name, "".join(f"{line}\n" for line in lines))
        counts[str(path)] = len(lines)
    show(counts, "\n".join(f"{path}: {n} prompts" for path, n in counts.items()), as_json)
