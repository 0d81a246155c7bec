"""The recogniser of Strozek 2004: a ranked list of phrases, or a string of words."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Literal, NamedTuple, Self

import numpy as np

from speechrepro.audio.read import Audio, unless_silent
from speechrepro.core.errors import InputError, some
from speechrepro.core.files import load_bundle, save_bundle
from speechrepro.corpus.transcriptions import (
    Vocabulary,
    read_vocabulary,
    require_transcriptions,
    transcribe,
)
from speechrepro.features.bands import Bands, parse_front_end
from speechrepro.features.mfcc import Mfcc
from speechrepro.hmm.gaussians import Mixtures
from speechrepro.hmm.graph import Graph
from speechrepro.hmm.search import nbest, viterbi
from speechrepro.hmm.threshold import threshold_search
from speechrepro.models.phrases.nodes import Inventory, Spelling, Topology
from speechrepro.models.phrases.silence import background
from speechrepro.models.trace import Ranking, Trace

_FORMAT, _VERSION = "speechrepro.phrases", 1
_WORD_PENALTY = 40.0  # nats, when `recognize` is given a model of words
_LONGEST = 60  # seconds for one phrase; with durations, time grows with the square of the length

Durations = Literal["none", "exit", "frame"]


class Search(NamedTuple):
    """Exhaustive by default. `threshold` is the paper's h."""

    threshold: float = math.inf
    durations: Durations = "none"


class Answer(NamedTuple):
    ranking: Ranking
    cells: int

    @property
    def text(self) -> str:
        return self.ranking[0][0] if self.ranking else ""


