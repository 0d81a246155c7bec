"""The features of many utterances, stored as one matrix."""

import os
import struct
import weakref
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Protocol, Self

import numpy as np

from speechrepro.audio.read import Audio
from speechrepro.core.files import load_bundle, read_versioned, save_bundle
from speechrepro.corpus.manifest import Utterance
from speechrepro.scale.cluster import Sharded
from speechrepro.scale.lazy import Lazy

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
        """Run the front end on every utterance. `read` may alter the audio, as by adding noise."""

        def work(shard: Sequence[Utterance]) -> list[np.ndarray]:
            return [front_end(*read(utterance)) for utterance in shard]

        # A cluster's workers have working directories of their own.
        anchored = [replace(u, audio=u.audio.absolute()) for u in utterances]
        done = Sharded(anchored, 32).map(work, "Features")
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
        save_bundle(
            path, _FORMAT, _VERSION, meta, {"frames": np.ascontiguousarray(frames), "ends": ends}
        )

    @classmethod
    def load(cls, path: Path, *, lazy: bool = False) -> Self:
        """With `lazy`, an utterance is read from disk each time that it is used."""
        if lazy:
            meta, features = read_versioned(path / "meta.json", _FORMAT, _VERSION), _on_disk(path)
        else:
            meta, arrays = load_bundle(path, _FORMAT, _VERSION)
            features = np.split(arrays["frames"], arrays["ends"])[:-1]
        return cls(meta["ids"], meta["texts"], meta["speakers"], features, meta["front_end"])


def _on_disk(path: Path) -> Sequence[np.ndarray]:
    """An npz file is not compressed, so its rows can be read where they lie."""
    with (path / "arrays.npz").open("rb") as file, np.load(file) as arrays:
        edges = [0, *arrays["ends"].tolist()]
        with arrays.zip.open("frames.npy") as member:
            np.lib.format.read_magic(member)
            (_, width), _, kind = np.lib.format.read_array_header_1_0(member)
            header = member.tell()
        # The zip member's own header has 30 bytes, and then two fields whose sizes end it.
        file.seek(arrays.zip.getinfo("frames.npy").header_offset + 26)
        start = sum(struct.unpack("<HH", file.read(4))) + file.tell() + header
        descriptor = os.dup(file.fileno())

    def read(i: int) -> np.ndarray:
        frames = np.empty((edges[i + 1] - edges[i], width), kind)
        os.preadv(descriptor, [frames.reshape(-1).data], start + edges[i] * width * kind.itemsize)
        return frames

    weakref.finalize(read, os.close, descriptor)
    return Lazy(read, range(len(edges) - 1))
