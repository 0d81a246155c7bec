"""Embedded Baum-Welch training, with smoothing and mixture splitting."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

import numpy as np
from pydantic import Field, NonNegativeFloat, PositiveFloat, PositiveInt

from speechrepro.core.errors import InputError, some
from speechrepro.core.parallel import parallel_map, say, shards
from speechrepro.core.settings import Settings
from speechrepro.hmm.forward import WIDEST_BEAM, forward_backward
from speechrepro.hmm.gaussians import Mixtures
from speechrepro.hmm.graph import Graph
from speechrepro.hmm.model import Hmm

_SHARD = 128  # utterances; fixed, so that sums have one order on any number of workers
_TOO_FEW = 2.0  # frames; a Gaussian with fewer keeps its old mean and variance
_LEAST_WEIGHT = 1e-5
_ROUNDING = 1e-4  # per cent; float32 scores cannot tell a smaller fall from none


class Training(Settings):
    # Stop when a pass raises the log likelihood by less than this many per cent.
    gain: NonNegativeFloat = 0.2
    min_passes: PositiveInt = 3
    max_passes: PositiveInt = 20
    beam: float = Field(150, gt=0, le=WIDEST_BEAM)
    # As a share of the variance of all the training frames.
    variance_floor: PositiveFloat = 0.01
    # The data that each half of a split Gaussian must have.
    min_frames: PositiveFloat = 20
    # Imaginary frames from the prior model that each pdf and each group of ties gets (MAP).
    smoothing: NonNegativeFloat = 0
    transition_smoothing: NonNegativeFloat = 1
    # Imaginary frames that pull each Gaussian's variance toward the average within its pdf.
    variance_smoothing: NonNegativeFloat = 0


class Example(NamedTuple):
    id: str
    features: np.ndarray  # (frames, dimensions)
    graph: Graph


@dataclass
class Statistics:
    moments: np.ndarray  # (Gaussians, 1 + 2 dimensions) sums of [1, x, x^2]
    counts: np.ndarray  # (ties,)
    likelihood: float = 0.0
    frames: int = 0
    skipped: dict[str, str] = field(default_factory=dict)  # the reason for each id

    def add(self, other: "Statistics") -> None:
        self.moments += other.moments
        self.counts += other.counts
        self.likelihood += other.likelihood
        self.frames += other.frames
        self.skipped |= other.skipped


@dataclass(frozen=True)
class Fit:
    hmm: Hmm
    curve: list[float]  # the log likelihood of a frame, before each pass
    converged: bool  # False if training stopped at `max_passes`, or because the likelihood fell
    statistics: Statistics  # of the last pass

    @property
    def occupancy(self) -> np.ndarray:
        """The frames that each pdf had in the last pass."""
        return self.hmm.mixtures.per_pdf(self.statistics.moments[:, 0])


def global_moments(features: Sequence[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """The mean and variance of all the frames."""
    frames = sum(len(x) for x in features)
    if not frames:
        raise InputError("there are no frames to train on; give the train split some recordings")
    mean = np.sum([x.sum(axis=0, dtype=np.float64) for x in features], axis=0) / frames
    variance = sum(np.square(x - mean).sum(axis=0) for x in features) / frames
    return mean, np.maximum(variance, 1e-8)


def accumulate(hmm: Hmm, examples: Sequence[Example], beam: float = WIDEST_BEAM) -> Statistics:
    """The E step, over shards on every core."""
    total = Statistics(hmm.mixtures.empty_moments(), np.zeros(len(hmm.probability)))
    for part in parallel_map(partial(_accumulate, hmm, beam), shards(examples, _SHARD), "Pass"):
        total.add(part)
    return total


def _accumulate(hmm: Hmm, beam: float, examples: Sequence[Example]) -> Statistics:
    total = Statistics(hmm.mixtures.empty_moments(), np.zeros(len(hmm.probability)))
    for name, features, graph in examples:
        if len(features) < graph.shortest:
            total.skipped[name] = f"{len(features)} frames, but its text needs {graph.shortest}"
            continue
        evaluation = hmm.mixtures.evaluate(features, graph.pdfs)
        likelihood, occupancy = forward_backward(
            graph, hmm.probability, evaluation.scores, total.counts, beam
        )
        if likelihood == -math.inf:
            total.skipped[name] = "no path through its text fits"
            continue
        hmm.mixtures.add_moments(total.moments, features, graph.pdfs, evaluation, occupancy)
        total.likelihood += likelihood
        total.frames += len(features)
    return total


def maximise(
    hmm: Hmm, statistics: Statistics, settings: Training, floor: np.ndarray, prior: Hmm
) -> Hmm:
    """The M step. `floor` is the least variance, and `prior` has the same shape as `hmm`."""
    old, guess = hmm.mixtures, prior.mixtures
    imagined = np.column_stack(
        [np.ones(len(guess.mean)), guess.mean, guess.variance + guess.mean**2]
    )
    moments = statistics.moments + settings.smoothing * guess.weight[:, None] * imagined
    count = moments[:, :1]
    enough = count >= (1e-9 if settings.smoothing else _TOO_FEW)
    mean, square = np.hsplit(moments[:, 1:] / np.where(enough, count, 1), 2)
    mean, variance = np.where(enough, mean, old.mean), square - mean**2
    variance = np.where(enough, variance, old.variance)

    total = np.maximum(old.per_pdf(count), 1e-300)[old.owner]
    if pull := settings.variance_smoothing:
        average = old.per_pdf(count * variance)[old.owner] / total
        variance = np.where(enough, (count * variance + pull * average) / (count + pull), variance)
    weight = np.where(total[:, 0] >= _TOO_FEW, (count / total)[:, 0], old.weight)
    weight = np.maximum(weight, _LEAST_WEIGHT)
    weight /= old.per_pdf(weight)[old.owner]

    counts = statistics.counts + settings.transition_smoothing * prior.probability
    totals = np.bincount(hmm.group, counts)[hmm.group]
    probability = np.divide(counts, totals, out=hmm.probability.copy(), where=totals > 0)
    mixtures = Mixtures(old.first, weight, mean, np.maximum(variance, floor))
    return Hmm(mixtures, probability, hmm.group)


def baum_welch(
    hmm: Hmm, examples: Sequence[Example], settings: Training, prior: Hmm | None = None
) -> Fit:
    """Re-estimate until the gain is small, smoothing toward `prior`: by default, `hmm` itself."""
    floor = settings.variance_floor * global_moments([e.features for e in examples])[1]
    prior = prior or hmm
    curve: list[float] = []
    gain = math.inf
    while len(curve) < settings.max_passes:
        statistics = accumulate(hmm, examples, settings.beam)
        if not statistics.frames:
            reasons = some(f"{name} ({why})" for name, why in statistics.skipped.items())
            raise InputError(f"no utterance can be trained on: {reasons}; check the transcripts")
        hmm = maximise(hmm, statistics, settings, floor, prior)
        curve.append(statistics.likelihood / statistics.frames)
        if len(curve) > 1:
            gain = 100 * (curve[-1] - curve[-2]) / abs(curve[-2])
        if len(curve) >= settings.min_passes and gain < settings.gain:
            break
    return Fit(hmm, curve, -_ROUNDING <= gain < settings.gain, statistics)


def grow(hmm: Hmm, examples: Sequence[Example], settings: Training, gaussians: int) -> Fit:
    """Train, doubling the mixtures between rounds until each pdf has up to `gaussians`."""
    size = int(np.diff(hmm.mixtures.first).max())
    curve: list[float] = []
    while True:
        fit = baum_welch(hmm, examples, settings)
        curve += fit.curve
        say(f"Mixtures of {size}: {len(fit.curve)} passes, log likelihood {curve[-1]:.3f} a frame")
        if size >= gaussians:
            return replace(fit, curve=curve)
        size = min(2 * size, gaussians)
        mixtures = fit.hmm.mixtures.split(fit.occupancy, size, settings.min_frames)
        hmm = replace(fit.hmm, mixtures=mixtures)
