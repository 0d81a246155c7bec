"""Embedded Baum-Welch training, with smoothing and mixture splitting."""

import hashlib
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from pydantic import Field, NonNegativeFloat, PositiveFloat, PositiveInt

from speechrepro.core.errors import InputError, some
from speechrepro.core.parallel import say
from speechrepro.core.settings import Settings
from speechrepro.hmm.forward import WIDEST_BEAM
from speechrepro.hmm.gaussians import Mixtures
from speechrepro.hmm.model import Hmm
from speechrepro.hmm.statistics import SHARD, Example, Statistics, accumulate
from speechrepro.scale.cluster import Sharded
from speechrepro.scale.resume import Checkpoint

_TOO_FEW = 2.0  # frames; a Gaussian with fewer keeps its old mean and variance
_LEAST_WEIGHT = 1e-5
_ROUNDING = 1e-4  # per cent; float32 scores cannot tell a smaller fall from none


class Training(Settings):
    # Stop when a pass raises the log likelihood by less than this many per cent.
    gain: NonNegativeFloat = 0.2
    min_passes: PositiveInt = 3
    max_passes: PositiveInt = 20
    beam: float = Field(default=150, gt=0, le=WIDEST_BEAM)
    # An approximation for dense graphs. A pass neglects a state with this share of a frame's
    # highest posterior and, after a round's first pass, an arc that the last one used this little.
    negligible: float = Field(default=0, ge=0, le=0.01)
    # As a share of the variance of all the training frames.
    variance_floor: PositiveFloat = 0.01
    # The data that each half of a split Gaussian must have.
    min_frames: PositiveFloat = 20
    # Imaginary frames from the prior model that each pdf and each group of ties gets (MAP).
    smoothing: NonNegativeFloat = 0
    transition_smoothing: NonNegativeFloat = 1
    # Imaginary frames that pull each Gaussian's variance toward the average within its pdf.
    variance_smoothing: NonNegativeFloat = 0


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


def global_moments(features: Iterable[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """The mean and variance of all the frames."""
    frames, total, square = 0, np.zeros(1), np.zeros(1)
    for utterance in features:
        x = utterance.astype(np.float64)
        frames, total, square = frames + len(x), total + x.sum(axis=0), square + (x * x).sum(axis=0)
    if not frames:
        raise InputError("there are no frames to train on; give the train split some recordings")
    return total / frames, np.maximum(square / frames - (total / frames) ** 2, 1e-8)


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


class _Trainer:
    """What all the passes over one set of examples share."""

    def __init__(self, examples: Sequence[Example], settings: Training) -> None:
        self.settings, self.sharded = settings, Sharded(examples, SHARD)
        digest = hashlib.sha256()

        def features() -> Iterable[np.ndarray]:
            for name, frames, graph in examples:
                digest.update(
                    f"{name} {len(frames)} {len(graph.target)}".encode() + graph.pdfs.tobytes()
                )
                yield frames

        mean, variance = global_moments(features())
        self.floor = settings.variance_floor * variance
        self.identity = settings, digest.digest(), mean, variance

    def fit(self, hmm: Hmm, prior: Hmm) -> Fit:
        checkpoint = Checkpoint([*self.identity, *hmm.arrays().values(), *prior.arrays().values()])
        fit = None
        if saved := checkpoint.load():
            meta, arrays = saved
            statistics = Statistics(arrays["moments"], arrays["counts"], *meta["totals"])
            fit = self._judged(Hmm.from_arrays(arrays), meta["curve"], statistics)
            say(f"Resuming after pass {len(fit.curve)}")
        while fit is None or not self._finished(fit.curve):
            hmm, curve = (fit.hmm, fit.curve) if fit else (hmm, [])
            least = self.settings.negligible
            used = fit.statistics.counts > least if fit and least else None
            new = accumulate(hmm, self.sharded, self.settings.beam, least, used)
            if not new.frames:
                reasons = some(f"{name} ({why})" for name, why in new.skipped.items())
                raise InputError(
                    f"no utterance can be trained on: {reasons}; check the transcripts"
                )
            hmm = maximise(hmm, new, self.settings, self.floor, prior)
            fit = self._judged(hmm, [*curve, new.likelihood / new.frames], new)
            checkpoint.save(
                {"curve": fit.curve, "totals": [new.likelihood, new.frames, new.skipped]},
                hmm.arrays() | {"moments": new.moments, "counts": new.counts},
            )
        return fit

    def _finished(self, curve: Sequence[float]) -> bool:
        settled = len(curve) >= self.settings.min_passes and _gain(curve) < self.settings.gain
        return settled or len(curve) >= self.settings.max_passes

    def _judged(self, hmm: Hmm, curve: list[float], statistics: Statistics) -> Fit:
        return Fit(hmm, curve, -_ROUNDING <= _gain(curve) < self.settings.gain, statistics)


def _gain(curve: Sequence[float]) -> float:
    """Of the last pass, in per cent."""
    return 100 * (curve[-1] - curve[-2]) / abs(curve[-2]) if len(curve) > 1 else math.inf


def baum_welch(
    hmm: Hmm, examples: Sequence[Example], settings: Training, prior: Hmm | None = None
) -> Fit:
    """Re-estimate until the gain is small, smoothing toward `prior`: by default, `hmm` itself."""
    return _Trainer(examples, settings).fit(hmm, prior or hmm)


def grow(hmm: Hmm, examples: Sequence[Example], settings: Training, gaussians: int) -> Fit:
    """Train, doubling the mixtures between rounds until each pdf has up to `gaussians`."""
    trainer, size = _Trainer(examples, settings), int(np.diff(hmm.mixtures.first).max())
    curve: list[float] = []
    while True:
        fit = trainer.fit(hmm, hmm)
        curve += fit.curve
        say(f"Mixtures of {size}: {len(fit.curve)} passes, log likelihood {curve[-1]:.3f} a frame")
        if size >= gaussians:
            return replace(fit, curve=curve)
        size = min(2 * size, gaussians)
        mixtures = fit.hmm.mixtures.split(fit.occupancy, size, settings.min_frames)
        hmm = replace(fit.hmm, mixtures=mixtures)
