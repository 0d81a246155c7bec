"""Training on the best path alone: align, average each state's frames, and repeat."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from pydantic import NonNegativeFloat, PositiveFloat, PositiveInt

from speechrepro.core.parallel import shards
from speechrepro.core.settings import Settings
from speechrepro.hmm.gaussians import Mixtures
from speechrepro.hmm.graph import Graph
from speechrepro.hmm.model import Hmm
from speechrepro.hmm.search import viterbi
from speechrepro.hmm.train import Statistics, Training, maximise

_BATCH = 32  # takes that are scored in one matrix product
_NO_TIES = np.empty(0, int)


class Segmental(Settings):
    # For each size of mixture. Fewer are made if the boundaries stop moving.
    passes: PositiveInt = 5
    # As a share of the variance of all the training frames.
    variance_floor: PositiveFloat = 0.01
    # Imaginary frames that pull each variance toward the average of all the states.
    variance_smoothing: NonNegativeFloat = 100
    # The data that each half of a split Gaussian must have.
    min_frames: PositiveFloat = 20


class Takes(NamedTuple):
    """Recordings of one text. Each has at least `graph.shortest` frames."""

    graph: Graph
    features: Sequence[np.ndarray]


class Path(NamedTuple):
    pdfs: np.ndarray  # (frames,)
    states: np.ndarray  # (frames,) any numbers that change where the state does

    @property
    def entries(self) -> np.ndarray:
        """The frames at which a state is entered."""
        return np.flatnonzero(np.concatenate([[True], self.states[1:] != self.states[:-1]]))


def _pass(
    mixtures: Mixtures, data: Sequence[Takes], given: Sequence[Path] | None
) -> tuple[np.ndarray, list[Path]]:
    """The moments along the `given` paths, or else along the best ones, and those paths."""
    moments = mixtures.empty_moments()
    paths: list[Path] = []
    for graph, takes in data:
        for batch in shards(takes, _BATCH):
            frames, done = np.concatenate(batch), len(paths)
            if given:
                paths += given[done : done + len(batch)]
            pdfs = (
                np.unique(np.concatenate([p.pdfs for p in paths[done:]])) if given else graph.pdfs
            )
            evaluation, start = mixtures.evaluate(frames, pdfs), 0
            for take in [] if given else batch:
                best = viterbi(graph, evaluation.scores[:, start : start + len(take)])
                paths.append(Path(best.pdfs, best.states))
                start += len(take)
            occupancy = pdfs[:, None] == np.concatenate([path.pdfs for path in paths[done:]])
            mixtures.add_moments(moments, frames, pdfs, evaluation, occupancy.astype(np.float32))
    return moments, paths


def _update(old: Mixtures, moments: np.ndarray, settings: Segmental, floor: np.ndarray) -> Mixtures:
    hmm = Hmm(old, np.empty(0), _NO_TIES)
    new = maximise(hmm, Statistics(moments, np.empty(0)), Training(), floor, hmm).mixtures
    count = moments[:, :1]
    average = np.sum(count * new.variance, axis=0) / count.sum()
    own = count / np.maximum(count + settings.variance_smoothing, 1e-9)
    return replace(new, variance=own * new.variance + (1 - own) * average)


def reestimate(
    flat: Mixtures, data: Sequence[Takes], paths: list[Path], settings: Segmental, gaussians: int
) -> tuple[Mixtures, list[Path]]:
    """Start from `paths`, one for each take in order, and return the mixtures and the last paths.

    In `flat`, every pdf has the moments of all the frames. Mixtures double up to `gaussians`.
    """
    floor, size = settings.variance_floor * flat.variance[0], 1
    mixtures = _update(flat, _pass(flat, data, paths)[0], settings, floor)
    while True:
        for _ in range(settings.passes):
            before, (moments, paths) = paths, _pass(mixtures, data, None)
            mixtures = _update(mixtures, moments, settings, floor)
            pairs = zip(before, paths, strict=True)
            if size == 1 and all(np.array_equal(a.pdfs, b.pdfs) for a, b in pairs):
                break
        if size >= gaussians:
            return mixtures, paths
        size = min(2 * size, gaussians)
        mixtures = mixtures.split(mixtures.per_pdf(moments[:, 0]), size, settings.min_frames)
