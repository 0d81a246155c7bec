"""A user's features in place of the cepstra, at the times of their frames."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

import numpy as np

from speechrepro.core.errors import InputError
from speechrepro.corpus.manifest import Utterance
from speechrepro.studies.malcom.features import LONGEST, Speech
from speechrepro.systems.asking import Asked
from speechrepro.systems.exchange import alias, check_ids
from speechrepro.systems.failures import SystemFailure, blame, checked_frames
from speechrepro.systems.system import Params

RATE = "frames_per_second"  # its name in a file of features


def with_features(
    speech: Speech, utterances: Sequence[Utterance], asked: Asked, params: Params, part: str = ""
) -> Speech:
    """Their frame k covers the time from k to k + 1 over their rate.

    `part` is the name of the manifest, by which a file of features knows its utterances.
    """
    times: dict[str, list[np.ndarray]] = {}
    for item in speech.items:
        own = item.start + np.arange(len(item.level)) / speech.frame_rate
        times.setdefault(item.id, []).append(own)

    def at_times(u: Utterance, answer: object) -> np.ndarray:
        samples, rate = u.recording(LONGEST).audio
        frames, frame_rate = checked_frames(answer, len(samples) / rate)
        rows = (np.concatenate(times[u.id]) * frame_rate).astype(int)
        return frames[np.minimum(rows, len(frames) - 1)]

    def ask(function: Callable[..., Any], u: Utterance) -> np.ndarray:
        return at_times(u, function(*u.recording(LONGEST).audio))

    wanted = {u.id: u for u in utterances if u.id in times}
    if asked.system.outputs:
        found = {}
        for name, answer in _read(Path(asked.system.outputs), part, list(wanted)).items():
            with blame(asked.name, f"utterance {alias(exported_id(part, name))}"):
                found[name] = at_times(wanted[name], answer)
    else:
        found = asked.each(wanted, ask, params)
    if len(widths := {frames.shape[1]: name for name, frames in found.items()}) > 1:
        listed = " and ".join(f"{width} for {name}" for width, name in list(widths.items())[:2])
        raise SystemFailure(f"system {asked.name}: the dimensions of its frames are {listed}")
    items = []
    for item in speech.items:
        frames, found[item.id] = np.split(found[item.id], [len(item.level)])
        items.append(item._replace(cepstra=frames))
    return replace(speech, items=items)


def exported_id(part: str, name: str) -> str:
    """The speakers' corpus is another, and may use the same ids."""
    return f"{part}/{name}" if part == "speakers" else name


def _read(path: Path, part: str, ids: Sequence[str]) -> dict[str, tuple[np.ndarray, np.ndarray]]:
    """The file also holds the other experiments' utterances."""
    known = {name: alias(exported_id(part, name)) for name in ids}
    keys = [RATE, *known.values()]
    try:
        with np.load(path) as arrays:
            check_ids(path, [(key,) for key in set(keys) & {*arrays}], [(key,) for key in keys])
            return {name: (arrays[known[name]], arrays[RATE]) for name in ids}
    except InputError as error:
        raise SystemFailure(str(error)) from None
    except (OSError, ValueError, TypeError, EOFError, BadZipFile):
        raise SystemFailure(f"{path}: is not an .npz file of numbers; use numpy.savez") from None
