"""Maps that share a codebook, and how they are stored."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np

from speechrepro.core.files import load_bundle, save_bundle
from speechrepro.features.codebook import Codebook
from speechrepro.models.malcom.map import Map

_FORMAT, _VERSION = "speechrepro.malcom.maps", 1


@dataclass(frozen=True, eq=False)
class Atlas:
    codebook: Codebook
    maps: dict[str, Map]
    cutoffs: dict[str, float]  # of each map, in cycles a frame

    def save(self, path: Path) -> None:
        arrays = {"centres": self.codebook.centres}
        for index, name in enumerate(self.cutoffs):
            arrays |= {f"{index}.{key}": array for key, array in self.maps[name].arrays().items()}
        save_bundle(path, _FORMAT, _VERSION, {"cutoffs": self.cutoffs}, arrays)

    @classmethod
    def load(cls, path: Path) -> Self:
        meta, arrays = load_bundle(path, _FORMAT, _VERSION)
        maps = {
            name: Map.from_arrays(under(f"{index}.", arrays))
            for index, name in enumerate(meta["cutoffs"])
        }
        return cls(Codebook(arrays["centres"]), maps, meta["cutoffs"])


def under(prefix: str, arrays: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
    return {key.removeprefix(prefix): a for key, a in arrays.items() if key.startswith(prefix)}
