"""The joint maximum-entropy model of Chueh 2006, section 3, over N-best lists."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from typing import Literal, Self, get_args

import numpy as np
from pydantic import Field, PositiveFloat, PositiveInt
from scipy.sparse import csr_array

from speechrepro.core.parallel import shards
from speechrepro.core.settings import Settings
from speechrepro.hmm.components import Components
from speechrepro.hmm.model import Hmm
from speechrepro.models.continuous.bigram import pairs
from speechrepro.models.continuous.decoder import NBest, Search
from speechrepro.models.continuous.loglinear import Candidates, Problem, iterative_scaling, lbfgs
from speechrepro.scale.lazy import Lazy
from speechrepro.scale.spool import spool

_SHARD, _IN_MEMORY = 128, 2500  # lists

# Eqs. 11 to 16, in order.
Group = Literal["ngram", "initial", "transition", "mixture", "first", "second"]
GROUPS: tuple[Group, ...] = get_args(Group)


class Priors(Settings):
    """How far each group's weights may move from the baseline's: a standard deviation in nats."""

    ngram: PositiveFloat = 30
    initial: PositiveFloat = 5
    transition: PositiveFloat = 5
    mixture: PositiveFloat = 5
    first: PositiveFloat = 4
    second: PositiveFloat = 0.7


class Learning(Settings):
    groups: list[Group] = Field(["ngram", "transition", "first"], min_length=1)
    optimiser: Literal["gis", "lbfgs"] = "gis"
    competitors: PositiveInt = 5  # the N of eq. 22
    scale: PositiveFloat = 0.01  # multiplies scores before they become posteriors
    # A list is left out if its reference is more than this many nats behind the best competitor.
    reach: PositiveFloat | None = None
    priors: Priors = Priors()
    widths: list[PositiveFloat] = Field(default=[])  # dev multiplies the priors by one of these
    rounds: PositiveInt = 2  # of EM
    steps: PositiveInt = 40  # of the optimiser, in each round
    patience: PositiveInt = 20  # steps without a gain on dev, after which training stops


@dataclass(frozen=True, eq=False)
class JointModel:
    """Its weights are the baseline's (eqs. 20 and 21) plus `change`, which starts at zero.

    Observations enter eqs. 15 and 16 as z, standardised by their Gaussian. That spans the same
    models, but a first-order weight then moves a mean by that many standard deviations.
    """

    hmm: Hmm
    search: Search
    bigrams: Mapping[tuple[str, str], int]  # the place of each one whose weight may change
    change: Mapping[Group, np.ndarray]

    @classmethod
    def from_baseline(cls, hmm: Hmm, search: Search, lists: Sequence[NBest]) -> Self:
        """Every bigram in `lists` gets a feature."""
        seen = sorted({pair for found in lists for text in found.texts for pair in pairs(text)})
        mixtures = hmm.mixtures
        change: dict[Group, np.ndarray] = {
            "ngram": np.zeros(len(seen)),
            "initial": np.zeros(len(mixtures)),
            "transition": np.zeros(len(hmm.probability)),
            "mixture": np.zeros(len(mixtures.weight)),
            "first": np.zeros(mixtures.mean.shape),
            "second": np.zeros(mixtures.mean.shape),
        }
        return cls(hmm, search, {pair: place for place, pair in enumerate(seen)}, change)

    @cached_property
    def _components(self) -> Components:
        change = self.change["mixture"], self.change["first"], self.change["second"]
        return Components(self.hmm.mixtures, np.column_stack(change))

    def _places(self, text: str) -> list[int]:
        return [self.bigrams[pair] for pair in pairs(text) if pair in self.bigrams]

    def rescore(self, found: NBest) -> tuple[NBest, np.ndarray]:
        """The list with its Gaussians chosen anew (the E step), and the exponents of eq. 19."""
        gaussians, emitted = self._components.best(found.features, found.pdfs)
        transition = (
            self.search.transitions * np.log(self.hmm.probability) + self.change["transition"]
        )
        acoustic = emitted + transition[found.ties].sum(axis=1)
        acoustic += self.change["initial"][found.pdfs[:, :1]].sum(axis=1)
        language = self.search.weight * found.language - self.search.penalty * found.words
        language += [self.change["ngram"][self._places(text)].sum() for text in found.texts]
        return replace(found, gaussians=gaussians), acoustic + language

    def best(self, found: NBest) -> str:
        return found.texts[self.rescore(found)[1].argmax()] if found.texts else ""

    def features(self, found: NBest, group: Group) -> tuple[np.ndarray, np.ndarray]:
        """Places in the group's flattened weights, and their features (texts, places).

        Frames in which all the texts have one Gaussian are left out, as they cancel in eq. 22.
        """
        values = None
        if group == "ngram":
            places = [self._places(text) for text in found.texts]
            rows = np.repeat(np.arange(len(places)), [len(p) for p in places])
            events = np.array([place for part in places for place in part], int)
        else:
            differ = (found.gaussians != found.gaussians[0]).any(axis=0)
            table = {"initial": found.pdfs[:, :1], "transition": found.ties}.get(
                group, found.gaussians[:, differ]
            )
            rows, events = np.indices(table.shape)[0].ravel(), table.ravel()
            if group in ("first", "second"):
                z = self._components.standardise(found.features[differ], table)
                values = z.reshape(-1, z.shape[-1]) ** (1 if group == "first" else 2)
        values = np.ones((len(events), 1)) if values is None else values
        distinct, column = np.unique(events, return_inverse=True)
        width = values.shape[1]
        cells = ((rows * len(distinct) + column)[:, None] * width + np.arange(width)).ravel()
        sums = np.bincount(cells, values.ravel(), len(found.texts) * len(distinct) * width)
        columns = (distinct[:, None] * width + np.arange(width)).ravel()
        return columns, sums.reshape(len(found.texts), -1)

    def moved(self, weights: np.ndarray, settings: Learning) -> Self:
        """With the changes that an optimiser's `weights`, in units of the priors, stand for."""
        change = dict(self.change)
        for group, start in self._starts(settings).items():
            part = weights[start : start + change[group].size].reshape(change[group].shape)
            change[group] = getattr(settings.priors, group) * part
        return replace(self, change=change)

    def weights(self, settings: Learning) -> np.ndarray:
        """The inverse of `moved`."""
        priors = settings.priors
        parts = (self.change[g].ravel() / getattr(priors, g) for g in self._starts(settings))
        return np.concatenate(list(parts))

    def _starts(self, settings: Learning) -> dict[Group, int]:
        sizes = {group: self.change[group].size for group in settings.groups}
        return dict(zip(sizes, np.cumsum([0, *sizes.values()]).tolist(), strict=False))

    def candidates(self, lists: Sequence[NBest], settings: Learning) -> Candidates:
        """The lists as an optimiser sees them, with the Gaussians that this model chooses.

        Each feature is lowered by its least value in the list. No posterior changes, and iterative
        scaling gets the non-negative features that it needs.
        """
        starts, weights = self._starts(settings), self.weights(settings)
        values, columns, counts, scores = [], [], [[0]], []
        for found, score in map(self.rescore, lists):
            parts = {group: self.features(found, group) for group in starts}
            places = np.concatenate([starts[g] + part[0] for g, part in parts.items()])
            block = np.hstack([getattr(settings.priors, g) * part[1] for g, part in parts.items()])
            block -= block.min(axis=0)
            used = block > 0
            values.append(settings.scale * block[used])
            columns.append(np.broadcast_to(places.astype(np.int32), block.shape)[used])
            counts.append(used.sum(axis=1))
            scores.append(settings.scale * score)
        ends = np.concatenate(counts).cumsum(dtype=np.int32)
        shape = len(ends) - 1, len(weights)
        matrix = csr_array(
            (np.concatenate(values, dtype=np.float32), np.concatenate(columns), ends), shape
        )
        first = np.cumsum([0, *map(len, scores)])
        return Candidates(
            matrix, np.concatenate(scores) - matrix @ weights.astype(np.float32), first
        )


