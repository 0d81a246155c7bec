"""speechrepro train"""

from collections import Counter
from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option

from speechrepro.cli.common import Json, show, warn
from speechrepro.cli.corpus_flags import Column, Split, TimeUnit, choices
from speechrepro.core.errors import InputError, some

_FEW = 3  # takes


def train(
    manifest: Annotated[
        Path, Argument(help="A CSV with audio and text columns; or Kaldi data, nwv or spp.")
    ],
    out: Annotated[Path, Option(metavar="DIR", help="Where the model goes.")],
    kind: Annotated[
        Literal["paced", "fixed", "whole", "basic", "context", "words", "connected"],
        Option(
            help="The first three model whole phrases. basic and context model phonemes, and so "
            "can know phrases that were never recorded. The last two are for strings of words."
        ),
    ] = "paced",
    nodes: Annotated[
        int | None,
        Option(
            min=1,
            max=100,
            metavar="N",
            help="For each second (paced: 25), phrase (fixed: 20), phoneme (3) or word (10).",
        ),
    ] = None,
    gaussians: Annotated[
        int, Option(min=1, max=64, metavar="N", help="In each node, where there is data for them.")
    ] = 1,
    front_end: Annotated[
        Literal["mfcc", "bands"], Option(help="bands is that of Strozek 2004.")
    ] = "mfcc",
    transcriptions: Annotated[
        Path | None,
        Option(metavar="FILE", help="Lines of phrase:transcription, which overrule CMUdict."),
    ] = None,
    column: Column = None,
    time_unit: TimeUnit = None,
    split: Split = None,
    as_json: Json = False,
) -> None:
    """Train a recogniser on about five takes of each of your phrases.

    Example: speechrepro train takes.csv --out my-model
    """
    from speechrepro.studies.phrases import own_takes

    if out.is_file():
        raise InputError(f"{out}: is a file; give --out a new directory, or an old model")
    model, takes, skipped, reading = own_takes.train(
        manifest,
        kind,
        nodes,
        gaussians,
        front_end,
        transcriptions,
        choices(column, time_unit, split),
    )
    model.save(out)
    for why in Counter(skipped.values()):
        warn(f"not trained on {some(name for name in skipped if skipped[name] == why)}: {why}")
    unit = "words" if model.topology.unit == "word" else "phrases"
    if model.topology.unit == "phrase" and (few := [t for t, n in takes.items() if n < _FEW]):
        warn(f"fewer than {_FEW} takes of {some(map(repr, few))}; five of each work better")
    result = {
        "model": str(out),
        "vocabulary": list(model.vocabulary),
        "takes": takes.total(),
        "nodes": len(model.inventory),
        "skipped": skipped,
    }
    text = (
        f"Trained {len(model.vocabulary)} {unit} on {takes.total()} takes. "
        f"Next: speechrepro recognize AUDIO --model {out} --nbest 3"
    )
    show(result, text, as_json, {"source": reading})
