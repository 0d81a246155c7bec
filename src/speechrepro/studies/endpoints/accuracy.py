"""How near the detectors come to the reference endpoints (Ouzounov 2017, section 5.3)."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence

import numpy as np

from speechrepro.studies.endpoints.published import CONTRASTS, Shares
from speechrepro.studies.endpoints.results import Accuracy, Detected, Effect, Placed, Spans
from speechrepro.studies.endpoints.sets import Rows, Sets
from speechrepro.studies.endpoints.tuning import TOLERANCES, differences
from speechrepro.studies.endpoints.units import Units, saved

WIDEST = 39  # frames; the histograms' outer bins take in all that lies beyond
BINS = np.arange(-WIDEST - 1.5, WIDEST + 2, 3)


def accuracy(
    sets: Sets, detected: Mapping[str, Detected], own: Collection[str] = ()
) -> dict[str, Accuracy]:
    """For each set that has test recordings with endpoints. `own` names a user's detectors."""
    tested = {name: scored(rows) for name, rows in sets.items()}
    return {name: _Set(rows, detected).accuracy(own) for name, rows in tested.items() if rows}


def scored(rows: Rows) -> Rows:
    """Nothing is fitted on the train split of a user's corpus, so that counts as well."""
    return [
        (u, c)
        for u, c in rows
        if u.speech_end is not None
        and (u.split == "test" or (u.split == "train" and c.set != "calls" and c.snr is None))
    ]


def within(gaps: np.ndarray) -> Shares:
    """Of differences (files, 2). A refused file misses at both ends."""
    shares = np.array([100 * (np.abs(gaps) <= n).mean(axis=0) for n in TOLERANCES]).T
    return Shares(*shares.ravel().tolist(), *shares.mean(axis=0).tolist())


class _Set:
    def __init__(self, rows: Rows, detected: Mapping[str, Detected]) -> None:
        self._rows, self._detected, self._units = rows, detected, Units(rows)
        self._tuned = {name: self._gaps(found.tuned) for name, found in detected.items()}
        self._untuned = {name: self._gaps(found.untuned) for name, found in detected.items()}

    def accuracy(self, own: Collection[str]) -> Accuracy:
        built_in = [name for name in self._detected if name not in own]
        rivals = {"gdmd-e": ["energy"], "robust": [name for name in built_in if name != "robust"]}
        rivals |= dict.fromkeys(own, built_in)
        return Accuracy(
            files=len(self._rows),
            tuned={name: self._placed(found.tuned) for name, found in self._detected.items()},
            untuned={name: self._placed(found.untuned) for name, found in self._detected.items()},
            effects={key: self._effect(a, [b], untuned=True) for key, (a, b) in CONTRASTS.items()},
            leads={
                name: self._effect([name], [[other] for other in others], untuned=name == "gdmd-e")
                for name, others in rivals.items()
                if name in self._detected
            },
        )

    def _gaps(self, spans: Spans) -> np.ndarray:
        return np.array([differences(u, spans[u.id]) for u, _ in self._rows], float)

    def _placed(self, spans: Spans) -> Placed:
        gaps, units = self._gaps(spans), self._units
        hits = 100 * (np.abs(gaps) <= 10).mean(axis=1)
        snr = np.array([np.nan if c.snr is None else c.snr for _, c in self._rows])
        moderate = (snr >= 10) & (snr <= 20)
        by = {"snr": {f"{n:g}": hits[snr == n].mean() for n in np.unique(snr[~np.isnan(snr)])}}
        for key, groups in (("noise", units.noises), ("speaker", units.speakers)):
            names = np.unique(groups).tolist() if units.crossed else []
            by[key] = {name: hits[groups == name].mean() for name in names}
        clipped = np.clip(gaps[~np.isnan(gaps[:, 0])], -WIDEST, WIDEST)
        return Placed(
            shares=within(gaps),
            within10=units.estimate(np.divide, [hits, np.ones(len(hits))]),
            moderate=hits[moderate].mean() if moderate.any() else hits.mean(),
            by=by,
            refused=Counter(why for u, _ in self._rows if isinstance(why := spans[u.id], str)),
            histograms=[np.histogram(side, BINS)[0].tolist() for side in clipped.T],
        )

    def _effect(
        self, own: Sequence[str], rivals: Sequence[Sequence[str]], *, untuned: bool
    ) -> Effect:
        """The cut in the endpoints that miss by over 10 frames. A side may pool detectors."""

        def misses(gaps: Mapping[str, np.ndarray], frames: int) -> list[np.ndarray]:
            sides = (np.hstack([gaps[name] for name in side]) for side in (own, *rivals))
            return [np.sum(~(np.abs(side) <= frames), axis=1) for side in sides]

        tuned, plain = misses(self._tuned, 10), misses(self._untuned, 10)
        alternatives = {"within 5 frames": saved(*map(np.sum, misses(self._tuned, 5)))}
        return Effect(
            estimate=self._units.cut(tuned[0], tuned[1:]),
            untuned=self._units.cut(plain[0], plain[1:]) if untuned else None,
            alternatives=alternatives | self._units.without_each(saved, tuned),
            rival=" and ".join(rivals[int(np.sum(tuned[1:], axis=1).argmin())]),
        )
