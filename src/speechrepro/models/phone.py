"""The baselines of Richardson 2000, section 4: a left-to-right HMM for each phone."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Self

import numpy as np
from pydantic import PositiveInt

from speechrepro.audio.read import Audio
from speechrepro.core.files import load_bundle, save_bundle
from speechrepro.core.settings import Settings
from speechrepro.corpus.lexicon import (
    Lexicon,
    Pronunciation,
    pack_lexicon,
    phone_set,
    unpack_lexicon,
)
from speechrepro.features.archive import Archive
from speechrepro.features.mfcc import Mfcc
from speechrepro.hmm.gaussians import Mixtures
from speechrepro.hmm.graph import Unit, chain
from speechrepro.hmm.model import Hmm
from speechrepro.hmm.train import Fit, Training, global_moments, grow
from speechrepro.models.trace import Trace
from speechrepro.models.words import WordModel

_FORMAT, _VERSION = "speechrepro.phone-hmm", 2  # version 1 lacks the transition weight


class Topology(Settings):
    states: PositiveInt
    gaussians: PositiveInt
    silence_states: PositiveInt = 1


@dataclass(frozen=True, eq=False)
class PhoneModel(WordModel):
    """The pdfs are those of silence, then `topology.states` for each of `phones`."""

    phones: list[str]
    topology: Topology

    @cached_property
    def silence(self) -> Unit:
        return chain(np.arange(self.topology.silence_states))

    @cached_property
    def _units(self) -> dict[str, Unit]:
        states = self.topology.states
        first = self.topology.silence_states + np.arange(states)
        return {p: chain(first + i * states) for i, p in enumerate(self.phones)}

    def units(self, pronunciation: Pronunciation) -> list[Unit]:
        return [self._units[phone] for phone in pronunciation]

    def trace(self, recording: Audio, text: str) -> Trace:
        features = self.front_end(*recording)
        _, path = self.align(features, text)
        entered = np.flatnonzero(np.diff(path.states, prepend=-1)).tolist()
        names = {int(unit.pdf[0]): name for name, unit in self._units.items()} | {0: "sil"}
        segments = [(names[path.pdfs[t]], t) for t in entered if path.pdfs[t] in names]
        return Trace(self.front_end.times(len(features)), segments)

    @property
    def parameters(self) -> int:
        """Gaussian parameters, and one free transition probability for each state."""
        return self.hmm.mixtures.parameters() + len(self.hmm.mixtures)

    @classmethod
    def train(
        cls, archive: Archive, lexicon: Lexicon, topology: Topology, training: Training
    ) -> tuple[Self, Fit]:
        """From a flat start: every state begins with the mean and variance of all the frames."""
        phones = phone_set(lexicon)
        pdfs = topology.silence_states + topology.states * len(phones)
        hmm = Hmm.for_chains(Mixtures.flat(pdfs, *global_moments(archive.features)))
        model = cls(hmm, Mfcc(**archive.front_end), lexicon, phones, topology)
        fit = grow(hmm, model.examples(archive), training, topology.gaussians)
        return replace(model, hmm=fit.hmm), fit

    def save(self, path: Path) -> None:
        meta = {
            "front_end": self.front_end.model_dump(),
            "transition_weight": self.transition_weight,
            "phones": self.phones,
            "topology": self.topology.model_dump(),
            "lexicon": pack_lexicon(self.lexicon),
        }
        save_bundle(path, _FORMAT, _VERSION, meta, self.hmm.arrays())

    @classmethod
    def load(cls, path: Path) -> Self:
        meta, arrays = load_bundle(path, _FORMAT, _VERSION)
        return cls(
            Hmm.from_arrays(arrays),
            Mfcc.parse(meta["front_end"], path),
            unpack_lexicon(meta["lexicon"]),
            meta["phones"],
            Topology.parse(meta["topology"], path),
            transition_weight=meta.get("transition_weight", cls.transition_weight),
        )
