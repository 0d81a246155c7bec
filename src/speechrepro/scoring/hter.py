"""Verification errors and the Z_HTER test (Bengio and Mariéthoz 2004), in per cent.

A trial is accepted when its score is at least the threshold. With `distance`, it is accepted
when its score is at most the threshold.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from speechrepro.core.errors import InputError
from speechrepro.scoring.significance import Z95, two_sided
from speechrepro.scoring.speakers import SpeakerDraws


class ZTest(NamedTuple):
    """`confidence`, in per cent, is 100 (1 - p) for the two-sided p value of equal HTERs."""

    z: float
    confidence: float


@dataclass(frozen=True)
class Rates:
    """Errors at one threshold, out of so many `targets` and `nontargets`."""

    far: float
    frr: float
    targets: int
    nontargets: int

    @property
    def hter(self) -> float:
        return (self.far + self.frr) / 2

    @property
    def standard_error(self) -> float:
        """Of the HTER. Where the formula gives zero, Agresti and Coull's rates go into it."""
        counts = np.array([self.targets, self.nontargets])
        rates = np.array([self.frr, self.far]) / 100
        if not (rates * (1 - rates)).any():
            rates = 2 / (counts + 4)
        return 100 * math.sqrt(np.sum(rates * (1 - rates) / (4 * counts)))

    @property
    def ci95(self) -> tuple[float, float]:
        half = Z95 * self.standard_error
        return max(self.hter - half, 0.0), min(self.hter + half, 100.0)

    def independent_test(self, other: "Rates") -> ZTest:
        """As if the two systems had had different trials. On shared trials it is cautious."""
        return _z_test(
            self.hter - other.hter, math.hypot(self.standard_error, other.standard_error)
        )


@dataclass(frozen=True, eq=False)
class Det:
    """The rates at every distinct threshold, from accepting all to accepting none."""

    far: np.ndarray
    frr: np.ndarray
    thresholds: np.ndarray  # midway between neighbouring scores

    @property
    def eer(self) -> float:
        """Where the rates meet, on a straight line between the two nearest points."""
        return float(np.interp(0, self.frr - self.far, self.frr))

    @property
    def eer_threshold(self) -> float:
        """The threshold at which the rates are nearest; of two such, the one with fewer errors."""
        gap = np.abs(self.frr - self.far)
        nearest = np.flatnonzero(gap <= gap.min() + 1e-12)
        return float(self.thresholds[nearest[(self.far + self.frr)[nearest].argmin()]])

    def min_dcf(self, p_target: float = 0.01) -> float:
        """NIST's detection cost at its best threshold, with unit costs. Not in per cent.

        It is normalised by the cost of always giving the likelier answer, so it is at most 1.
        """
        if not 0 < p_target < 1:
            raise InputError(f"the prior of a target is {p_target:g}; give one between 0 and 1")
        cost = p_target * self.frr + (1 - p_target) * self.far
        return float(cost.min()) / 100 / min(p_target, 1 - p_target)

    @property
    def looks_reversed(self) -> bool:
        """Whether a non-target outscores a target more often than not."""
        return bool(np.trapezoid(self.far, self.frr) > 100 * 100 / 2 + 1e-6)


@dataclass(frozen=True, eq=False, repr=False)
class Verification(Rates):
    """What `hter` returns."""

    threshold: float
    det: Det
    wrong: np.ndarray  # the targets that were rejected, then the non-targets that were accepted
    speakers: SpeakerDraws | None = None

    @property
    def eer(self) -> float:
        return self.det.eer

    def min_dcf(self, p_target: float = 0.01) -> float:
        return self.det.min_dcf(p_target)

    @cached_property
    def ci95_speakers(self) -> tuple[float, float] | None:
        """By resampling speakers; None unless three or more are known."""
        return self.speakers.interval(self.speakers.hter(self.wrong)) if self.speakers else None

    def speaker_test(self, other: "Verification") -> float | None:
        """The p value of equal HTERs on the same trials, by resampling speakers, if it can."""
        self._require_same_trials(other)
        draws = self.speakers or other.speakers
        return draws.p_value(draws.hter(self.wrong) - draws.hter(other.wrong)) if draws else None

    def _require_same_trials(self, other: "Verification") -> None:
        if (self.targets, self.nontargets) != (other.targets, other.nontargets):
            raise InputError(
                "the two systems have different numbers of trials; score the same ones"
            )

    def dependent_test(self, other: "Verification") -> ZTest:
        """For the same trials in the same order. Only those decided differently count."""
        self._require_same_trials(other)
        classes = np.split(self.wrong != other.wrong, [self.targets])
        variance = sum(differs.mean() / (4 * len(differs)) for differs in classes)
        return _z_test(self.hter - other.hter, 100 * math.sqrt(variance))

    def summary(self) -> dict[str, Any]:
        names = "far", "frr", "hter", "eer", "ci95", "threshold", "targets", "nontargets"
        return {name: getattr(self, name) for name in names}


def hter(
    targets: ArrayLike,
    nontargets: ArrayLike,
    threshold: float,
    *,
    distance: bool = False,
    speakers: SpeakerDraws | None = None,
) -> Verification:
    """Score the target and the non-target trials' scores at a threshold that was set beforehand.

    `speakers` has the trials in the same order, targets first, as `Trials.speakers` does.
    """
    if not math.isfinite(threshold):
        raise InputError(f"the threshold is {threshold}; give a finite number")
    true, false = _oriented(targets, nontargets, distance)
    limit = -threshold if distance else threshold
    rejected, accepted = true < limit, false >= limit
    return Verification(
        100 * float(accepted.mean()),
        100 * float(rejected.mean()),
        len(true),
        len(false),
        float(threshold),
        det(targets, nontargets, distance=distance),
        np.concatenate([rejected, accepted]),
        speakers,
    )


def det(targets: ArrayLike, nontargets: ArrayLike, *, distance: bool = False) -> Det:
    """The detection error trade-off. Tied scores are accepted or rejected together."""
    true, false = map(np.sort, _oriented(targets, nontargets, distance))
    both = np.concatenate([true, false])
    order = np.argsort(both, kind="stable")  # which only has to merge two runs
    both = both[order]
    below = np.flatnonzero(np.r_[True, both[1:] != both[:-1], True])  # trials under each cut
    missed = np.r_[0, np.cumsum(order < len(true))][below]
    far, frr = 100 * (len(false) - below + missed) / len(false), 100 * missed / len(true)
    scores = both[below[:-1]]
    del both, order, below, missed
    cuts = np.append(scores, np.nextafter(scores[-1], np.inf))
    cuts[1:] = np.maximum(scores / 2 + cuts[1:] / 2, np.nextafter(scores, np.inf))
    return Det(far, frr, -cuts if distance else cuts)


def _oriented(targets: ArrayLike, nontargets: ArrayLike, distance: bool) -> list[np.ndarray]:
    """Both classes, checked, with higher scores for more alike."""
    classes = []
    for name, values in (("target", targets), ("non-target", nontargets)):
        scores = np.asarray(values, float).ravel()
        if not len(scores):
            raise InputError(f"there are no {name} trials; HTER needs both kinds")
        if len(bad := np.flatnonzero(~np.isfinite(scores))):
            raise InputError(f"{name} score {bad[0]} is {scores[bad[0]]}; it must be finite")
        classes.append(-scores if distance else scores)
    return classes


def _z_test(difference: float, error: float) -> ZTest:
    z = abs(difference) / error if difference else 0.0
    return ZTest(z, 100 * (1 - two_sided(z)))
