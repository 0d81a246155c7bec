"""Section V.B: the VC and CV diphones of V1 C V2, by MALCOM's path models and by HMMs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np
from pydantic import PositiveInt

from speechrepro.core.errors import InputError
from speechrepro.core.files import load_bundle, save_bundle
from speechrepro.core.settings import Settings
from speechrepro.features.codebook import Codebook
from speechrepro.features.mfcc import delta
from speechrepro.hmm.gaussians import Mixtures
from speechrepro.hmm.graph import Builder, chain, sequence_graph
from speechrepro.hmm.model import Hmm
from speechrepro.hmm.search import viterbi
from speechrepro.hmm.train import Example, Training, baum_welch, global_moments
from speechrepro.models.malcom.atlas import under
from speechrepro.models.malcom.full import Learning
from speechrepro.models.malcom.map import Map
from speechrepro.models.malcom.simplified import malcom1
from speechrepro.models.malcom.templates import fit_templates, score_templates
from speechrepro.studies.malcom.features import Item
from speechrepro.studies.malcom.map_shape import Shape

SIDES = ("VC", "CV")
HMMS = ("hmm", "hmm-quantised")
_FORMAT, _VERSION = "speechrepro.malcom.diphones", 1


class Hmms(Settings):
    states: PositiveInt = 5  # as in the paper's Figure 1, with one Gaussian each
    training: Training


class Token(NamedTuple):
    utterance: str
    side: str
    name: str  # such as aa-p
    cepstra: np.ndarray


def closure(level: np.ndarray) -> int:
    """The middle of the quiet stretch round the quietest frame of the central three fifths."""
    edge = len(level) // 5
    inner = level[edge : len(level) - edge]
    lowest = int(inner.argmin())
    loud = np.flatnonzero(inner > (inner.min() + level.max()) / 2)
    first = loud[loud < lowest].max(initial=-1) + 1
    return edge + (first + loud[loud > lowest].min(initial=len(inner))) // 2


def cut(items: Sequence[Item]) -> list[Token]:
    """Part each utterance at its stop. Every system hears the same tokens."""
    tokens = []
    for item in items:
        if len(phones := item.text.split()) != 3:
            raise InputError(f"the text of {item.id} is not of the form V1 C V2, such as 'aa p iy'")
        halves = np.split(item.cepstra, [closure(item.level)])
        for side, pair, half in zip(SIDES, (phones[:2], phones[1:]), halves, strict=True):
            tokens.append(Token(item.id, side, "-".join(pair), half))
    return tokens


def observations(system: str, cepstra: np.ndarray, codebook: Codebook) -> np.ndarray:
    """The quantised HMM hears only what MALCOM hears: which code each frame has."""
    if system == "hmm-quantised":
        return codebook.centres[codebook.encode(cepstra)]
    return np.hstack([cepstra, delta(cepstra)])


@dataclass(frozen=True, eq=False)
class Recognisers:
    diphones: list[tuple[str, str]]  # side and name
    codebook: Codebook
    map: Map
    templates: list[np.ndarray]
    hmms: dict[str, Hmm]

    @classmethod
    def train(
        cls, items: Sequence[Item], frame_rate: float, size: int, shape: Shape, learning: Learning
    ) -> Self:
        """MALCOM's models alone."""
        tokens, cepstra = cut(items), [item.cepstra for item in items]
        codebook, cutoff = Codebook.train(cepstra, size, shape.seed), shape.cutoff_hz / frame_rate
        diphones = sorted({(token.side, token.name) for token in tokens})
        words: list[list[np.ndarray]] = [[] for _ in diphones]
        for token in tokens:
            words[diphones.index((token.side, token.name))].append(codebook.encode(token.cepstra))
        whole = [codebook.encode(features) for features in cepstra]
        start = malcom1(whole, len(codebook), shape.dimensions, cutoff)
        return cls(diphones, codebook, *fit_templates(start, words, cutoff, learning), {})

    def with_hmms(
        self, items: Sequence[Item], states: Mapping[str, int], training: Training
    ) -> Self:
        """`items` are those that MALCOM was trained on, and `states` has each HMM's number."""
        tokens, hmms = cut(items), {}
        for system in HMMS:
            pdfs = np.arange(len(self.diphones) * states[system]).reshape(len(self.diphones), -1)
            graphs = {
                name: sequence_graph([chain(row)])
                for name, row in zip(self.diphones, pdfs, strict=True)
            }
            features = [observations(system, token.cepstra, self.codebook) for token in tokens]
            examples = [
                Example(
                    token.utterance, _at_least(x, states[system]), graphs[token.side, token.name]
                )
                for token, x in zip(tokens, features, strict=True)
            ]
            flat = Hmm.for_chains(Mixtures.flat(pdfs.size, *global_moments(features)))
            hmms[system] = baum_welch(flat, examples, training).hmm
        return replace(self, hmms=hmms)

    def recognise(self, tokens: Sequence[Token]) -> dict[str, list[str]]:
        """Each system's answers, chosen among the diphones of the token's own side."""
        answers = {system: [""] * len(tokens) for system in ("malcom", *self.hmms)}
        for side in SIDES:
            rows = [row for row, token in enumerate(tokens) if token.side == side]
            heard = [tokens[row].cepstra for row in rows]
            choices = [label for label, (own, _) in enumerate(self.diphones) if own == side]
            codes = [self.codebook.encode(cepstra) for cepstra in heard]
            scores = score_templates(self.map, [self.templates[c] for c in choices], codes)
            best = {"malcom": [choices[column] for column in scores.argmax(axis=1)]}
            for system, hmm in self.hmms.items():
                features = [observations(system, cepstra, self.codebook) for cepstra in heard]
                best[system] = self._decode(hmm, choices, features)
            for system, labels in best.items():
                for row, label in zip(rows, labels, strict=True):
                    answers[system][row] = self.diphones[label][1]
        return answers

    def _decode(self, hmm: Hmm, choices: list[int], features: list[np.ndarray]) -> list[int]:
        states, builder = len(hmm.mixtures) // len(self.diphones), Builder()
        end = builder.junction()
        for label in choices:
            builder.place(chain(label * states + np.arange(states)), 0, end)
        graph = builder.build(end).weighted(hmm.probability)
        scores = (hmm.mixtures.scores(_at_least(x, states), graph.pdfs) for x in features)
        return [int(viterbi(graph, table).pdfs[0]) // states for table in scores]

    def save(self, path: Path) -> None:
        arrays = {f"template.{n}": template for n, template in enumerate(self.templates)}
        arrays |= self.map.arrays() | {"centres": self.codebook.centres}
        for system, hmm in self.hmms.items():
            arrays |= {f"{system}.{name}": array for name, array in hmm.arrays().items()}
        save_bundle(path, _FORMAT, _VERSION, {"diphones": self.diphones}, arrays)

    @classmethod
    def load(cls, path: Path) -> Self:
        meta, arrays = load_bundle(path, _FORMAT, _VERSION)
        return cls(
            [(side, name) for side, name in meta["diphones"]],
            Codebook(arrays["centres"]),
            Map.from_arrays(arrays),
            [arrays[f"template.{n}"] for n in range(len(meta["diphones"]))],
            {name: Hmm.from_arrays(own) for name in HMMS if (own := under(f"{name}.", arrays))},
        )


def _at_least(features: np.ndarray, frames: int) -> np.ndarray:
    """Repeat the frames of a token that is too short to pass through every state."""
    return np.repeat(features, -(-frames // len(features)), axis=0)