@dataclass(frozen=True, eq=False)
class PhraseModel:
    """A model of words has those words as its vocabulary."""

    front_end: Bands | Mfcc
    topology: Topology
    inventory: Inventory
    mixtures: Mixtures
    durations: np.ndarray  # (nodes,) the mean frames of a visit; 0 for silence
    vocabulary: Vocabulary

    def spell(self, text: str) -> Spelling:
        return self.topology.spell(text, self.vocabulary.get(text, []))

    def lacks(self, text: str) -> list[str]:
        """The units that `text` needs and that training never met."""
        units = [unit for stretch in self.spell(text) for unit in stretch] or [text]
        return [unit for unit in dict.fromkeys(units) if unit not in self.inventory.sizes]

    @cached_property
    def _graph(self) -> Graph:
        return self.inventory.choice([self.spell(text) for text in self.vocabulary])

    @cached_property
    def _ceiling(self) -> float:
        """No log density is higher, so penalties counted down from here are never negative."""
        return float(-0.5 * np.log(2 * np.pi * self.mixtures.variance).sum(axis=1).min())

    def _scores(self, features: np.ndarray, graph: Graph, any_room: bool) -> np.ndarray:
        """With `any_room`, silence fits this recording's background as well as any node does.

        Otherwise a background that training never heard goes to whichever phrase has the
        broadest first or last node, and outweighs the speech.
        """
        scores = self.mixtures.scores(features, graph.pdfs)
        if any_room:
            quiet = background(features)
            scores[0, quiet] = scores[:, quiet].max(axis=0)
        return scores

    def rank(
        self, features: np.ndarray, searches: Sequence[Search], any_room: bool = False
    ) -> list[Answer]:
        """Each search's ranking of the vocabulary, without the phrases that it dropped."""
        graph, texts = self._graph, list(self.vocabulary)
        scores, answers = self._scores(features, graph, any_room), []
        for threshold, durations in searches:
            means = None if durations == "none" else self.durations[graph.pdfs]
            totals, cells = threshold_search(
                graph, scores, self._ceiling, threshold, means, on_exit=durations == "exit"
            )
            order = np.argsort(-totals, kind="stable")[: np.isfinite(totals).sum()]
            answers.append(Answer([(texts[i], float(totals[i])) for i in order], cells))
        return answers

    def strings(
        self, utterances: Sequence[np.ndarray], penalty: float, n: int = 1, any_room: bool = False
    ) -> list[Ranking]:
        """The `n` best strings of any length, for a model of words (section 6.3)."""
        words = list(self.vocabulary)
        graph = self.inventory.loop(words, penalty)
        found = (nbest(graph, self._scores(x, graph, any_room), n) for x in utterances)
        return [[(" ".join(words[i] for i in h.labels), h.score) for h in each] for each in found]

    def recognize(self, recordings: Sequence[Audio], n: int) -> list[Ranking]:
        features = [self.front_end(*unless_silent(audio)) for audio in recordings]
        if self.topology.unit == "word":
            return self.strings(features, _WORD_PENALTY, n, any_room=True)
        for number, (samples, rate) in enumerate(recordings, 1):
            if len(samples) > _LONGEST * rate:
                raise InputError(
                    f"recording {number} lasts {len(samples) / rate:.0f} s, but one phrase may "
                    f"take {_LONGEST} s at most; cut it into a file for each phrase"
                )
        search = [Search(durations="frame")]
        return [self.rank(x, search, any_room=True)[0].ranking[:n] for x in features]

    def limited_to(self, words: Path) -> Self:
        """Phoneme models also take phrases that were never recorded."""
        listed = read_vocabulary(words)
        vocabulary = {text: own or self.vocabulary.get(text, []) for text, own in listed.items()}
        if self.topology.unit == "phoneme":
            vocabulary = transcribe(vocabulary, vocabulary)
            require_transcriptions(vocabulary, words)
        elif unknown := [text for text in vocabulary if text not in self.vocabulary]:
            raise InputError(
                f"{words}: the model was not trained on {some(map(repr, unknown))}; list only "
                f"{self.topology.unit}s that it knows, or train with --kind basic"
            )
        else:
            vocabulary = {text: self.vocabulary[text] for text in vocabulary}
        model = replace(self, vocabulary=vocabulary)
        if lacking := [f"{u} in {text!r}" for text in vocabulary for u in model.lacks(text)]:
            raise InputError(
                f"{words}: the model has never heard {some(lacking)}; train it on phrases that "
                "hold these phonemes"
            )
        return model

    def trace(self, recording: Audio, text: str) -> Trace:
        return self.align(self.front_end(*recording), text, any_room=True)

    def align(self, features: np.ndarray, text: str, any_room: bool = False) -> Trace:
        """The segments are phonemes where nodes belong to phonemes, and the ticks are nodes."""
        graph = self.inventory.choice([self.spell(text)])
        path = viterbi(graph, self._scores(features, graph, any_room))
        names = {pdfs[0]: name for name, pdfs in self.inventory.pdfs.items()} | {0: "sil"}
        if self.topology.kind == "whole":
            phonemes = [phoneme for word in self.vocabulary[text] for phoneme in word]
            names |= zip(self.inventory.pdfs[text][:: self.topology.nodes], phonemes, strict=False)
        elif self.topology.has_junctions:
            names = {pdf: "" if " " in name else name for pdf, name in names.items()}
        entered = np.flatnonzero(np.diff(path.states, prepend=-1)).tolist()
        segments = [(names[path.pdfs[t]], t) for t in entered if path.pdfs[t] in names]
        return Trace(self.front_end.times(len(features)), segments, entered)

    def save(self, path: Path) -> None:
        meta = {
            "front_end": self.front_end.model_dump(),
            "topology": self.topology.model_dump(),
            "units": self.inventory.sizes,
            "vocabulary": self.vocabulary,
        }
        arrays = self.mixtures.arrays() | {"durations": self.durations}
        save_bundle(path, _FORMAT, _VERSION, meta, arrays)

    @classmethod
    def load(cls, path: Path) -> Self:
        meta, arrays = load_bundle(path, _FORMAT, _VERSION)
        topology = Topology.parse(meta["topology"], path)
        return cls(
            parse_front_end(meta["front_end"], path),
            topology,
            Inventory(meta["units"], topology.has_junctions),
            Mixtures.from_arrays(arrays),
            arrays["durations"],
            meta["vocabulary"],
        )
