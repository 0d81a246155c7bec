"""The verifiers' errors with each source of endpoints (Ouzounov 2017, section 5.5)."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from itertools import combinations

import numpy as np

from speechrepro.scoring.hter import Verification, hter
from speechrepro.scoring.significance import Estimate
from speechrepro.scoring.speakers import SpeakerDraws
from speechrepro.scoring.trials import Trials
from speechrepro.studies.endpoints.published import CONTRASTS, FACTORIAL, VERIFICATION
from speechrepro.studies.endpoints.results import UNTUNED, Confidence, Effect, Errors, Verified

Hters = Mapping[str, np.ndarray]  # by source: as measured, then on any draws of speakers


def saved(before: np.ndarray, after: np.ndarray) -> np.ndarray:
    """`percent_saved`, for each draw."""
    return 100 * (before - after) / np.where(before > 0, before, np.where(after > 0, after, 1))


def feature(hters: Hters) -> np.ndarray:
    """The per cent of the LTSD detectors' errors that the GDMD detectors save."""
    gdmd, ltsd = _sides(hters, "feature")
    return saved(ltsd, gdmd)


def feature_over_scheme(hters: Hters) -> np.ndarray:
    """The size of the feature's effect less that of the scheme's, in per cent of the mean HTER."""
    (gdmd, ltsd), (automaton, hangover) = (_sides(hters, key) for key in ("feature", "scheme"))
    mean = (gdmd + ltsd) / 2
    return 100 * (np.abs(ltsd - gdmd) - np.abs(hangover - automaton)) / np.where(mean > 0, mean, 1)


EFFECTS = {"feature": feature, "feature_over_scheme": feature_over_scheme}


def _sides(hters: Hters, contrast: str) -> list[np.ndarray]:
    return [np.mean([hters[name] for name in side], axis=0) for side in CONTRASTS[contrast]]


class Scoreboard:
    """One set's verifiers. All have the same trials, so they share the draws of speakers."""

    def __init__(self) -> None:
        self._draws: SpeakerDraws | None = None
        self._scored: dict[str, dict[str, Verification]] = {}
        self._hters: dict[str, dict[str, np.ndarray]] = {}

    def add(self, verifier: str, source: str, trials: Trials) -> None:
        self._draws = self._draws or trials.speakers
        scored = hter(*trials.classes(), 0, speakers=self.draws)
        self._scored.setdefault(verifier, {})[source] = scored
        self._hters.setdefault(verifier, {})[source] = self.draws.hter(scored.wrong)

    @property
    def draws(self) -> SpeakerDraws:
        assert self._draws  # our trials name their speakers
        return self._draws

    def results(self) -> dict[str, Verified]:
        return {verifier: self._verified(verifier) for verifier in self._scored}

    def _verified(self, verifier: str) -> Verified:
        scored, hters = self._scored[verifier], self._hters[verifier]
        confidence: dict[str, dict[str, Confidence]] = {source: {} for source in scored}
        for a, b in combinations(scored, 2):
            p = self.draws.p_value(hters[a] - hters[b])
            confidence[a][b] = confidence[b][a] = Confidence(
                scored[a].independent_test(scored[b]).confidence,
                scored[a].dependent_test(scored[b]).confidence,
                None if p is None else 100 * (1 - p),
            )
        first, papers = next(iter(scored.values())), verifier in VERIFICATION
        return Verified(
            targets=first.targets,
            nontargets=first.nontargets,
            speakers=self.draws.speakers,
            errors={
                source: Errors(
                    far=own.far,
                    frr=own.frr,
                    hter=own.hter,
                    eer=own.eer,
                    ci95=own.ci95,
                    ci95_speakers=self.draws.interval(hters[source]),
                )
                for source, own in scored.items()
            },
            confidence=confidence,
            effects={key: self._effect(verifier, EFFECTS[key]) for key in EFFECTS if papers},
            lead=None if papers else self._lead(verifier),
        )

    def _effect(self, verifier: str, contrast: Callable[[Hters], np.ndarray]) -> Effect:
        scored, hters = self._scored[verifier], self._hters[verifier]
        plain = {name: hters.get(name + UNTUNED, hters[name]) for name in FACTORIAL}
        eers = {name: np.array(scored[name].eer) for name in FACTORIAL}
        return Effect(
            estimate=self._estimate(contrast(hters), _sides(hters, "feature")[1]),
            untuned=self._estimate(contrast(plain), _sides(plain, "feature")[1]),
            alternatives={"at equal error rates": float(contrast(eers))},
        )

    def _lead(self, verifier: str) -> Effect:
        """Over the better of the paper's two, with the first source that it has."""
        source = next(iter(self._scored[verifier]))
        rivals = {name: self._scored[name][source] for name in VERIFICATION}
        best = np.min([self._hters[name][source] for name in rivals], axis=0)
        eers = min(rival.eer for rival in rivals.values()), self._scored[verifier][source].eer
        return Effect(
            estimate=self._estimate(saved(best, self._hters[verifier][source]), best),
            alternatives={"at equal error rates": float(saved(*map(np.array, eers)))},
            rival=min(rivals, key=lambda name: rivals[name].hter),
        )

    def _estimate(self, shares: np.ndarray, base: np.ndarray) -> Estimate:
        """Of per cents of the HTERs `base`. The error is at least one wrong target trial."""
        found, first = self.draws.estimate(shares), next(iter(self._scored["dtw"].values()))
        least = 100 * (50 / first.targets) / base[0] if base[0] else math.inf
        return replace(found, error=max(found.error, float(least)))
