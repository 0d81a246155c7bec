"""What every recogniser of isolated words shares: graphs from a lexicon, and the search."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

import numpy as np
from pydantic import PositiveFloat, PositiveInt

from speechrepro.audio.read import Audio
from speechrepro.core.errors import InputError
from speechrepro.core.parallel import parallel_map, shards
from speechrepro.core.settings import Settings
from speechrepro.corpus.lexicon import Lexicon, Pronunciation, pronounce, read_lexicon
from speechrepro.features.archive import Archive
from speechrepro.features.mfcc import Mfcc
from speechrepro.hmm.graph import Graph, Unit, word_graph
from speechrepro.hmm.model import Hmm
from speechrepro.hmm.search import Alignment, nbest, viterbi
from speechrepro.hmm.train import Example
from speechrepro.models.trace import Ranking, Trace


class Decoding(Settings):
    nbest: PositiveInt = 10
    beam: PositiveFloat = 150


@dataclass(frozen=True, eq=False)
class WordModel(ABC):
    """A subclass says which units spell a pronunciation."""

    hmm: Hmm
    front_end: Mfcc
    lexicon: Lexicon

    @property
    @abstractmethod
    def silence(self) -> Unit: ...

    @abstractmethod
    def units(self, pronunciation: Pronunciation) -> list[Unit]:
        """Raises KeyError for a phone that the model lacks."""

    def graph(self, texts: Sequence[str]) -> Graph:
        """Any one of `texts`, labelled by its index."""
        words = []
        for label, text in enumerate(texts):
            for pronunciation in pronounce(self.lexicon, text):
                try:
                    words.append((label, self.units(pronunciation)))
                except KeyError as error:
                    raise InputError(
                        f"the model has no phone {error}, which {text!r} uses; correct that "
                        "pronunciation"
                    ) from None
        return word_graph(words, self.silence)

    def examples(self, archive: Archive) -> list[Example]:
        graphs = {text: self.graph([text]) for text in dict.fromkeys(archive.texts)}
        rows = zip(archive.ids, archive.features, archive.texts, strict=True)
        return [Example(name, features, graphs[text]) for name, features, text in rows]

    def rank(
        self,
        utterances: Sequence[np.ndarray],
        texts: Sequence[str],
        settings: Decoding,
    ) -> list[Ranking]:
        """Search the whole of `texts` for each utterance. One too short for any gets no answer."""
        graph = self.graph(texts).weighted(self.hmm.probability)

        def search(features: np.ndarray) -> Ranking:
            scores = self.hmm.mixtures.scores(features, graph.pdfs)
            found = nbest(graph, scores, settings.nbest, settings.beam)
            return [(texts[hypothesis.labels[0]], hypothesis.score) for hypothesis in found]

        done = parallel_map(lambda part: list(map(search, part)), shards(utterances, 8), "Search")
        return [ranking for part in done for ranking in part]

    def limited_to(self, words: Path) -> Self:
        return replace(self, lexicon=read_lexicon(words, self.lexicon))

    def recognize(self, recordings: Sequence[Audio], n: int) -> list[Ranking]:
        features = [self.front_end(x if np.ptp(x) else x[:0], rate) for x, rate in recordings]
        return self.rank(features, list(self.lexicon), Decoding(nbest=n, beam=300))

    def align(self, features: np.ndarray, text: str) -> tuple[Graph, Alignment]:
        graph = self.graph([text]).weighted(self.hmm.probability)
        return graph, viterbi(graph, self.hmm.mixtures.scores(features, graph.pdfs))

    @abstractmethod
    def trace(self, recording: Audio, text: str) -> Trace: ...


def decode(
    model: WordModel, archive: Archive, vocabularies: Sequence[Sequence[str]], settings: Decoding
) -> dict[str, Ranking]:
    """Rank each utterance, by id, within the vocabulary that holds its text."""
    rankings: dict[str, Ranking] = {}
    for vocabulary in vocabularies:
        known = set(vocabulary)
        rows = [i for i, text in enumerate(archive.texts) if text in known]
        ranked = model.rank([archive.features[i] for i in rows], vocabulary, settings)
        rankings |= zip((archive.ids[i] for i in rows), ranked, strict=True)
    return rankings
