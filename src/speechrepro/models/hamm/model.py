"""The HAMM as a recogniser: training (section 3), storage and decoded articulator tracks."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Self

import numpy as np
from pydantic import NonNegativeFloat, NonNegativeInt, PositiveFloat, PositiveInt

from speechrepro.audio.read import Audio
from speechrepro.core.errors import InputError, some
from speechrepro.core.files import load_bundle, save_bundle
from speechrepro.core.parallel import say
from speechrepro.core.settings import Settings
from speechrepro.corpus.lexicon import (
    Lexicon,
    Pronunciation,
    pack_lexicon,
    phone_set,
    pronounce,
    unpack_lexicon,
)
from speechrepro.features.archive import Archive
from speechrepro.features.mfcc import Mfcc
from speechrepro.hmm.gaussians import Mixtures
from speechrepro.hmm.graph import Unit, chain
from speechrepro.hmm.model import Hmm
from speechrepro.hmm.train import Fit, Training, baum_welch
from speechrepro.models.hamm.diphones import Diphone, Diphones, diphones
from speechrepro.models.hamm.initial import interpolate, segmental_k_means
from speechrepro.models.hamm.mapping import Mapping
from speechrepro.models.hamm.movement import cheapest_paths, connects, movement
from speechrepro.models.hamm.space import FEATURES, POSITIONS
from speechrepro.models.trace import Trace, Track
from speechrepro.models.words import WordModel

_FORMAT, _VERSION = "speechrepro.hamm", 1
_DIPHONE_ARRAYS = ("states", "occupancy", "stay", "codes")


class HammSettings(Settings):
    gaussians: PositiveInt = 2
    silence_gaussians: PositiveInt = 32
    # Whether an articulator may move away from its goal, as the paper's constraints allow.
    detours: bool = False
    # Interpolation weighs a target by its distance to minus this power; the paper's is 1.
    power: PositiveFloat = 1
    # States with fewer frames are removed, unless a diphone needs them.
    min_occupancy: NonNegativeFloat = 5
    seed: NonNegativeInt = 0
    training: Training = Training()


@dataclass(frozen=True, eq=False)
class Hamm(WordModel):
    diphones: Diphones
    transition_weight = 4

    @cached_property
    def silence(self) -> Unit:
        return chain([0])

    def units(self, pronunciation: Pronunciation) -> list[Unit]:
        return self.diphones.word(pronunciation)

    @property
    def parameters(self) -> int:
        """Those of the Gaussians, and the free transition probabilities."""
        return self.hmm.mixtures.parameters() + len(self.hmm.group) - int(self.hmm.group[-1]) - 1

    @classmethod
    def train(
        cls, archive: Archive, lexicon: Lexicon, mapping: Mapping, settings: HammSettings
    ) -> tuple[Self, Fit, dict[str, int]]:
        """Train, remove rare states, and train again. Also gives the sizes before and after."""
        if missing := [phone for phone in phone_set(lexicon) if phone not in mapping.targets]:
            raise InputError(f"the mapping lacks the lexicon's phones {some(missing)}; add rows")
        ways = (way for text in set(archive.texts) for way in pronounce(lexicon, text))
        seen = sorted({diphone for way in ways for diphone in diphones(way)})
        states = np.flatnonzero(mapping.legal)
        targets, mixtures = segmental_k_means(
            archive, lexicon, mapping, settings.gaussians, settings.silence_gaussians
        )
        rng = np.random.default_rng(settings.seed)
        initial = interpolate(states, targets, mixtures, settings.power, rng)

        blank = np.zeros(len(states))
        full, prior = _tied(
            Diphones(mapping, settings.detours, states, blank, blank + 0.5), initial, seen
        )
        model = cls(prior, Mfcc(**archive.front_end), lexicon, full)
        sizes = {"states_before": len(initial), "parameters_before": model.parameters}
        first = baum_welch(prior, model.examples(archive), settings.training)

        occupancy = first.occupancy[1:]
        stay = (full.self_loops(first.statistics.counts) + 5) / (occupancy + 10)
        keep = states_to_keep(full, occupancy, settings.min_occupancy)
        pdfs = np.flatnonzero(np.r_[True, keep])
        say(f"After {len(first.curve)} passes, {len(pdfs):,} of {len(initial):,} states stay")
        pruned = Diphones(mapping, settings.detours, states[keep], occupancy[keep], stay[keep])
        pruned, prior = _tied(pruned, initial.select(pdfs), seen)
        # What was learnt of the arcs that remain, with a little of the prior so that none is zero.
        learnt = (
            first.statistics.counts[np.searchsorted(full.codes, pruned.codes)] + prior.probability
        )
        learnt /= np.bincount(prior.group, learnt)[prior.group]
        model = cls(
            Hmm(first.hmm.mixtures.select(pdfs), learnt, prior.group),
            model.front_end,
            lexicon,
            pruned,
        )
        fit = baum_welch(model.hmm, model.examples(archive), settings.training, prior)

        model = replace(model, hmm=fit.hmm)
        sizes |= {"states": len(pdfs), "parameters": model.parameters}
        return model, replace(fit, curve=first.curve + fit.curve), sizes

    def trace(self, recording: Audio, text: str) -> Trace:
        """The articulators on the Viterbi path, and the diphone boundaries (Figure 5)."""
        features = self.front_end(*recording)
        pronunciation, path = self.align(features, text)
        # Nodes are numbered in the order of their units, and each diphone has its share of states.
        parts = self.diphones.parts(pronunciation)[1:]
        ends = np.cumsum([1, *(sum(len(unit.pdf) for unit in part) for part in parts)])
        graph = self.spelling(pronunciation)
        rank = np.cumsum(graph.row >= 0) - 1
        part = np.searchsorted(ends, rank[path.states], side="right")
        names = ["sil", *(f"{p}-{q or 'sil'}" for p, q in diphones(pronunciation)), "sil"]
        segments = [(names[part[t]], t) for t in np.flatnonzero(np.diff(part, prepend=-1)).tolist()]
        positions = np.vstack([np.full(len(FEATURES), np.nan), POSITIONS[self.diphones.states]])
        tracks = {
            name.replace("_", " "): Track(values, levels)
            for (name, levels), values in zip(FEATURES.items(), positions[path.pdfs].T, strict=True)
        }
        return Trace(self.front_end.times(len(features)), segments, tracks=tracks)

    def save(self, path: Path) -> None:
        meta = {
            "front_end": self.front_end.model_dump(),
            "detours": self.diphones.detours,
            "mapping": self.diphones.mapping.pack(),
            "lexicon": pack_lexicon(self.lexicon),
        }
        arrays = {name: getattr(self.diphones, name) for name in _DIPHONE_ARRAYS}
        save_bundle(path, _FORMAT, _VERSION, meta, self.hmm.arrays() | arrays)

    @classmethod
    def load(cls, path: Path) -> Self:
        meta, arrays = load_bundle(path, _FORMAT, _VERSION)
        mapping = Mapping.unpack(meta["mapping"])
        return cls(
            Hmm.from_arrays(arrays),
            Mfcc.parse(meta["front_end"], path),
            unpack_lexicon(meta["lexicon"]),
            Diphones(mapping, meta["detours"], *(arrays[name] for name in _DIPHONE_ARRAYS)),
        )


def _tied(network: Diphones, mixtures: Mixtures, seen: list[Diphone]) -> tuple[Diphones, Hmm]:
    """Give the arcs of the `seen` diphones ties, which start at their prior probabilities."""
    codes, probability, group = network.ties(seen)
    return replace(network, codes=codes), Hmm(mixtures, probability, group)


def states_to_keep(network: Diphones, occupancy: np.ndarray, least: float) -> np.ndarray:
    """A mask of the targets, the states with `least` frames, and those that any diphone needs.

    Where a move has lost all its paths, the one with the fewest and the busiest removed states is
    put back. That covers every pair of phones, so words with unseen diphones can still be built.
    """
    frames = np.zeros(len(POSITIONS))
    frames[network.states] = occupancy
    legal = network.mapping.legal
    kept = legal & (frames >= least)
    moves = sorted({(start, goal) for *_, start, goal in network.mapping.steps()})
    for start, goal in moves:
        kept[start.configurations] = kept[goal.configurations] = True
    for start, goal in moves:
        if not connects(start, goal, kept, network.detours):
            price = np.where(kept, 1e-3, 1 + 1 / (1 + frames))
            kept[cheapest_paths(start, movement(start, goal, legal, network.detours), price)] = True
    return kept[network.states]
