"""Train the maps behind Figure 2. Nothing here sees an articulator measurement."""

from collections.abc import Sequence
from itertools import compress

import numpy as np
from pydantic import Field, PositiveFloat, PositiveInt

from speechrepro.core.errors import InputError
from speechrepro.core.parallel import parallel_map, rng_for
from speechrepro.core.settings import Settings
from speechrepro.features.codebook import Codebook
from speechrepro.models.malcom.atlas import Atlas
from speechrepro.models.malcom.full import Learning, learn
from speechrepro.models.malcom.map import Map
from speechrepro.models.malcom.simplified import malcom1
from speechrepro.models.malcom.smooth import split
from speechrepro.studies.malcom.map_shape import Shape

METHODS = ("malcom1", "malcom", "pca", "shuffled")


class Sweep(Settings):
    """Figure 2 varies the dimensions, and then the cut-off, from those of the `Shape`."""

    dimensions: list[PositiveInt] = Field(min_length=1)
    cutoffs_hz: list[PositiveFloat]
    codebooks: PositiveInt  # over which the paper's r is averaged
    folds: int = Field(ge=2)  # of utterances, each held out in turn


def conditions(shape: Shape, sweep: Sweep) -> list[tuple[str, int, float]]:
    """Each method, dimensions and cut-off to try."""
    grid = {(dimensions, shape.cutoff_hz) for dimensions in [*sweep.dimensions, shape.dimensions]}
    grid |= {(shape.dimensions, hertz) for hertz in sweep.cutoffs_hz}
    return [(method, *point) for method in METHODS for point in sorted(grid)]


def key(method: str, dimensions: int, hertz: float) -> str:
    """A map's name. But for full MALCOM, a smaller map is the first dimensions of a larger."""
    return f"{method} {dimensions if method == 'malcom' else 'all'} {hertz:g}"


def folds(ids: Sequence[str], number: int, seed: int) -> np.ndarray:
    """The fold of each stretch of speech, given its utterance's id."""
    names, utterance = np.unique(ids, return_inverse=True)
    if len(names) < number:
        raise InputError(f"{number} folds need as many utterances; there are {len(names)}")
    return rng_for(seed, "folds").permutation(len(names))[utterance] % number


def principal_components(codebook: Codebook, codes: np.ndarray, dimensions: int) -> np.ndarray:
    """Of the code spectra, each weighted by its frames."""
    centred = codebook.centres - codebook.centres[codes].mean(axis=0, dtype=float)
    axes = np.linalg.eigh(np.cov(centred[codes].T))[1]
    return centred @ axes[:, ::-1][:, :dimensions]


def train_sweep(
    ids: Sequence[str],
    cepstra: Sequence[np.ndarray],
    frame_rate: float,
    size: int,
    shape: Shape,
    sweep: Sweep,
    learning: Learning,
) -> dict[str, Atlas]:
    """``all-N`` is trained on every utterance, and ``fold-N`` without one fold, codebook too."""
    wanted, fold = conditions(shape, sweep), folds(ids, sweep.folds, shape.seed)
    most = max(dimensions for _, dimensions, _ in wanted)
    runs = {f"all-{n}": list(cepstra) for n in range(sweep.codebooks)}
    runs |= {f"fold-{n}": list(compress(cepstra, fold != n)) for n in range(sweep.folds)}

    def train(name: str) -> Atlas:
        rng = rng_for(shape.seed, name)
        codebook = Codebook.train(runs[name], size, int(rng.integers(1 << 31)))
        sequences = [codebook.encode(features) for features in runs[name]]
        codes, count = np.concatenate(sequences), len(codebook)
        shuffled = split(rng.permutation(codes), [len(sequence) for sequence in sequences])
        atlas = Atlas(codebook, {}, {})
        for method, dimensions, hertz in wanted:
            label, cutoff = key(method, dimensions, hertz), hertz / frame_rate
            if label in atlas.maps:
                continue
            if method == "malcom":
                model = learn(sequences, count, dimensions, cutoff, learning).map
            elif method == "pca":
                model = Map.round_about(principal_components(codebook, codes, most))
            else:
                heard = shuffled if method == "shuffled" else sequences
                model = Map.round_about(malcom1(heard, count, most, cutoff))
            atlas.maps[label], atlas.cutoffs[label] = model, cutoff
        return atlas

    return dict(zip(runs, parallel_map(train, list(runs), "Maps"), strict=True))
