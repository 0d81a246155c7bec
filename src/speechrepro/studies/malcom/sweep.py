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
from speechrepro.models.malcom.full import Learning, alternate
from speechrepro.models.malcom.map import Map
from speechrepro.models.malcom.simplified import malcom1
from speechrepro.models.malcom.smooth import LowPass, split
from speechrepro.studies.malcom.map_shape import Shape

METHODS = ("malcom1", "malcom", "pca", "malcom-pca", "shuffled-within", "shuffled")
STARTS = {"malcom": "malcom1", "malcom-pca": "pca"}  # of full MALCOM


class Sweep(Settings):
    """Figure 2 varies the dimensions, and then the cut-off, from those of the `Shape`."""

    dimensions: list[PositiveInt] = Field(min_length=1)
    cutoffs_hz: list[PositiveFloat]
    codebooks: PositiveInt  # over which the paper's r is averaged
    folds: int = Field(ge=2)  # of utterances, each held out in turn


def conditions(shape: Shape, sweep: Sweep) -> list[tuple[str, int, float]]:
    """Each method, dimensions and cut-off to try. Full MALCOM, which is slow, has one cut-off."""
    sizes = {(dimensions, shape.cutoff_hz) for dimensions in [*sweep.dimensions, shape.dimensions]}
    grid = sizes | {(shape.dimensions, hertz) for hertz in sweep.cutoffs_hz}
    return [(m, *point) for m in METHODS for point in sorted(sizes if m in STARTS else grid)]


def key(method: str, dimensions: int, hertz: float) -> str:
    """A map's name. But for full MALCOM, a smaller map is the first dimensions of a larger."""
    return f"{method} {dimensions if method in STARTS else 'all'} {hertz:g}"


def folds(ids: Sequence[str], number: int, seed: int) -> np.ndarray:
    """The fold of each stretch of speech, given its utterance's id."""
    names, utterance = np.unique(ids, return_inverse=True)
    if len(names) < number:
        raise InputError(f"{number} folds need as many utterances; there are {len(names)}")
    return rng_for(seed, "folds").permutation(len(names))[utterance] % number


def principal_components(codebook: Codebook, codes: np.ndarray, dimensions: int) -> np.ndarray:
    """Of the code spectra, each weighted by its frames."""
    centred = codebook.centres - codebook.centres[codes].mean(axis=0, dtype=float)
    axes = np.linalg.eigh(np.atleast_2d(np.cov(centred[codes].T)))[1][:, ::-1][:, :dimensions]
    largest = axes[np.abs(axes).argmax(axis=0), np.arange(axes.shape[1])]
    return centred @ (axes * np.sign(largest))  # LAPACK may return either sign


def heard(method: str, sequences: list[np.ndarray], seed: int, atlas: str) -> list[np.ndarray]:
    """What a method learns from. A shuffle within utterances keeps which codes occur together."""
    rng = rng_for(seed, f"{method} {atlas}")
    if method == "shuffled":
        return split(rng.permutation(np.concatenate(sequences)), list(map(len, sequences)))
    return list(map(rng.permutation, sequences)) if method == "shuffled-within" else sequences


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
        codebook = Codebook.train(
            runs[name], size, int(rng_for(shape.seed, name).integers(1 << 31))
        )
        sequences = [codebook.encode(features) for features in runs[name]]
        codes, atlas = np.concatenate(sequences), Atlas(codebook, {}, {})
        for method, dimensions, hertz in wanted:
            label, cutoff = key(method, dimensions, hertz), hertz / frame_rate
            if label in atlas.maps:
                continue
            if method in STARTS:
                start = atlas.maps[key(STARTS[method], dimensions, hertz)].mean[:, :dimensions]
                model = alternate(start, codes, LowPass(sequences, cutoff), learning).map
            elif method == "pca":
                model = Map.round_about(principal_components(codebook, codes, most))
            else:
                given = heard(method, sequences, shape.seed, name)
                model = Map.round_about(malcom1(given, len(codebook), most, cutoff))
            atlas.maps[label], atlas.cutoffs[label] = model, cutoff
        return atlas

    return dict(zip(runs, parallel_map(train, list(runs), "Maps"), strict=True))
