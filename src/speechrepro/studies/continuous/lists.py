"""The N-best lists of one part of a fold, with their references."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, product
from pathlib import Path
from typing import Self

import numpy as np
from scipy.special import softmax

from speechrepro.core.files import read_versioned, write_csv
from speechrepro.features.archive import Archive
from speechrepro.models.continuous.bigram import Bigram
from speechrepro.models.continuous.decoder import Decoder, NBest, Search
from speechrepro.models.continuous.speakers import batches, by_speaker
from speechrepro.scale.lazy import Lazy
from speechrepro.scale.pieces import row_reader, save_pieces
from speechrepro.scale.spool import spool
from speechrepro.scoring.align import align

_FORMAT, _VERSION = "speechrepro.sentence-lists", 3  # version 1 has no "transition"
_SCORES, _PATHS = ("acoustic", "language", "transition"), ("pdfs", "leaves", "gaussians")
SHARPNESS = 0.25  # multiplies scores in `risk`; a rival 10 nats behind still counts a little
_PARTS = 8  # of the training text, each held out in turn

# What dev chooses from.
WEIGHTS = [float(weight) for weight in range(2, 31)]
PENALTIES = [float(penalty) for penalty in range(-80, 101, 4)]
TRANSITIONS = [0.1, 0.25, 0.5, 1.0, 2.0, 3.0, 4.0, 6.0, 8.0, 11.0, 15.0, 20.0]
_CAUTION = 0.02, 0.005, 0.2  # the expected errors that a move of one in each must save


@dataclass(frozen=True, eq=False)
class Lists:
    """Those that are decoded or loaded wait on disk."""

    ids: list[str]
    references: list[str]
    lists: Sequence[NBest]
    search: Search  # by which they are ranked

    @classmethod
    def decode(cls, decoder: Decoder, archive: Archive, n: int, *, train: bool = False) -> Self:
        """Lists to `train` on also hold the reference."""
        return cls._decode([(decoder, by_speaker(archive.speakers))], archive, n, train)

    @classmethod
    def held_out(cls, decoder: Decoder, archive: Archive, n: int) -> Self:
        """Lists to train on, each made with a bigram of the other speakers' sentences.

        A bigram that knew a sentence would favour it as it never can at test.
        """
        groups = by_speaker(archive.speakers)
        if len(groups) == 1:
            groups = [[row] for row in groups[0]]

        parts = []
        for own in filter(None, (groups[start::_PARTS] for start in range(_PARTS))):
            rows = set(chain(*own))
            texts = (text for row, text in enumerate(archive.texts) if row not in rows)
            bigram = Bigram.katz(texts, decoder.acoustic.triphones.words)
            parts.append((replace(decoder, language=bigram), own))
        return cls._decode(parts, archive, n, train=True)

    @classmethod
    def _decode(
        cls, parts: Sequence[tuple[Decoder, list[list[int]]]], archive: Archive, n: int, train: bool
    ) -> Self:
        """Each part is a decoder, and the rows of each speaker that it is to hear."""
        jobs = [(decoder, rows) for decoder, own in parts for rows in batches(own)]

        def lists(decoder: Decoder, rows: list[int]) -> list[NBest]:
            speakers = [archive.speakers[row] for row in rows]
            adapted = decoder.adapt([archive.features[row] for row in rows], speakers)
            return decoder.lists(adapted, n, [archive.texts[r] for r in rows] if train else None)

        found = chain.from_iterable(lists(*job) for job in jobs)
        order = [row for _, rows in jobs for row in rows]
        return cls(archive.ids, archive.texts, spool(found, order), parts[0][0].search)

    @cached_property
    def texts(self) -> list[list[str]]:
        return [found.texts for found in self.lists]

    @cached_property
    def errors(self) -> list[np.ndarray]:
        """The word errors of each text in each list."""
        pairs = zip(self.references, self.texts, strict=True)
        return [np.array([sum(align(r, text)[1:]) for text in texts]) for r, texts in pairs]

    def take(self, rows: Sequence[int]) -> Self:
        ids, references = ([column[r] for r in rows] for column in (self.ids, self.references))
        lists = Lazy(lambda i: self.lists[rows[i]], range(len(rows)))
        return type(self)(ids, references, lists, self.search)

    def risk(self, scores: Iterable[np.ndarray]) -> float:
        """The expected WER of the lists that are not empty, in per cent.

        A few speakers' WER moves in steps of whole errors. This is smooth, so it can be minimised.
        """
        errors = [e for e in self.errors if len(e)]
        scored = zip(errors, (s for s in scores if len(s)), strict=True)
        expected = sum(float(softmax(SHARPNESS * s) @ e) for e, s in scored)
        return 100 * expected / sum(len(text.split()) for text in self.references)

    @property
    def wer(self) -> float:
        """Of the first texts."""
        words = [len(text.split()) for text in self.references]
        errors = (e[0] if len(e) else n for e, n in zip(self.errors, words, strict=True))
        return 100 * float(sum(errors)) / sum(words)

    def tuned(self, transitions: Sequence[float] = ()) -> Self:
        """Ranked by the language weight, the penalty and the one of `transitions` of least risk."""
        search = self.search
        grid = np.array(list(product(WEIGHTS, PENALTIES, transitions or [search.transitions])))
        risks = np.zeros(len(grid))
        for found, errors in zip(self.lists, self.errors, strict=True):
            if found.texts:
                terms = np.stack([found.language, -found.words, found.transition])
                scores = found.acoustic - found.transition + grid @ terms
                risks += softmax(SHARPNESS * scores, axis=1) @ errors
        # Where dev has too few errors to choose by, stay near the starting point.
        distance = np.abs(grid - [search.weight, search.penalty, search.transitions])
        chosen = grid[(risks + distance @ _CAUTION).argmin()].tolist()
        values = dict(zip(("weight", "penalty", "transitions"), chosen, strict=True))
        return self.ranked(search.model_copy(update=values))

    def ranked(self, search: Search) -> Self:
        lists = Lazy(lambda row: self.lists[row].ranked(search), range(len(self.ids)))
        return replace(self, lists=lists, search=search)

    def write_table(self, path: Path) -> None:
        """The texts and their scores, without alignments, for people and other programs."""
        rows = []
        for name, found in zip(self.ids, self.lists, strict=True):
            scores = np.column_stack([found.scores(self.search), found.acoustic, found.language])
            for rank, (text, own) in enumerate(zip(found.texts, scores.round(2), strict=True), 1):
                rows.append((name, rank, text, *own))
        write_csv(path, ["id", "rank", "text", "score", "acoustic", "language"], rows)

    def save(self, path: Path) -> None:
        meta = {
            "search": self.search.model_dump(),
            "ids": self.ids,
            "references": self.references,
            "texts": self.texts,
            "frames": [len(found.features) for found in self.lists],
        }
        rows = range(len(self.ids))

        def pieces(name: str) -> Sequence[np.ndarray]:
            return Lazy(lambda row: getattr(self.lists[row], name).ravel(), rows)

        arrays = {name: pieces(name) for name in _SCORES + _PATHS}
        arrays["features"] = Lazy(lambda row: self.lists[row].features, rows)
        save_pieces(path, _FORMAT, _VERSION, meta, arrays)

    @classmethod
    def load(cls, path: Path) -> Self:
        meta = read_versioned(path / "meta.json", _FORMAT, _VERSION)
        counts, frames = np.array([len(texts) for texts in meta["texts"]]), np.array(meta["frames"])
        sizes = dict.fromkeys(_SCORES, counts) | dict.fromkeys(_PATHS, counts * frames)
        sizes["features"] = frames
        if meta["version"] == 1:
            del sizes["transition"]
        columns = {n: (row_reader(path, n), [0, *s.cumsum().tolist()]) for n, s in sizes.items()}

        def one(row: int) -> NBest:
            arrays = {name: read(*edges[row : row + 2]) for name, (read, edges) in columns.items()}
            arrays |= {name: arrays[name].reshape(counts[row], frames[row]) for name in _PATHS}
            arrays.setdefault("transition", np.zeros(counts[row]))
            return NBest(texts=meta["texts"][row], **arrays)

        lists = Lazy(one, range(len(counts)))
        return cls(meta["ids"], meta["references"], lists, Search.parse(meta["search"], path))
