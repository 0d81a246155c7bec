"""Training as in Strozek 2004, section 2.4: find the speech, divide it evenly, then re-estimate."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from speechrepro.core.errors import InputError, some
from speechrepro.corpus.transcriptions import Vocabulary
from speechrepro.features.bands import Bands
from speechrepro.features.mfcc import Mfcc
from speechrepro.hmm.gaussians import Mixtures
from speechrepro.hmm.segmental import Path, Segmental, Takes, reestimate
from speechrepro.hmm.train import global_moments
from speechrepro.models.phrases.model import PhraseModel
from speechrepro.models.phrases.nodes import SILENCE, Inventory, Spelling, Topology, junction
from speechrepro.models.phrases.silence import find_speech


@dataclass(frozen=True, eq=False)
class Take:
    id: str
    text: str
    features: np.ndarray  # (frames, dimensions), of which the first is the amplitude
    speaker: str = ""

    @cached_property
    def speech(self) -> slice:
        return find_speech(self.features)


def train_phrases(
    takes: Sequence[Take],
    front_end: Bands | Mfcc,
    topology: Topology,
    settings: Segmental,
    vocabulary: Vocabulary,
) -> tuple[PhraseModel, dict[str, str]]:
    """The model, and why each take that it could not use was left out.

    `vocabulary` has the transcriptions, if the topology needs them. Junctions are added to a
    model that was trained without them, so that they start at true boundaries.
    """
    groups: dict[str, list[Take]] = {}
    for take in takes:
        groups.setdefault(take.text, []).append(take)
    spellings = {text: topology.spell(text, vocabulary.get(text, [])) for text in groups}
    hop = front_end.hop / front_end.rate
    sizes = {text: _size(topology, groups[text], vocabulary.get(text, []), hop) for text in groups}

    skipped = {}
    for text, spelling in spellings.items():
        count = sum(map(len, spelling))
        needed = count * sizes[text] + topology.has_junctions * (count + 1)
        for take in groups[text]:
            if len(take.features) < needed:
                skipped[take.id] = f"{len(take.features)} frames are too few for {needed} nodes"
        groups[text] = [take for take in groups[text] if take.id not in skipped]
    groups = {text: group for text, group in groups.items() if group}
    if not groups:
        reasons = some(f"{name} ({why})" for name, why in skipped.items())
        raise InputError(f"no recording can be trained on: {reasons}; use fewer nodes")
    units = {unit: sizes[text] for text in groups for part in spellings[text] for unit in part}
    inventory = Inventory({SILENCE: 1, **units})
    moments = global_moments([take.features for group in groups.values() for take in group])

    def fit(nodes: Inventory, paths: list[Path], gaussians: int) -> tuple[Mixtures, list[Path]]:
        data = [
            Takes(nodes.choice([spellings[text]]), [take.features for take in group])
            for text, group in groups.items()
        ]
        return reestimate(Mixtures.flat(len(nodes), *moments), data, paths, settings, gaussians)

    paths = [_even(inventory, spellings[t.text], t) for group in groups.values() for t in group]
    if topology.has_junctions:
        inventory, paths = _add_junctions(inventory, fit(inventory, paths, 1)[1])
    mixtures, paths = fit(inventory, paths, topology.gaussians)
    known = sorted(units) if topology.unit == "word" else list(groups)
    vocabulary = {text: vocabulary.get(text, []) for text in known}
    durations = _mean_durations(paths, len(inventory))
    return PhraseModel(front_end, topology, inventory, mixtures, durations, vocabulary), skipped


def _size(topology: Topology, takes: Sequence[Take], transcription: Spelling, hop: float) -> int:
    """The nodes in each unit of one text. `hop` is in seconds."""
    if topology.kind == "paced":
        frames = np.median([take.speech.stop - take.speech.start for take in takes])
        return max(round(min(topology.nodes * hop, 0.5) * frames), 3)  # two frames a node, or more
    return topology.nodes * (sum(map(len, transcription)) if topology.kind == "whole" else 1)


def _even(inventory: Inventory, spelling: Spelling, take: Take) -> Path:
    """Share the speech out evenly among the nodes; the whole take, if the speech is too short."""
    nodes = np.array([0, *inventory.run([unit for part in spelling for unit in part])])
    states = np.zeros(len(take.features), int)
    speech = states[take.speech] if len(states[take.speech]) >= len(nodes) - 1 else states
    speech[:] = 1 + np.arange(len(speech)) * (len(nodes) - 1) // len(speech)
    return Path(nodes[states], states)


def _add_junctions(inventory: Inventory, paths: Sequence[Path]) -> tuple[Inventory, list[Path]]:
    """A node for each pair of units that meet, which starts with the frame on either side."""
    names = {pdfs[0]: name for name, pdfs in inventory.pdfs.items()}
    added: dict[str, int] = {}
    marked, first = [], len(inventory)
    for path in paths:
        pdfs, before = path.pdfs.copy(), SILENCE
        starts = [(t, names[pdfs[t]]) for t in path.entries.tolist() if pdfs[t] in names]
        for t, after in [*starts, (len(pdfs), SILENCE)]:
            if before or after:
                node = added.setdefault(junction(before, after), first + len(added))
                pdfs[max(t - 1, 0) : t + 1] = node
            before = after
        marked.append(Path(pdfs, pdfs))
    sizes = inventory.sizes | dict.fromkeys(added, 1)
    return replace(inventory, sizes=sizes, has_junctions=True), marked


def _mean_durations(paths: Sequence[Path], nodes: int) -> np.ndarray:
    """The lambda of section 6.1.3. Silence, and a junction that no path took, get none."""
    frames = np.bincount(np.concatenate([path.pdfs for path in paths]), minlength=nodes)
    visits = np.bincount(np.concatenate([p.pdfs[p.entries] for p in paths]), minlength=nodes)
    frames[0] = 0
    return frames / np.maximum(visits, 1)
