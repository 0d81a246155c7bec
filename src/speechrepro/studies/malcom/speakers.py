"""Section IV.A: speaker identification, with one map for each speaker."""

from collections.abc import Sequence

import numpy as np

from speechrepro.core.parallel import parallel_map
from speechrepro.models.malcom.atlas import Atlas
from speechrepro.models.malcom.full import best_paths
from speechrepro.studies.malcom.coding import plain_bits
from speechrepro.studies.malcom.features import Item


def identify(
    atlas: Atlas, train: Sequence[Item], test: Sequence[Item], path_steps: int
) -> dict[str, list[str]]:
    """The answers of MALCOM, and of a control that knows only how often a speaker uses a code."""
    speakers, codebook = list(atlas.maps), atlas.codebook
    sequences = [codebook.encode(item.cepstra) for item in test]

    def scores(name: str) -> tuple[np.ndarray, list[float]]:
        own = [codebook.encode(item.cepstra) for item in train if item.speaker == name]
        bits = plain_bits(own, len(codebook))
        likelihoods = best_paths(atlas.maps[name], sequences, atlas.cutoffs[name], path_steps)[1]
        return likelihoods, [-bits[codes].sum() for codes in sequences]

    best = np.array(list(parallel_map(scores, speakers, "Speakers"))).argmax(axis=0)
    systems = zip(("malcom", "code-frequencies"), best, strict=True)
    return {system: [speakers[index] for index in row] for system, row in systems}
