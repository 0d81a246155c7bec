"""A residual stack of dilated convolutions over time, with its gradient."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np
from scipy.special import expit

from speechrepro.core.files import read_versioned, write_text

_FORMAT, _VERSION = "speechrepro.robust", 1
_DILATIONS = (1, 1, 2, 4, 8, 16, 32, 2)  # so a frame's decision hears 0.66 s to each side
_STEPS = 512  # stored weights are whole multiples of one over this


@dataclass(frozen=True, eq=False)
class Network:
    """`weights` has each layer's kernel (inputs, 3 * channels) and bias, then the output's."""

    weights: list[np.ndarray]

    @classmethod
    def random(cls, inputs: int, channels: int, rng: np.random.Generator) -> Self:
        weights = []
        for size in (inputs, *[channels] * (len(_DILATIONS) - 1)):
            weights += [rng.normal(0, (6 * size) ** -0.5, (size, 3 * channels)), np.zeros(channels)]
        weights += [rng.normal(0, 0.1 * channels**-0.5, channels), np.zeros(1)]
        return cls([array.astype(np.float32) for array in weights])

    def logits(self, features: np.ndarray, tape: list[np.ndarray] | None = None) -> np.ndarray:
        """The log odds of speech (clips, frames), from features (clips, frames, inputs).

        `tape` gets each layer's input and activation, and then the last hidden state.
        """
        hidden = features
        for layer, step in enumerate(_DILATIONS):
            kernel, bias = self.weights[2 * layer : 2 * layer + 2]
            past, now, future = np.split(hidden @ kernel, 3, axis=2)
            active = now + bias
            active[:, step:] += past[:, :-step]
            active[:, :-step] += future[:, step:]
            np.maximum(active, 0, out=active)
            if tape is not None:
                tape += [hidden, active]
            hidden = hidden + active if layer else active
        if tape is not None:
            tape.append(hidden)
        return hidden @ self.weights[-2] + self.weights[-1]

    def gradient(self, features: np.ndarray, speech: np.ndarray) -> tuple[float, list[np.ndarray]]:
        """The summed cross-entropy of labels (clips, frames), and its slope for each weight."""
        tape: list[np.ndarray] = []
        logits = self.logits(features, tape)
        error = expit(logits) - speech
        slopes = [error.sum()[None], np.tensordot(error, tape.pop(), 2)]
        back = error[..., None] * self.weights[-2]
        for layer, step in reversed(list(enumerate(_DILATIONS))):
            now, hidden = back * (tape.pop() > 0), tape.pop()
            past, future = np.zeros_like(now), np.zeros_like(now)
            past[:, :-step], future[:, step:] = now[:, step:], now[:, :-step]
            taps = np.concatenate([past, now, future], axis=2).reshape(error.size, -1)
            slopes += [now.sum(axis=(0, 1)), hidden.reshape(error.size, -1).T @ taps]
            if layer:
                back += (taps @ self.weights[2 * layer].T).reshape(back.shape)
        return float((np.logaddexp(0, logits) - speech * logits).sum()), slopes[::-1]

    def save(self, path: Path, **about: object) -> None:
        head = json.dumps({"format": _FORMAT, "version": _VERSION, **about}, indent=2)[:-2]
        whole = (np.rint(array * _STEPS).astype(int).tolist() for array in self.weights)
        rows = ",\n".join(json.dumps(array, separators=(",", ":")) for array in whole)
        write_text(path, f'{head},\n  "weights": [\n{rows}\n]}}\n')

    @classmethod
    def load(cls, path: Path) -> Self:
        stored = read_versioned(path, _FORMAT, _VERSION)["weights"]
        return cls([np.array(array, np.float32) / _STEPS for array in stored])
