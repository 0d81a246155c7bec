"""Baum-Welch, DTW and MFCCs on FSDD."""

import logging
from functools import cache
from typing import Any

import numpy as np

from benchmarks.race import DOWNLOADS, peer_module, race
from speechrepro.corpus import fsdd
from speechrepro.features.mfcc import Mfcc
from speechrepro.hmm.forward import WIDEST_BEAM, forward
from speechrepro.hmm.gaussians import Mixtures
from speechrepro.hmm.graph import Builder, Graph
from speechrepro.hmm.model import Hmm
from speechrepro.hmm.statistics import Example
from speechrepro.hmm.train import Training
from speechrepro.hmm.train import baum_welch as train
from speechrepro.models import dtw

_STATES, _PASSES = 8, 10

clips = cache(lambda: fsdd.clips(DOWNLOADS))


def _free_ending() -> Graph:
    """Left to right. hmmlearn lets a path end in any state, so this does too."""
    builder = Builder()
    first, end = builder.nodes(range(_STATES)), builder.junction()
    builder.arc(0, first)
    for state in range(_STATES):
        builder.arc(first + state, end)
        if state + 1 < _STATES:
            builder.arc(first + state, first + state, tie=2 * state)
            builder.arc(first + state, first + state + 1, tie=2 * state + 1)
    builder.arc(first + _STATES - 1, first + _STATES - 1)
    return builder.build(end)


def _even_start(takes: list[np.ndarray]) -> Hmm:
    parts = [
        np.concatenate(s) for s in zip(*(np.array_split(x, _STATES) for x in takes), strict=True)
    ]
    mean, variance = (
        np.array([f(part, axis=0) for part in parts])[:, None] for f in (np.mean, np.var)
    )
    single = Mixtures.stack(np.ones((_STATES, 1)), mean, variance)
    return Hmm.for_chains(single.split(np.ones(_STATES), 2, 0))


def baum_welch() -> dict[str, Any]:
    """Ten digit models from one starting point, on takes 5-14; tested on the official test set."""
    peer = peer_module("hmmlearn.hmm")
    logging.getLogger("hmmlearn").setLevel(logging.ERROR)
    features = [(clip, Mfcc()(clip.samples, fsdd.RATE)) for clip in clips() if clip.take < 15]
    takes = [[x for c, x in features if c.digit == digit and c.take >= 5] for digit in range(10)]
    starts, graph = list(map(_even_start, takes)), _free_ending()
    settings = Training(
        min_passes=_PASSES, max_passes=_PASSES, beam=WIDEST_BEAM, transition_smoothing=0
    )

    def ours() -> list[Hmm]:
        sets = ([Example(str(i), x, graph) for i, x in enumerate(xs)] for xs in takes)
        return [
            train(hmm, examples, settings).hmm for hmm, examples in zip(starts, sets, strict=True)
        ]

    def theirs(start: Hmm, xs: list[np.ndarray]) -> Any:
        model = peer.GMMHMM(_STATES, 2, n_iter=_PASSES, tol=-np.inf, init_params="", params="tmcw")
        model.startprob_, mixtures = np.eye(_STATES)[0], start.mixtures
        model.transmat_ = 0.6 * np.eye(_STATES) + 0.4 * np.eye(_STATES, k=1)
        model.transmat_[-1, -1] = 1
        model.weights_ = mixtures.weight.reshape(_STATES, 2).copy()
        model.means_ = mixtures.mean.reshape(_STATES, 2, -1).copy()
        model.covars_ = mixtures.variance.reshape(_STATES, 2, -1).copy()
        return model.fit(np.concatenate(xs), list(map(len, xs)))

    frames = _PASSES * sum(len(x) for xs in takes for x in xs)
    result, mine, others = race(ours, lambda: list(map(theirs, starts, takes)), frames, "frames", 3)
    test = [(clip.digit, x) for clip, x in features if clip.take < 5]
    scorers = {
        "ours": lambda x: [forward(graph, m.probability, m.mixtures.scores(x)) for m in mine],
        "peer": lambda x: [m.score(x) for m in others],
    }
    accuracy = {
        side: round(100 * float(np.mean([np.argmax(score(x)) == digit for digit, x in test])), 2)
        for side, score in scorers.items()
    }
    return result | {"accuracy": accuracy, "agree": accuracy["ours"] >= accuracy["peer"] - 1}


def warp() -> dict[str, Any]:
    peer = peer_module("dtaidistance.dtw_ndim")
    chosen = clips()[::7][:400]
    xs = [Mfcc(deltas=0)(clip.samples, fsdd.RATE) for clip in chosen]
    doubles, lengths = [x.astype(np.float64) for x in xs], np.array(list(map(len, xs)))
    cells = (lengths.sum() ** 2 - np.square(lengths).sum()) / 2
    result, mine, theirs = race(
        lambda: np.sqrt(dtw.costs(xs)),
        lambda: peer.distance_matrix_fast(doubles, parallel=False),
        cells,
        "cells",
    )
    worst = float(np.abs(mine - theirs).max() / theirs.mean())
    return result | {"largest_relative_difference": float(f"{worst:.2g}"), "agree": worst < 1e-4}


def mfcc() -> dict[str, Any]:
    kaldi, seconds = peer_module("kaldi_native_fbank"), 600
    samples = np.concatenate([clip.samples for clip in clips()])[: seconds * fsdd.RATE] * 32768
    front_end = Mfcc(deltas=0, normalise="none", range_db=300)
    options = kaldi.MfccOptions()
    options.frame_opts.samp_freq, options.frame_opts.dither = fsdd.RATE, 0
    options.frame_opts.window_type = "hamming"
    mel = options.mel_opts
    mel.num_bins, mel.low_freq, mel.high_freq = (
        front_end.filters,
        front_end.low_hz,
        front_end.high_hz,
    )
    options.use_energy, options.cepstral_lifter = False, 0
    listed = samples.tolist()  # what the peer takes fastest

    def theirs() -> np.ndarray:
        online = kaldi.OnlineMfcc(options)
        online.accept_waveform(fsdd.RATE, listed)
        return np.array([online.get_frame(i) for i in range(online.num_frames_ready)])

    result, mine, other = race(
        lambda: front_end(samples, fsdd.RATE), theirs, seconds, "seconds of audio"
    )
    worst = float(np.abs(mine - other).max())
    return result | {"largest_difference": float(f"{worst:.2g}"), "agree": worst < 0.01}
