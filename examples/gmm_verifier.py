"""A GMM-UBM verifier (Reynolds, Quatieri and Dunn 2000). In params.yaml, under systems.verifiers:

gmm: {call: "examples/gmm_verifier.py:enrol", params: {gaussians: 16}}
"""

from collections.abc import Callable, Sequence
from copy import copy
from functools import lru_cache

import numpy as np
from sklearn.mixture import GaussianMixture

from speechrepro.api import World
from speechrepro.features.mfcc import Mfcc

cepstra = Mfcc(cepstra=14, c0=False, deltas=0, normalise="mean", range_db=40)


@lru_cache(maxsize=1)
def background(world: World, gaussians: int) -> GaussianMixture:
    frames = np.vstack([cepstra(*take) for takes in world.speakers for take in takes])
    return GaussianMixture(gaussians, covariance_type="diag", reg_covar=0.01, random_state=0).fit(
        frames
    )


def enrol(
    takes: Sequence[tuple[np.ndarray, int]], world: World, gaussians: int = 16, relevance: float = 4
) -> Callable[[np.ndarray, int], float]:
    """Adapt the background's means to the client. A score is a frame's log likelihood ratio."""
    ubm, frames = background(world, gaussians), np.vstack([cepstra(*take) for take in takes])
    shares, client = ubm.predict_proba(frames), copy(ubm)
    counts = shares.sum(axis=0)[:, None]
    client.means_ = (shares.T @ frames + relevance * ubm.means_) / (counts + relevance)

    def score(samples: np.ndarray, rate: int) -> float:
        heard = cepstra(samples, rate)
        return float(client.score(heard) - ubm.score(heard))

    return score
