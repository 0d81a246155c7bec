"""The E step: expected counts, summed over shards in a fixed order."""

import hashlib
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numba import njit

from speechrepro.hmm import forward, gaussians, product
from speechrepro.hmm.forward import INVISIBLE, WIDEST_BEAM, backward_kernel, forward_kernel
from speechrepro.hmm.gaussians import as_frames, evaluate_kernel, moments_kernel
from speechrepro.hmm.graph import Graph
from speechrepro.hmm.model import Hmm
from speechrepro.hmm.trim import trim
from speechrepro.scale.cluster import Sharded

SHARD = 128  # utterances; fixed, so that sums have one order on any number of workers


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


def accumulate(
    hmm: Hmm,
    examples: Sequence[Example] | Sharded[Example],
    beam: float = WIDEST_BEAM,
    negligible: float = 0,
    used: np.ndarray | None = None,
) -> Statistics:
    """One pass. For several, shard the examples first, so that a cluster is sent them once.

    `negligible` is as in `forward_backward`. Paths keep to the ties that are `used`, unless an
    utterance then has none.
    """
    sharded = examples if isinstance(examples, Sharded) else Sharded(examples, SHARD)
    total = Statistics(hmm.mixtures.empty_moments(), np.zeros(len(hmm.probability)))
    for part in sharded.map(partial(_accumulate, hmm, beam, negligible, used), "Pass"):
        total.add(part)
    return total


def _accumulate(
    hmm: Hmm, beam: float, negligible: float, used: np.ndarray | None, examples: Sequence[Example]
) -> Statistics:
    mixtures = hmm.mixtures
    total = Statistics(mixtures.empty_moments(), np.zeros(len(hmm.probability)))
    floors = math.exp(-min(beam, WIDEST_BEAM)), max(negligible, INVISIBLE)
    model = *mixtures.linear, mixtures.first, hmm.probability, *floors, total.moments, total.counts

    def add(frames: np.ndarray, graph: Graph) -> float:
        return _utterance(model, frames, graph.pdfs, graph.structure, graph.weight, graph.tie)

    for name, features, graph in examples:
        if len(features) < graph.shortest:
            total.skipped[name] = f"{len(features)} frames, but its text needs {graph.shortest}"
            continue
        frames = as_frames(features)
        likelihood = -math.inf if used is None else add(frames, trim(graph, used))
        if likelihood == -math.inf:
            likelihood = add(frames, graph)
        if likelihood == -math.inf:
            total.skipped[name] = "no path through its text fits"
        else:
            total.likelihood += likelihood
            total.frames += len(features)
    return total


def _fused(callees: str) -> Callable[..., float]:
    """All the work on an utterance as one call, so that threads seldom meet at the GIL.

    numba's cache misses a change to a kernel in another file, but its key covers the closure.
    """

    @njit(nogil=True, cache=True)
    def utterance(
        model: tuple,
        features: np.ndarray,
        pdfs: np.ndarray,
        structure: tuple,
        weight: np.ndarray,
        tie: np.ndarray,
    ) -> float:
        _ = callees
        centre, rows, first, probability, floor, negligible, moments, counts = model
        scores, parts, totals = evaluate_kernel(centre, rows, first, pdfs, features, True)
        likelihood, trellis = forward_kernel(structure, weight, tie, probability, scores, floor)
        if likelihood > -np.inf:
            occupancy = np.zeros_like(scores)
            backward_kernel(structure, tie, trellis, negligible, occupancy, counts)
            moments_kernel(moments, first, pdfs, features, parts, totals, occupancy)
        return likelihood

    return utterance


_SOURCES = b"".join(Path(str(m.__file__)).read_bytes() for m in (forward, gaussians, product))
_utterance = _fused(hashlib.sha256(_SOURCES).hexdigest())
