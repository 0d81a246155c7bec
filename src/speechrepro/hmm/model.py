"""The parameters that graphs refer to: a mixture for each pdf, a probability for each tie."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from speechrepro.hmm.gaussians import Mixtures


@dataclass(frozen=True, eq=False)
class Hmm:
    mixtures: Mixtures
    probability: np.ndarray  # (ties,)
    group: np.ndarray  # (ties,) the probabilities within a group sum to one

    @classmethod
    def for_chains(cls, mixtures: Mixtures, stay: float = 0.6) -> Self:
        """With the ties that `graph.chain` uses: one to stay and one to leave for each pdf."""
        pdfs = len(mixtures)
        return cls(mixtures, np.tile([stay, 1 - stay], pdfs), np.arange(2 * pdfs) // 2)

    def arrays(self) -> dict[str, np.ndarray]:
        """What a model file stores."""
        return self.mixtures.arrays() | {"probability": self.probability, "group": self.group}

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, np.ndarray]) -> Self:
        return cls(Mixtures.from_arrays(arrays), arrays["probability"], arrays["group"])
