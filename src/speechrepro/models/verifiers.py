"""Fixed-phrase speaker verifiers (Ouzounov 2017, section 5.4). A higher score is more alike."""

from collections.abc import Callable, Sequence
from contextlib import redirect_stderr
from dataclasses import replace
from io import StringIO

import numpy as np
from pydantic import Field, PositiveFloat, PositiveInt

from speechrepro.core.settings import Settings
from speechrepro.hmm.forward import forward
from speechrepro.hmm.gaussians import Mixtures
from speechrepro.hmm.graph import chain, sequence_graph
from speechrepro.hmm.model import Hmm
from speechrepro.hmm.train import Example, Training, accumulate, global_moments, grow
from speechrepro.models import dtw

Takes = Sequence[np.ndarray]  # each is (frames, cepstra)
# Enrols a speaker from some of the takes, and scores others against that speaker; all by index.
Scorer = Callable[[Sequence[int], Sequence[int]], np.ndarray]


class DtwVerifier(Settings):
    """Normalise-and-warp with the root-power-sum distance (section 5.4.2)."""

    frames: int = Field(default=100, ge=2)  # the one length to which every take is brought
    cohort: PositiveInt = 3

    def fit(self, world: Sequence[Takes], takes: Takes) -> Scorer:
        """A score is the log of the usual distance from a cohort over that from the reference.

        The reference and the take each have a cohort, the speakers of the `world` who are nearest
        to it. Both count alike, as in adaptive S-norm (Matejka et al. 2017).
        """
        patterns = [self._pattern(take) for take in takes]
        others = [average([self._pattern(take) for take in speaker]) for speaker in world]

        def from_cohort(said: Takes) -> np.ndarray:
            return np.sort(_log_costs(said, others), axis=1)[:, : self.cohort].mean(axis=1)

        usual = from_cohort(patterns)

        def score(enrolled: Sequence[int], tried: Sequence[int]) -> np.ndarray:
            reference = [average([patterns[i] for i in enrolled])]
            own = _log_costs(reference, [patterns[i] for i in tried])[0]
            return (from_cohort(reference) + usual[list(tried)]) / 2 - own

        return score

    def _pattern(self, take: np.ndarray) -> np.ndarray:
        """Root power sums are the cepstra times their index."""
        return stretch(take * np.arange(1, take.shape[1] + 1), self.frames)


class HmmVerifier(Settings):
    """A whole-phrase left-to-right model without skips (section 5.4.3)."""

    states: PositiveInt = 35
    gaussians: PositiveInt = 2
    relevance: PositiveFloat = 4  # frames for which the world model's mean counts in adaptation
    training: Training = Training(beam=150, min_frames=10, variance_smoothing=20)

    def fit(self, world: Sequence[Takes], takes: Takes) -> Scorer:
        """A score is the log likelihood ratio of a frame, against a model of the `world`.

        A client's model is that model with its means adapted (MAP).
        """
        graph = sequence_graph([chain(range(self.states))])

        def example(take: np.ndarray) -> Example:
            return Example("take", stretch(take, max(len(take), self.states)), graph)

        heard = [example(take) for speaker in world for take in speaker]
        flat = Mixtures.flat(self.states, *global_moments([e.features for e in heard]))
        with redirect_stderr(StringIO()):  # a study trains hundreds, and shows its own progress
            model = grow(Hmm.for_chains(flat), heard, self.training, self.gaussians).hmm
        examples = [example(take) for take in takes]
        moments = [accumulate(model, [e]).moments for e in examples]

        def likelihoods(mixtures: Mixtures, tried: Sequence[int]) -> np.ndarray:
            said = (examples[i].features for i in tried)
            return np.array(
                [forward(graph, model.probability, mixtures.scores(x)) / len(x) for x in said]
            )

        background = likelihoods(model.mixtures, range(len(takes)))

        def score(enrolled: Sequence[int], tried: Sequence[int]) -> np.ndarray:
            prior = model.mixtures.mean
            count, total, _ = np.hsplit(sum(moments[i] for i in enrolled), [1, 1 + prior.shape[1]])
            mean = (total + self.relevance * prior) / (count + self.relevance)
            return likelihoods(replace(model.mixtures, mean=mean), tried) - background[list(tried)]

        return score


def stretch(features: np.ndarray, frames: int) -> np.ndarray:
    """Resample to `frames` frames, by linear interpolation."""
    at = np.linspace(0, len(features) - 1, frames)
    before = at.astype(int)
    after, share = np.minimum(before + 1, len(features) - 1), (at - before)[:, None]
    return ((1 - share) * features[before] + share * features[after]).astype(np.float32)


def average(takes: Takes) -> np.ndarray:
    """The mean of the takes, each warped on to the one that is nearest to all the others."""
    if len(takes) == 1:
        return takes[0]
    pivot = takes[int(dtw.costs(takes).sum(axis=1).argmin())]
    total = np.zeros(pivot.shape)
    for take in takes:
        own, other = dtw.align(pivot, take).T
        np.add.at(total, own, take[other] / np.bincount(own)[own, None])
    return total / len(takes)


def _log_costs(xs: Takes, ys: Takes) -> np.ndarray:
    return np.log(dtw.costs(xs, ys) + 1e-6)  # a copy of a take is at no distance from it
