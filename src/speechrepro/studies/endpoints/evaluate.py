"""Endpoint accuracy, verification errors, and the contrasts behind the paper's claims."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from urllib.parse import unquote

import numpy as np

from speechrepro.corpus.manifest import Utterance
from speechrepro.scoring.hter import hter
from speechrepro.scoring.significance import Estimate, bootstrap, independent_units
from speechrepro.scoring.trials import Trials
from speechrepro.studies.endpoints.detection import differences
from speechrepro.studies.endpoints.noisy_calls import Condition
from speechrepro.studies.endpoints.results import (
    Accuracy,
    Detected,
    Errors,
    Found,
    Placed,
    Results,
    Verified,
)

# The paper's detectors cross two features with two schemes. An effect averages over the other.
FACTORIAL = ("gdmd-e", "gdmd-h", "ltsd-e", "ltsd-h")
_GDMD_LESS_LTSD, _AUTOMATON_LESS_HANGOVER = np.array([[1, 1, -1, -1], [1, -1, 1, -1]]) / 2
_RESAMPLES = 2000

Calls = Sequence[tuple[Utterance, Condition]]


def within(gaps: np.ndarray) -> dict[str, float]:
    """Per cent of `gaps` (files, 2) within 5 and 10 frames. A refused file misses at both ends."""
    shares: dict[str, float] = {}
    for frames in (5, 10):
        begin, end = (100 * (np.abs(gaps) <= frames).mean(axis=0)).tolist()
        shares |= {
            f"begin{frames}": begin,
            f"end{frames}": end,
            f"within{frames}": (begin + end) / 2,
        }
    return shares


def accuracy(calls: Calls, detected: Detected) -> dict[str, Accuracy]:
    """Section 5.3, for each set of test recordings that has reference endpoints."""
    sets: dict[str, list[tuple[Utterance, Condition]]] = {}
    for utterance, condition in calls:
        # The detectors are tuned on dev and trained on nothing, so a user's other rows all count.
        held_out = utterance.split == "test" or (
            utterance.split == "train" and condition.snr is None
        )
        if held_out and utterance.speech_end is not None:
            sets.setdefault(condition.set, []).append((utterance, condition))
    return {name: _accuracy(members, detected) for name, members in sets.items()}


def _accuracy(calls: Calls, detected: Detected) -> Accuracy:
    snr = np.array([condition.snr for _, condition in calls], float)  # NaN where it is unknown
    moderate = (snr >= 10) & (snr <= 20)

    def measure(found: Mapping[str, Found]) -> Placed:
        gaps = np.array([differences(u, found[u.id]) for u, _ in calls])
        levels = np.unique(snr[~np.isnan(snr)])
        return Placed(
            **within(gaps),
            headline=within(gaps[moderate] if moderate.any() else gaps)["within10"],
            by_snr={f"{level:g}": within(gaps[snr == level])["within10"] for level in levels},
            refused=dict(Counter(why for u, _ in calls if (why := found[u.id][2]))),
            differences=gaps[~np.isnan(gaps[:, 0])].astype(int).T.tolist(),
        )

    unit, units = independent_units([u.speaker for u, _ in calls])
    gaps = [[differences(u, detected.tuned[d][u.id]) for u, _ in calls] for d in FACTORIAL]
    hits = 100 * (np.abs(gaps) <= 10).mean(axis=2)

    def effect(weights: np.ndarray) -> Estimate:
        columns = [np.bincount(unit, weights @ hits), np.bincount(unit)]
        return bootstrap(np.divide, columns, units)

    return Accuracy(
        files=len(calls),
        tuned={d: measure(f) for d, f in detected.tuned.items()},
        untuned={d: measure(f) for d, f in detected.untuned.items()},
        feature=effect(_GDMD_LESS_LTSD),
        scheme=effect(_AUTOMATON_LESS_HANGOVER),
    )


def verification(systems: Mapping[str, Trials], calls: Calls) -> Verified:
    """Section 5.5, for one verifier's trials with each source of endpoints."""
    scored = {name: hter(*trials.classes(), 0) for name, trials in systems.items()}
    speakers, draws = _resampled(systems, {u.id: u.speaker for u, _ in calls})

    def estimate(values: np.ndarray) -> Estimate:
        # Two speakers give one possible resample, which says nothing of the spread.
        error = float(values[1:].std(ddof=1)) if speakers > 2 else math.inf
        return Estimate(float(values[0]), error, speakers, "speakers")

    factorial = np.array([draws[name] for name in FACTORIAL])
    feature, scheme = -_GDMD_LESS_LTSD @ factorial, _AUTOMATON_LESS_HANGOVER @ factorial
    return Verified(
        systems={
            name: Errors(
                **result.summary(),
                speaker_ci95=np.percentile(draws[name][1:], [2.5, 97.5]).tolist()
                if speakers > 2
                else None,
            )
            for name, result in scored.items()
        },
        confidence={
            a: {
                b: (
                    scored[a].independent_test(scored[b]).confidence,
                    scored[a].dependent_test(scored[b]).confidence,
                )
                for b in scored
            }
            for a in scored
        },
        feature=estimate(feature),
        feature_over_scheme=estimate(np.abs(feature) - np.abs(scheme)),
    )


def headlines(results: Results) -> dict[str, dict[str, float]]:
    """The main figures of each source of endpoints."""
    figures: dict[str, dict[str, float]] = defaultdict(dict)
    for name, scores in results.accuracy.items():
        for detector, own in scores.tuned.items():
            figures[detector] |= {f"{name}.within5": own.within5, f"{name}.within10": own.within10}
    for name, verified in results.verification.items():
        for system, errors in verified.systems.items():
            figures[system] |= {f"{name}.{key}": rate for key, rate in errors.rates.items()}
    return figures


def _resampled(
    systems: Mapping[str, Trials], speaker_of: Mapping[str, str]
) -> tuple[int, dict[str, np.ndarray]]:
    """The number of speakers, and each system's HTER: as measured, then on resampled speakers.

    A speaker is drawn as client and as impostor at once, so a trial between two speakers weighs
    the product of their counts. Every system has the same trials and the same draws.
    """
    ids = next(iter(systems.values())).ids
    sides = [
        (unquote(client), speaker_of[take]) for _, client, take in (i.split("/", 2) for i in ids)
    ]
    names, index = np.unique(sides, return_inverse=True)
    size, cell = len(names), index.reshape(-1, 2) @ [len(names), 1]
    drawn = np.random.default_rng(0).multinomial(size, np.full(size, 1 / size), _RESAMPLES)
    counts = np.vstack([np.ones(size), drawn[drawn.max(axis=1) < size]])

    def totals(values: np.ndarray) -> np.ndarray:
        matrix = np.bincount(cell, values, size * size).reshape(size, size)
        own = np.diag(matrix)
        return np.array([counts @ own, np.sum(counts @ (matrix - np.diag(own)) * counts, axis=1)])

    tried = totals(np.ones(len(ids)))
    return size, {
        name: 100 * (totals((trials.scores >= 0) != trials.is_target) / tried).mean(axis=0)
        for name, trials in systems.items()
    }
