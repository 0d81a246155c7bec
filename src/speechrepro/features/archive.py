"""The features of many utterances, stored as one matrix."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol, Self

import numpy as np

from speechrepro.audio.read import Audio
from speechrepro.core.files import load_bundle, save_bundle
from speechrepro.core.parallel import parallel_map, shards
from speechrepro.corpus.manifest import Utterance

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
    features: list[np.ndarray]
    front_end: dict[str, Any]

    @classmethod
    def extract(
        cls,
        utterances: Sequence[Utterance],
        front_end: FrontEnd,
        read: Callable[[Utterance], Audio] = Utterance.read,
    ) -> Self:
        """Run the front end on every utterance. `read` may alter the audio, as by adding noise."""

        def work(shard: Sequence[Utterance]) -> list[np.ndarray]:
            return [front_end(*read(utterance)) for utterance in shard]

        done = parallel_map(work, shards(utterances, 32), "Features")
        return cls(
            [utterance.id for utterance in utterances],
            [utterance.text for utterance in utterances],
            [utterance.speaker for utterance in utterances],
            [features for shard in done for features in shard],
            front_end.model_dump(),
        )

    def save(self, path: Path) -> None:
        meta = {name: getattr(self, name) for name in ("front_end", "ids", "texts", "speakers")}
        frames = np.concatenate(self.features) if self.features else np.empty((0, 0), np.float32)
        ends = np.cumsum([len(features) for features in self.features], dtype=np.int64)
        save_bundle(path, _FORMAT, _VERSION, meta, {"frames": frames, "ends": ends})

    @classmethod
    def load(cls, path: Path) -> Self:
        meta, arrays = load_bundle(path, _FORMAT, _VERSION)
        features = np.split(arrays["frames"], arrays["ends"])[:-1]
        return cls(meta["ids"], meta["texts"], meta["speakers"], features, meta["front_end"])
