"""Figure 2: score the swept maps against measured articulators, and estimate the two claims."""

import math
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from speechrepro.core.errors import InputError, some
from speechrepro.core.parallel import parallel_map, rng_for
from speechrepro.models.malcom.atlas import Atlas
from speechrepro.models.malcom.full import best_paths
from speechrepro.models.malcom.simplified import continuity, smooth_paths, solve
from speechrepro.scoring.significance import Estimate
from speechrepro.studies.malcom.features import Speech
from speechrepro.studies.malcom.map_shape import Shape
from speechrepro.studies.malcom.regression import (
    agreement,
    code_means,
    multiple_r,
    plain,
    predict,
    regress,
)
from speechrepro.studies.malcom.results import Correlations, HeldOut, MapScore
from speechrepro.studies.malcom.sweep import Sweep, conditions, folds, key

_RESAMPLES = 100
_GROUPS = 100  # past this many utterances, neighbours are resampled together, to bound memory


def score_inversion(
    speech: Speech,
    atlases: Mapping[str, Atlas],
    shape: Shape,
    sweep: Sweep,
    path_steps: int,
    tongue_body: Sequence[str],
) -> Correlations:
    """A row for each condition: the paper's r, and r and RMS error on held-out frames."""
    if unknown := [name for name in tongue_body if name not in speech.channels]:
        raise InputError(
            f"tongue_body names {some(unknown)}; choose from {some(speech.channels, 30)}"
        )
    tracks = np.concatenate([item.tracks for item in speech.items])
    lengths = [len(item.level) for item in speech.items]
    ids = [item.id for item in speech.items]
    fold = np.repeat(folds(ids, sweep.folds, shape.seed), lengths)
    coded = {
        name: [atlas.codebook.encode(item.cepstra) for item in speech.items]
        for name, atlas in atlases.items()
    }
    means = {
        name: code_means(np.concatenate(coded[name]), tracks, len(atlases[name].codebook))
        for name in (f"all-{n}" for n in range(sweep.codebooks))
    }

    def paper_r(method: str, dimensions: int, hertz: float) -> np.ndarray:
        """(codebooks, channels)"""
        label = key(method, dimensions, hertz)
        maps = (atlases[name].maps[label].mean[:, :dimensions] for name in means)
        return np.array(list(map(multiple_r, maps, means.values())))

    def held_out(paths_for: Callable[[str, np.ndarray], list[np.ndarray]]) -> HeldOut:
        predicted = np.empty_like(tracks)
        for n in range(sweep.folds):
            paths = np.concatenate(paths_for(f"fold-{n}", fold != n))
            weights = regress(paths[fold != n], tracks[fold != n])
            predicted[fold == n] = predict(weights, paths[fold == n])
        r, rms = agreement(predicted, tracks)
        return HeldOut(r=plain(r), rms=plain(rms))

    def score(condition: tuple[str, int, float]) -> MapScore:
        method, dimensions, hertz = condition

        def paths_for(name: str, _: np.ndarray) -> list[np.ndarray]:
            model, cutoff = atlases[name].maps[key(*condition)], hertz / speech.frame_rate
            if method == "malcom":
                return best_paths(model, coded[name], cutoff, path_steps)[0]
            return smooth_paths(model.mean[:, :dimensions], coded[name], cutoff)

        r, held = plain(paper_r(*condition).mean(axis=0)), held_out(paths_for)
        return MapScore(method=method, dimensions=dimensions, cutoff_hz=hertz, r=r, held_out=held)

    def supervised(name: str, seen: np.ndarray) -> list[np.ndarray]:
        """Section III.G: each code at its mean measured position."""
        codes, size = np.concatenate(coded[name])[seen], len(atlases[name].codebook)
        positions = np.ma.masked_invalid(code_means(codes, tracks[seen], size))
        centred = (positions - positions.mean(axis=0)).filled(0)
        return smooth_paths(centred, coded[name], shape.cutoff_hz / speech.frame_rate)

    rows = list(parallel_map(score, conditions(shape, sweep), "Regressions"))
    most, body = max(sweep.dimensions), [speech.channels.index(name) for name in tongue_body]
    few, many = (paper_r("malcom1", n, shape.cutoff_hz) for n in (shape.dimensions, most))
    drawn_few, drawn_many = _resample(speech, coded["all-0"], shape, most)
    defined = np.isfinite(few + many).all(axis=0)
    body_r = gain = None
    if body and defined[body].all():
        body_r = _estimate(few[:, body], drawn_few[:, body], len(set(ids)))
    if most > shape.dimensions and defined.any():
        gains = (many - few)[:, defined], (drawn_many - drawn_few)[:, defined]
        gain = _estimate(*gains, len(set(ids)))
    return Correlations(
        channels=speech.channels,
        tongue_body=list(tongue_body),
        dimensions=shape.dimensions,
        most_dimensions=most,
        cutoff_hz=shape.cutoff_hz,
        rows=rows,
        supervised=held_out(supervised),
        tongue_body_r=body_r,
        gain=gain,
    )


def _resample(
    speech: Speech, sequences: Sequence[np.ndarray], shape: Shape, most: int
) -> np.ndarray:
    """The paper's r (2, resamples, channels) at `shape.dimensions` and at `most`.

    Each resample of the utterances gets its own MALCOM 1 map and its own code means.
    """
    size, cutoff = max(map(np.max, sequences)) + 1, shape.cutoff_hz / speech.frame_rate
    names, utterance = np.unique([item.id for item in speech.items], return_inverse=True)
    parts = np.array_split(np.arange(len(names)), min(len(names), _GROUPS))
    groups = [np.flatnonzero(np.isin(utterance, part)).tolist() for part in parts]
    matrices = np.array([sum(continuity(sequences[i], size, cutoff) for i in g) for g in groups])
    rng, found = rng_for(shape.seed, "bootstrap"), []
    for _ in range(_RESAMPLES):
        draw = rng.integers(len(groups), size=len(groups))
        chosen = np.concatenate([groups[group] for group in draw])
        matrix = np.tensordot(np.bincount(draw, minlength=len(groups)), matrices, 1)
        positions = solve(matrix, max(most, shape.dimensions))
        codes = np.concatenate([sequences[i] for i in chosen])
        means = code_means(codes, np.concatenate([speech.items[i].tracks for i in chosen]), size)
        found.append([multiple_r(positions[:, :n], means) for n in (shape.dimensions, most)])
    return np.swapaxes(found, 0, 1)


def _estimate(by_codebook: np.ndarray, by_resample: np.ndarray, count: int) -> Estimate:
    """The mean over channels, with its errors from sampling utterances and codebooks."""
    values, seeds = by_codebook.mean(axis=1), len(by_codebook)
    seed_error = float(values.std(ddof=1)) / math.sqrt(seeds) if seeds > 1 else 0.0
    error = float(np.nanstd(by_resample.mean(axis=1), ddof=1))
    return Estimate(float(values.mean()), error, count, "utterances", seed_error, seeds)