def train(
    model: JointModel,
    lists: Sequence[NBest],
    references: Sequence[str],
    dev: Sequence[NBest],
    settings: Learning,
) -> Iterator[tuple[JointModel, float, np.ndarray]]:
    """EM with iterative scaling, or with L-BFGS. Each list must hold its reference.

    Yields, at the start and after each step: the model, its objective for each utterance, and the
    log posterior of every text in `dev`.
    """

    def contest(row: int) -> NBest:
        found, text = lists[row], references[row]
        rivals = [place for place, other in enumerate(found.texts) if other != text]
        return found.take([found.texts.index(text), *rivals[: settings.competitors]])

    def candidates(part: Sequence[NBest]) -> Sequence[Candidates]:
        found = (model.candidates(shard, settings) for shard in shards(part, _SHARD))
        return list(found) if len(part) <= _IN_MEMORY else spool(found)

    optimise = {"gis": iterative_scaling, "lbfgs": lbfgs}[settings.optimiser]
    hidden = not {"mixture", "first", "second"}.isdisjoint(settings.groups)
    for turn in range(settings.rounds):
        if hidden or not turn:  # other groups cannot change the choice of Gaussians
            problem = Problem(candidates(Lazy(contest, range(len(lists)))))
            held_out = candidates(dev)
        start = model.weights(settings)
        first = [] if turn else [(start, problem.evaluate(start).objective)]
        for weights, objective in chain(first, optimise(problem, start, settings.steps)):
            model = model.moved(weights, settings)
            posteriors = np.concatenate([shard.log_posteriors(weights) for shard in held_out])
            yield model, objective / len(lists), posteriors
