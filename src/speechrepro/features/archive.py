"""The features of many utterances, stored as one matrix."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path
from typing import Any, Protocol, Self

import numpy as np

from speechrepro.audio.read import Audio
from speechrepro.core.files import load_bundle, read_versioned
from speechrepro.corpus.manifest import Utterance
from speechrepro.scale.cluster import Sharded
from speechrepro.scale.lazy import Lazy
from speechrepro.scale.pieces import row_reader, save_pieces
from speechrepro.scale.spool import spool

_FORMAT, _VERSION = "speechrepro.features", 1


class FrontEnd(Protocol):
    """Settings that turn samples and their rate into features (frames, dimensions)."""

    def __call__(self, samples: np.ndarray, rate: int) -> np.ndarray: ...
    def model_dump(self) -> dict[str, Any]: ...


@dataclass(frozen=True)
class Archive:
    """Parallel lists with one entry for each utterance, and the front end's settings."""

    ids: list[str]
    texts: list[str]
    speakers: list[str]
    features: Sequence[np.ndarray]
    front_end: dict[str, Any]

    @classmethod
    def extract(
        cls,
        utterances: Sequence[Utterance],
        front_end: FrontEnd,
        read: Callable[[Utterance], Audio] = Utterance.read,
    ) -> Self:
        """Run the front end on every utterance. `read` may alter the audio, as by adding noise.

        The features wait on disk, so a corpus of any size takes the same memory.
        """

        def work(shard: Sequence[Utterance]) -> list[np.ndarray]:
            return [front_end(*read(utterance)) for utterance in shard]

        # A cluster's workers have working directories of their own.
        anchored = [replace(u, audio=u.audio.absolute()) for u in utterances]
        done = Sharded(anchored, 32).map(work, "Features")
        return cls(
            [utterance.id for utterance in utterances],
            [utterance.text for utterance in utterances],
            [utterance.speaker for utterance in utterances],
            spool(chain.from_iterable(done)),
            front_end.model_dump(),
        )

    def save(self, path: Path) -> None:
        meta = {name: getattr(self, name) for name in ("front_end", "ids", "texts", "speakers")}
        frames = self.features if len(self.features) else [np.empty((0, 0), np.float32)]
        ends = np.cumsum([len(features) for features in self.features], dtype=np.int64)
        save_pieces(path, _FORMAT, _VERSION, meta, {"frames": frames, "ends": [ends]})

    @classmethod
    def load(cls, path: Path, *, lazy: bool = False) -> Self:
        """With `lazy`, an utterance is read from disk each time that it is used."""
        if lazy:
            meta, features = read_versioned(path / "meta.json", _FORMAT, _VERSION), _on_disk(path)
        else:
            meta, arrays = load_bundle(path, _FORMAT, _VERSION)
            features = np.split(arrays["frames"], arrays["ends"])[:-1]
        return cls(meta["ids"], meta["texts"], meta["speakers"], features, meta["front_end"])

    def select(self, ids: Collection[str]) -> Self:
        """The utterances with these ids, in the archive's order. No features are copied."""
        wanted = set(ids)
        rows = [row for row, name in enumerate(self.ids) if name in wanted]
        return type(self)(
            [self.ids[row] for row in rows],
            [self.texts[row] for row in rows],
            [self.speakers[row] for row in rows],
            Lazy(lambda i: self.features[rows[i]], range(len(rows))),
            self.front_end,
        )


def _on_disk(path: Path) -> Sequence[np.ndarray]:
    edges, read = [0, *row_reader(path, "ends")(0, None).tolist()], row_reader(path, "frames")
    return Lazy(lambda i: read(edges[i], edges[i + 1]), range(len(edges) - 1))
