"""``python -m speechrepro.endpoints.robust.fit DOWNLOADS`` makes weights.json again."""

import sys
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

import numpy as np

from speechrepro.core.parallel import (
    one_blas_thread,
    parallel_map,
    progress,
    rng_for,
    say,
    shards,
    workers,
)
from speechrepro.endpoints.robust import WEIGHTS, material
from speechrepro.endpoints.robust.clips import Clip
from speechrepro.endpoints.robust.features import HOP, RATE, describe
from speechrepro.endpoints.robust.network import Network
from speechrepro.endpoints.robust.scenes import Scenes

SEED, SCENES, EPOCHS, CHANNELS = 0, 24000, 9, 48
LICENCE = "CC BY-SA 4.0"

_BATCH, _PART, _LEARNING_RATE, _DECAY = 16, 8, 3e-3, 0.05


class Example(NamedTuple):
    features: np.ndarray  # (frames, FEATURES)
    speech: np.ndarray  # (frames,)
    corpus: str = ""


def labelled(clip: Clip, corpus: str = "") -> Example:
    features = describe(clip.samples, RATE)
    speech = np.searchsorted(clip.spans.ravel(), (np.arange(len(features)) + 0.5) * HOP) % 2
    return Example(features, speech.astype(np.float32), corpus)


def examples(scenes: Scenes, count: int, seed: int) -> list[Example]:
    def make(index: int) -> Example:
        return labelled(*scenes.draw(rng_for(seed, f"scene {index}")))

    return [made for made in parallel_map(make, range(count), "Scenes") if len(made.speech)]


def train(clips: Sequence[Example], channels: int, epochs: int, seed: int) -> Network:
    """AdamW, with a rate that warms up and then falls to zero."""
    rng = np.random.default_rng(seed)
    network = Network.random(clips[0].features.shape[1], channels, rng)
    means, squares = ([np.zeros_like(array) for array in network.weights] for _ in range(2))
    frames = sum(len(clip.speech) for clip in clips)
    step, steps = 0, epochs * -(-len(clips) // _BATCH)

    def gradient(part: Sequence[Example]) -> tuple[float, list[np.ndarray]]:
        """Its clips are of much the same length, and are cut to the shortest."""
        length = min(len(clip.speech) for clip in part)
        return network.gradient(*(np.stack([clip[k][:length] for clip in part]) for k in (0, 1)))

    with one_blas_thread(), ThreadPoolExecutor(workers()) as pool:
        for epoch in range(epochs):
            order = np.argsort([len(clip.speech) + rng.uniform(0, 3) for clip in clips])
            batches, loss = shards([clips[n] for n in order], _BATCH), 0.0
            for index in progress(rng.permutation(len(batches)), len(batches), "Fitting"):
                costs, slopes = zip(*pool.map(gradient, shards(batches[index], _PART)), strict=True)
                loss, step = loss + sum(costs), step + 1
                rate = _LEARNING_RATE * min(step / 100, 1 - step / steps)
                for weight, mean, square, *parts in zip(
                    network.weights, means, squares, *slopes, strict=True
                ):
                    slope = sum(parts)
                    mean += 0.1 * (slope - mean)
                    square += 0.01 * (slope**2 - square)
                    weight -= rate * (mean / (np.sqrt(square) + 1e-6) + _DECAY * weight)
            say(f"Epoch {epoch + 1} of {epochs}: {loss / frames:.4f} nats a frame")
    return network


def main(downloads: Path) -> None:
    scenes = Scenes(material.speech(downloads), material.noises(downloads))
    network = train(examples(scenes, SCENES, SEED), CHANNELS, EPOCHS, SEED)
    network.save(WEIGHTS, licence=LICENCE, fitted_on=material.CREDITS, seed=SEED)


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) == 2 else sys.exit(__doc__))
