"""A small corpus of noisy chords, whose pitch tells the speakers apart, though not perfectly."""

import zlib
from pathlib import Path

import numpy as np

from speechrepro.corpus.about import About
from speechrepro.corpus.manifest import Utterance, write_corpus
from speechrepro.studies.endpoints.noisy_calls import make_call
from speechrepro.studies.endpoints.sets import Condition, write_conditions

NOISES = {"white": np.random.default_rng(0).standard_normal(30000)}
SPLITS = ["train"] * 3 + ["dev"] * 3 + ["test"] * 4
CORPUS = Path("data/demo/endpoints/corpus")
SMALL = {
    "endpoints.tuning": {"energy": {"energy": {"threshold": [0.001, 0.5, 0.999]}}},
    "endpoints.topologies": {"states": [1, 3], "gaussians": [1]},
    "endpoints.hmm": {"states": 3, "gaussians": 1, "training": {"max_passes": 2}},
    "endpoints.dtw": {"frames": 20},
    "endpoints.trials": {"repetitions": 1},
}


def word(hertz, seconds=0.3):
    t = np.arange(round(8000 * seconds)) / 8000
    return np.sin(2 * np.pi * hertz * t) + 0.5 * np.sin(4 * np.pi * hertz * t)


def say(speaker, name):
    rng = np.random.default_rng(zlib.crc32(name.encode()))
    pitch = 60 * (speaker * 7 % 10) + rng.normal(0, 20)
    return make_call([word(400 + pitch), word(900 + pitch)], 25, 0, NOISES, rng)


def write_calls():
    """Each speaker says one keyword in two calls."""
    recordings = []
    for speaker, split in enumerate(SPLITS):
        for name in (f"s{speaker}-{call}" for call in range(2)):
            samples, start, end, *_ = say(speaker, name)
            times = {"speech_start": start, "speech_end": end}
            recordings.append(
                (Utterance(name, Path(), f"s{speaker}", "go", split, **times), samples)
            )
    written = write_corpus(CORPUS, recordings, 8000)
    write_conditions(CORPUS, {u.id: Condition("calls") for u in written})
    About("toy", "Chords.", synthetic=True).save(CORPUS)
