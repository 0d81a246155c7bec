"""Recordings as MALCOM takes them: cepstra without the silence round them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from pydantic import Field, PositiveFloat

from speechrepro.core.errors import InputError, Problems, some
from speechrepro.core.files import load_bundle, save_bundle
from speechrepro.core.parallel import parallel_map
from speechrepro.corpus.articulators import TrackReader, Tracks, track_reader
from speechrepro.corpus.manifest import Utterance
from speechrepro.features.cepstra import SILENT_DB, Cepstra

_FORMAT, _VERSION = "speechrepro.malcom.speech", 1
_FEWEST_FRAMES = 5
LONGEST = 1200  # seconds in one row, at which MALCOM 1's filter takes 250 MB


class Analysis(Cepstra):
    # Speech lies within this many dB of the utterance's loudest frame.
    speech_db: PositiveFloat = 40
    # It also lies this far above the noise at the quieter end of the recording.
    noise_db: float = Field(default=10, ge=0)

    def at_most(self, rate: int) -> Self:
        """For recordings at `rate`, since cepstra are wasted on a band that is empty."""
        return self.parse(self.model_dump() | {"rate": min(self.rate, rate)}, f"at {rate} Hz")


class Item(NamedTuple):
    id: str
    text: str
    speaker: str
    split: str
    start: float  # the middle of the first frame, in seconds from the utterance's start
    level: np.ndarray  # (frames,) dB
    cepstra: np.ndarray  # (frames, coefficients)
    tracks: np.ndarray  # (frames, channels), NaN where nothing was measured


def stretches(level: np.ndarray, settings: Analysis) -> list[slice]:
    """The frames of speech, parted at pauses of over 0.3 s.

    Speech is loud for 50 ms at a time, which a click is not. Another 50 ms on each side keep a
    stop's closure or a weak fricative.
    """
    run = max(round(0.05 * settings.frame_rate), 1)
    if len(level) < run:
        return []
    held = sliding_window_view(level, run).min(axis=1)
    threshold = max(held.max() - settings.speech_db, SILENT_DB + 1)
    if len(live := level[level > SILENT_DB + 1]) > 4 * run:
        noise = min(np.median(live[: 2 * run]), np.median(live[-2 * run :]))
        # A recording that is cut close has no noise to measure, and a quiet vowel is not noise.
        threshold = max(threshold, min(noise + settings.noise_db, held.max() - 15))
    loud = np.flatnonzero(held >= threshold)
    parts = np.split(loud, np.flatnonzero(np.diff(loud) > 7 * run) + 1)
    return [slice(max(part[0] - run, 0), part[-1] + 2 * run) for part in parts if len(part)]


def _analyse(
    u: Utterance, settings: Analysis, tracks_of: TrackReader, at_pauses: bool
) -> list[tuple[Item, Tracks | None]]:
    samples, rate = u.recording(LONGEST).audio
    seconds = len(samples) / rate
    tracks, features = tracks_of(u, seconds), settings(samples, rate)
    times, spans = settings.centres(len(features)), stretches(features[:, 0], settings)
    if spans and (u.speech_start is not None or u.speech_end is not None):
        spans = [slice(*np.searchsorted(times, [u.speech_start or 0, u.speech_end or np.inf]))]
    elif spans and not at_pauses:
        spans = [slice(spans[0].start, spans[-1].stop)]
    found = []
    for span in spans:
        if len(frames := features[span]) >= _FEWEST_FRAMES:
            arrays = frames[:, 0], frames[:, 1:], frames[:, :0]
            item = Item(u.id, u.text, u.speaker, u.split, float(times[span.start]), *arrays)
            found.append((item, tracks.at(times[span]) if tracks else None))
    return found


@dataclass(frozen=True, eq=False)
class Speech:
    items: list[Item]
    channels: list[str]
    frame_rate: float
    skipped: dict[str, str] = field(default_factory=dict)  # the reason for each id

    def part(self, split: str) -> list[Item]:
        return [item for item in self.items if item.split == split]

    @classmethod
    def extract(
        cls, utterances: Sequence[Utterance], settings: Analysis, *, at_pauses: bool = False
    ) -> Self:
        """`at_pauses` makes an item of each stretch. Every unreadable file is named at once."""
        tracks_of = track_reader()

        def analyse(utterance: Utterance) -> list[tuple[Item, Tracks | None]] | InputError:
            try:
                return _analyse(utterance, settings, tracks_of, at_pauses)
            except InputError as error:
                return error

        done = list(parallel_map(analyse, utterances, "Features"))
        Problems(dict.fromkeys(str(e) for e in done if isinstance(e, InputError))).raise_any()
        pairs = [pair for found in done if isinstance(found, list) for pair in found]
        silent = [u.id for u, found in zip(utterances, done, strict=True) if not found]
        if not pairs:
            raise InputError(f"{some(silent)}: all are silent or too short; check the recordings")
        channels = list(dict.fromkeys(name for _, t in pairs if t for name in t.channels))
        items = []
        for item, tracks in pairs:
            values = np.full((len(item.level), len(channels)), np.nan)
            if tracks:
                values[:, [channels.index(name) for name in tracks.channels]] = tracks.values
            items.append(item._replace(tracks=values))
        skipped = dict.fromkeys(silent, "it is silent, or too short")
        return cls(items, channels, settings.frame_rate, skipped)

    def save(self, path: Path) -> None:
        rows = [[*item[:5], len(item.level)] for item in self.items]
        meta = {name: getattr(self, name) for name in ("channels", "frame_rate", "skipped")}
        arrays = {
            name: np.concatenate([getattr(item, name) for item in self.items])
            for name in Item._fields[5:]
        }
        save_bundle(path, _FORMAT, _VERSION, meta | {"items": rows}, arrays)

    @classmethod
    def load(cls, path: Path) -> Self:
        meta, arrays = load_bundle(path, _FORMAT, _VERSION)
        ends = np.cumsum([row.pop() for row in meta["items"]])[:-1]
        columns = [np.split(arrays[name], ends) for name in Item._fields[5:]]
        items = [Item(*row, *rest) for row, *rest in zip(meta["items"], *columns, strict=True)]
        return cls(items, meta["channels"], meta["frame_rate"], meta["skipped"])
