"""speechrepro invert"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from speechrepro.cli.common import Json, show, warn
from speechrepro.cli.corpus_flags import Column, Split, TimeUnit, choices
from speechrepro.core.errors import InputError, some, visible

if TYPE_CHECKING:
    from speechrepro.corpus.manifest import Utterance
    from speechrepro.studies.malcom.own_recordings import Inversion, Summary


def invert(
    manifest: Annotated[
        Path,
        Argument(
            help="A CSV with an audio column, for one speaker. To get r, add the columns "
            "articulators and articulator_rate."
        ),
    ],
    out: Annotated[
        Path, Option(metavar="DIR", help="For paths.csv, map.csv, paths.png and summary.json.")
    ],
    dims: Annotated[int, Option(min=1, max=16, metavar="N", help="The map's dimensions.")] = 4,
    cutoff: Annotated[
        float, Option(metavar="HZ", help="Paths have no energy above this frequency.")
    ] = 15,
    codes: Annotated[
        int | None,
        Option(
            min=8,
            max=1024,
            metavar="N",
            help="The codebook's size. By default 256, or fewer for under 52 s of speech.",
        ),
    ] = None,
    full: Annotated[bool, Option("--full", help="Use full MALCOM, and not MALCOM 1.")] = False,
    features: Annotated[
        str | None,
        Option(
            metavar="FILE.py:FUNCTION",
            help="In place of cepstra. It takes (samples, rate), and gives frames of shape (time, "
            "dimensions) and the frames a second.",
        ),
    ] = None,
    column: Column = None,
    time_unit: TimeUnit = None,
    split: Split = None,
    as_json: Json = False,
) -> None:
    """Learn articulator paths from sound alone (MALCOM, Hogden 1996).

    Measured articulators are never trained on. They only say how good the map is.

    Example: speechrepro invert corpus/manifest.csv --out inverted --dims 4
    """
    from speechrepro.core.files import write_json
    from speechrepro.corpus.articulators import first_reading
    from speechrepro.corpus.own import open_corpus
    from speechrepro.studies.malcom.features import LONGEST, Analysis, Speech
    from speechrepro.studies.malcom.map_shape import Shape
    from speechrepro.studies.malcom.own_features import with_features
    from speechrepro.studies.malcom.own_recordings import Inversion
    from speechrepro.systems.asking import Asked
    from speechrepro.systems.system import System

    shape = Shape.parse({"dimensions": dims, "cutoff_hz": cutoff}, "--cutoff")
    if out.exists() and not out.is_dir():
        raise InputError(f"{out}: is a file; give --out a directory")
    utterances, reading, _ = open_corpus(manifest, choices(column, time_unit, split))
    if len(speakers := sorted({u.speaker for u in utterances} - {""})) > 1:
        warn(f"one map is learnt for the speakers {some(speakers)}; a run for each does better")
    rate = utterances[0].recording(LONGEST).audio[1]
    speech = Speech.extract(utterances, Analysis().at_most(rate), at_pauses=True)
    if speech.skipped:
        warn(f"left out, as silent or too short: {some(speech.skipped)}")
    if features:
        asked = Asked(features, System.parse({"call": features}, "--features"))
        speech = with_features(speech, utterances, asked, {})
    try:
        inversion = Inversion.learn(speech, shape, codes, full=full)
    except InputError as error:
        raise InputError(f"{manifest}: {error}") from None
    summary = inversion.summary()
    if undefined := [name for name, r in summary.r.items() if r is None]:
        warn(f"no r for {some(undefined)}: constant, or hardly measured during speech")
    inversion.write(out)
    write_json(out / "summary.json", values := summary.model_dump(exclude_unset=True))
    _plot(inversion, utterances, out / "paths.png")
    tracks = first_reading(utterances)
    read = {"corpus": reading} | ({"articulators": tracks} if tracks else {})
    show(values, _text(summary, out), as_json, read)


def _plot(inversion: "Inversion", utterances: "list[Utterance]", file: Path) -> None:
    """Draw the stretch of speech that has the most measurements, or else the longest."""
    import numpy as np

    from speechrepro.report.figures import save_figure
    from speechrepro.studies.malcom.path_plot import draw_paths
    from speechrepro.studies.malcom.regression import predict

    items = inversion.speech.items
    sizes = [(np.isfinite(item.tracks).sum(), len(item.level)) for item in items]
    index = sizes.index(max(sizes))
    item, path = items[index], inversion.paths[index]
    pairs = zip(item.tracks.T, predict(inversion.read_out(), path).T, strict=True)
    channels = dict(zip(map(visible, inversion.speech.channels), pairs, strict=True))
    audio = next(u for u in utterances if u.id == item.id).read()
    save_figure(draw_paths(visible(item.id), audio, inversion.times(index), path, channels), file)


def _text(summary: "Summary", out: Path) -> str:
    lines = [
        f"{summary.utterances} utterances, {summary.speech_seconds:.1f} s of speech, "
        f"{summary.codes} codes, {summary.dimensions} dimensions"
    ]
    if summary.r:
        width = max(map(len, ["channel", *summary.r]))
        lines.append(f"{'channel':{width}}  {'r':>9}{'frame r':>9}{'RMS':>9}")
        for name in summary.r:
            values = summary.r[name], summary.frame_r[name], summary.rms[name]
            cells = ("-" if value is None else f"{value:.3f}" for value in values)
            lines.append(f"{name:{width}}  " + "".join(f"{cell:>9}" for cell in cells))
    return "\n".join([*lines, f"Wrote paths.csv, map.csv, paths.png and summary.json in {out}"])
