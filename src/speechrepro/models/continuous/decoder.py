"""Continuous speech in two passes: a first transcript, a transform for the speaker, then lists."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self, TypeVar

import numpy as np
from pydantic import PositiveFloat, PositiveInt

from speechrepro.core.parallel import parallel_map
from speechrepro.core.settings import Settings
from speechrepro.hmm.beam import Pruning
from speechrepro.hmm.lattice import decode
from speechrepro.hmm.model import Hmm
from speechrepro.hmm.search import Alignment, viterbi
from speechrepro.hmm.tree import Tree
from speechrepro.models.continuous.acoustic import AcousticModel
from speechrepro.models.continuous.bigram import Bigram
from speechrepro.models.continuous.speakers import by_speaker
from speechrepro.scale.cluster import Sharded

Result = TypeVar("Result")


class Search(Settings):
    """A hypothesis scores acoustic + weight * language - penalty * words, all in nats.

    Within the acoustic score, `transitions` multiplies the log transition probabilities.
    """

    weight: PositiveFloat = 14
    penalty: float = 24
    beam: PositiveFloat = 200  # below the best state
    word_beam: PositiveFloat = 1  # below the best word end, as a share of `beam`
    active: PositiveInt = 20000  # phones that outlive a frame, about
    transitions: PositiveFloat = 1
    adaptations: PositiveInt = 1  # estimates of a speaker's transform, each from a new transcript


@dataclass(frozen=True, eq=False)
class NBest:
    """Distinct word sequences for one utterance, each with its Viterbi alignment."""

    features: np.ndarray  # (frames, dimensions) after the speaker's transform
    texts: list[str]
    acoustic: np.ndarray  # (texts,) log p(X, S, L | W), as in Chueh 2006, eq. 20
    language: np.ndarray  # (texts,) log p(W)
    pdfs: np.ndarray  # (texts, frames) the states S
    leaves: np.ndarray  # (texts, frames) bool: is the state left after this frame?
    gaussians: np.ndarray  # (texts, frames) the mixture components L
    transition: np.ndarray  # (texts,) log p(S | W), which is a part of `acoustic`

    @cached_property
    def words(self) -> np.ndarray:
        return np.array([len(text.split()) for text in self.texts])

    @property
    def ties(self) -> np.ndarray:
        """The transition (texts, frames) that follows each frame, numbered as by `graph.chain`."""
        return 2 * self.pdfs + self.leaves

    def scores(self, search: Search) -> np.ndarray:
        acoustic = self.acoustic + (search.transitions - 1) * self.transition
        return acoustic + search.weight * self.language - search.penalty * self.words

    def take(self, rows: Sequence[int] | np.ndarray) -> Self:
        rows = np.asarray(rows, int)
        arrays = (
            self.acoustic,
            self.language,
            self.pdfs,
            self.leaves,
            self.gaussians,
            self.transition,
        )
        return type(self)(self.features, [self.texts[r] for r in rows], *(a[rows] for a in arrays))

    def ranked(self, search: Search) -> Self:
        return self.take(np.argsort(-self.scores(search), kind="stable"))


@dataclass(frozen=True, eq=False)
class Decoder:
    """Methods take the front end's features, and the speaker of each utterance ("" if unknown)."""

    acoustic: AcousticModel
    language: Bigram
    search: Search

    @cached_property
    def _tree(self) -> Tree:
        triphones, search = self.acoustic.triphones, self.search
        language = self.language.weighted(triphones.labels, search.weight, search.penalty)
        return Tree.grow(triphones.vocabulary, language)

    @cached_property
    def _moves(self) -> dict[Hmm, np.ndarray]:
        hmms, weight = (self.acoustic.plain, self.acoustic.adapted), self.search.transitions
        return {hmm: weight * np.log(hmm.probability).reshape(-1, 2) for hmm in hmms}

    def _scores(self, hmm: Hmm, features: np.ndarray) -> np.ndarray:
        """A row for each of the pdfs that the lexicon uses."""
        return hmm.mixtures.scores(features, self.acoustic.triphones.vocabulary.used)

    def _texts(self, hmm: Hmm, scores: np.ndarray, n: int) -> list[str]:
        search = self.search
        pruning = Pruning(search.beam, search.word_beam * search.beam, search.active)
        found = decode(self._tree, self._moves[hmm], scores, n, pruning)
        return [self.acoustic.triphones.text(hypothesis.labels) for hypothesis in found]

    def _align(self, hmm: Hmm, scores: np.ndarray, text: str) -> Alignment:
        triphones = self.acoustic.triphones
        graph = triphones.sentence(text).weighted(hmm.probability**self.search.transitions)
        return viterbi(graph, scores[np.searchsorted(triphones.vocabulary.used, graph.pdfs)])

    def best(self, hmm: Hmm, features: np.ndarray) -> str:
        """One pass by one of the two models, over features that are ready for it."""
        return "".join(self._texts(hmm, self._scores(hmm, features), 1))

    def _best_pdfs(self, hmm: Hmm, features: np.ndarray) -> np.ndarray:
        scores = self._scores(hmm, features)
        return self._align(hmm, scores, "".join(self._texts(hmm, scores, 1))).pdfs

    def _each(self, work: Callable[..., Result], *columns: Sequence) -> list[Result]:
        _ = self._tree  # built once, before the threads start
        rows = Sharded(list(zip(*columns, strict=True)), 8)
        done = rows.map(lambda part: [work(*row) for row in part], "Search")
        return [result for part in done for result in part]

    def adapt(self, features: Sequence[np.ndarray], speakers: Sequence[str]) -> list[np.ndarray]:
        """The features for the last pass, fitted to the earlier passes' own transcripts."""
        hmm, centred = self.acoustic.plain, self.acoustic.centre(features, speakers)
        heard = centred
        for _ in range(self.search.adaptations):
            hmm, heard = self.acoustic.adapted, self._fitted(centred, speakers, hmm, heard)
        return heard

    def _fitted(
        self, centred: list[np.ndarray], speakers: Sequence[str], hmm: Hmm, heard: list[np.ndarray]
    ) -> list[np.ndarray]:
        paths = self._each(lambda x: self._best_pdfs(hmm, x), heard)

        def fit(rows: list[int]) -> list[np.ndarray]:
            return self.acoustic.fit_speaker([centred[r] for r in rows], [paths[r] for r in rows])

        groups = by_speaker(speakers)
        moved = {
            row: x
            for rows, done in zip(groups, parallel_map(fit, groups, "Speakers"), strict=True)
            for row, x in zip(rows, done, strict=True)
        }
        return [moved[row] for row in range(len(centred))]

    def transcribe(
        self, features: Sequence[np.ndarray], speakers: Sequence[str], *, adapt: bool = True
    ) -> list[str]:
        """The best text of each utterance. Without `adapt`, that of the first pass."""
        model = self.acoustic
        hmm, prepare = (model.adapted, self.adapt) if adapt else (model.plain, model.centre)
        return self._each(lambda x: self.best(hmm, x), prepare(features, speakers))

    def lists(
        self, adapted: Sequence[np.ndarray], n: int, references: Sequence[str] | None = None
    ) -> list[NBest]:
        """The `n` best texts, best first, for features from `adapt`; none if it is too short.

        With `references`, each list also holds its own, if that is known and can be aligned.
        """

        def work(features: np.ndarray, extra: list[str]) -> NBest:
            scores = self._scores(self.acoustic.adapted, features)
            texts = dict.fromkeys([*self._texts(self.acoustic.adapted, scores, n), *extra])
            return self._aligned(features, scores, list(texts)).ranked(self.search)

        extras = [[text] * self.knows(text) for text in references or []] or [[] for _ in adapted]
        return self._each(work, adapted, extras)

    def knows(self, text: str) -> bool:
        lexicon, unigrams = self.acoustic.triphones.lexicon, self.language.unigrams
        return all(word in lexicon and word in unigrams for word in text.split())

    def rescore(self, features: np.ndarray, texts: list[str]) -> np.ndarray:
        """The scores of given texts, for one utterance from `adapt`; -inf where it is too short."""
        found = self._aligned(features, self._scores(self.acoustic.adapted, features), texts)
        scores = dict(zip(found.texts, found.scores(self.search), strict=True))
        return np.array([scores.get(text, -np.inf) for text in texts])

    def _aligned(self, features: np.ndarray, scores: np.ndarray, texts: list[str]) -> NBest:
        model, paths = self.acoustic, {}
        probability = model.adapted.probability
        for text in texts:
            if len((path := self._align(model.adapted, scores, text)).pdfs):
                paths[text] = path
        shape = len(paths), len(features)
        pdfs = np.array([path.pdfs for path in paths.values()], np.int32).reshape(shape)
        states = np.array([path.states for path in paths.values()], np.int32).reshape(shape)
        gaussians, emitted = model.components.best(features, pdfs)
        language = np.array([self.language.score(text) for text in paths])
        leaves = np.diff(states, append=-1) != 0
        transition = np.log(probability[2 * pdfs + leaves]).sum(axis=1)
        acoustic = emitted + transition
        return NBest(features, list(paths), acoustic, language, pdfs, leaves, gaussians, transition)


def transcribe_jointly(
    decoders: Sequence[Decoder], features: Sequence[np.ndarray], speakers: Sequence[str], n: int
) -> list[str]:
    """Of the first decoder's `n` best texts, that with the highest sum of all their scores."""
    heard, texts = [decoder.adapt(features, speakers) for decoder in decoders], []
    for found, *own in zip(decoders[0].lists(heard[0], n), *heard[1:], strict=True):
        others = (d.rescore(x, found.texts) for d, x in zip(decoders[1:], own, strict=True))
        total = sum(others, found.scores(decoders[0].search))
        texts.append(found.texts[total.argmax()] if found.texts else "")
    return texts
