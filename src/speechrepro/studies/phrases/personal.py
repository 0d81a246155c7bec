"""The paper's own setting: each speaker has models, trained on five takes of each phrase."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from typing import get_args

import numpy as np
from pydantic import Field, PositiveInt

from speechrepro.core.errors import some
from speechrepro.core.parallel import shards
from speechrepro.core.settings import Settings
from speechrepro.corpus.transcriptions import Vocabulary
from speechrepro.hmm.segmental import Segmental
from speechrepro.models.phrases.model import Durations, PhraseModel, Search
from speechrepro.models.phrases.nodes import Topology
from speechrepro.models.phrases.training import Take
from speechrepro.studies.common.choosing import least
from speechrepro.studies.phrases.features import Part
from speechrepro.studies.phrases.model_store import Job, ModelStore, system_name
from speechrepro.studies.phrases.recipes import Contents
from speechrepro.studies.phrases.recognition import Answers, Systems, recognise
from speechrepro.studies.phrases.results import Example, ModelScore, PersonalResults, SearchScore

SMALL = 4  # phrases in the paper's first vocabulary


class Personal(Settings):
    nodes: PositiveInt
    per_phoneme: list[PositiveInt] = Field(min_length=1)


def _recorded(part: Part) -> dict[str, set[str]]:
    """The training phrases of each speaker who has two or more, and a test take of one."""
    texts: dict[str, set[str]] = {}
    for take in part.train:
        texts.setdefault(take.speaker, set()).add(take.text)
    tested = {take.speaker for take in part.test if take.text in texts.get(take.speaker, ())}
    return {speaker: own for speaker, own in texts.items() if speaker in tested and len(own) > 1}


def train(
    store: ModelStore,
    parts: dict[str, Part],
    settings: Personal,
    training: Segmental,
    vocabulary: Vocabulary,
) -> None:
    speakers = _recorded(parts["bands"])
    why = "a speaker needs training takes of two phrases, and a test take of one of them"
    if not speakers:
        store.left_out["Speaker-dependent models"] = why
        return
    if others := sorted({take.speaker for take in parts["bands"].test} - set(speakers)):
        store.left_out[f"Speaker-dependent models of {some(others)}"] = why
    topologies = [Topology(kind="fixed", nodes=settings.nodes)]
    if bare := sorted({text for own in speakers.values() for text in own if not vocabulary[text]}):
        store.left_out["Phoneme models"] = f"no transcription is known for {some(bare)}"
    else:
        grid = product(("whole", "basic", "context"), sorted(set(settings.per_phoneme)))
        topologies += [Topology.model_validate({"kind": k, "nodes": n}) for k, n in grid]
    jobs = [
        Job(
            system_name(name, topology),
            speaker,
            [take for take in part.train if take.speaker == speaker],
            part.front_end,
            topology,
        )
        for (name, part), topology, speaker in product(parts.items(), topologies, speakers)
    ]
    store.train(jobs, training, vocabulary)


class _System:
    """One kind of model for every speaker, and the takes of the phrases that each recorded."""

    def __init__(self, store: ModelStore, name: str, parts: dict[str, Part]) -> None:
        self.name, self.front_end = name, name.partition("-")[0]
        self.part = parts[self.front_end]
        self.recorded = _recorded(self.part)
        self.models = {speaker: store.model(name, speaker) for speaker in store.owners[name]}
        self.topology = next(iter(self.models.values())).topology

    def known(self, takes: Sequence[Take]) -> list[tuple[PhraseModel, list[Take]]]:
        return [
            (model, [t for t in takes if t.speaker == speaker and t.text in self.recorded[speaker]])
            for speaker, model in self.models.items()
        ]

    def small(self, search: Search) -> Answers:
        """The vocabulary is dealt at random into as many as it fills of four phrases each."""
        work = []
        for model, takes in self.known(self.part.test):
            texts = np.random.default_rng(0).permutation(sorted(model.vocabulary)).tolist()
            count = len(texts) // SMALL
            for chosen in (texts[i::count][:SMALL] for i in range(count)):
                few = replace(model, vocabulary={text: model.vocabulary[text] for text in chosen})
                work.append((few, [take for take in takes if take.text in chosen]))
        return recognise(work, [search])[0]

    def unrecorded(self, transcriptions: Vocabulary) -> Answers:
        """They compete with the recorded phrases. One with an unheard phoneme cannot be found."""
        work = []
        for speaker, model in self.models.items():
            own = [take for take in self.part.test if take.speaker == speaker]
            takes = [take for take in own if take.text not in self.recorded[speaker]]
            added = {take.text: transcriptions[take.text] for take in takes}
            wide = replace(model, vocabulary=model.vocabulary | added)
            spelt = {text: t for text, t in wide.vocabulary.items() if not wide.lacks(text)}
            work.append((replace(model, vocabulary=spelt), takes))
        return recognise(work)[0]


def evaluate(
    store: ModelStore, parts: dict[str, Part], thresholds: Sequence[float], contents: Contents
) -> tuple[PersonalResults, Systems]:
    """The nodes for each phoneme, and the threshold, are chosen on dev."""
    kinds: dict[tuple[str, str], list[_System]] = {}
    for system in (_System(store, name, parts) for name in store.owners):
        kinds.setdefault((system.front_end, system.topology.kind), []).append(system)
    rows, trials, chosen = [], {}, {}
    for key, systems in kinds.items():
        dev = {s: recognise(s.known(s.part.dev))[0].errors for s in systems}
        chosen[key] = best = least(dev, ties="last")
        for system in systems:
            tests = {"recorded": recognise(system.known(system.part.test))[0]}
            if system is best:
                if system.topology.unit == "phoneme":
                    tests["unrecorded"] = system.unrecorded(contents.transcriptions)
                trials[system.name] = tests = {name: t for name, t in tests.items() if t.takes}
            rows.append(
                ModelScore(
                    front_end=system.front_end,
                    topology=system.topology,
                    chosen=system is best,
                    dev_errors=dev[system],
                    recorded=tests["recorded"].score(),
                    unrecorded=tests["unrecorded"].score() if "unrecorded" in tests else None,
                )
            )

    paper = chosen["bands", "fixed"]
    searches, searched = _searches(paper, sorted(set(thresholds)))
    trials |= {f"{paper.name}-{name}": {"recorded": trial} for name, trial in searched.items()}
    full, pruned = trials[paper.name]["recorded"], searched["threshold"]
    estimates = {
        "large": pruned.accuracy(),
        "saving": full.percentage(
            [a - b for a, b in zip(full.cells, pruned.cells, strict=True)], full.cells
        ),
        "cost": pruned.excess(full),
    }
    if (small := paper.small(Search())).takes:
        trials[paper.name]["four-phrases"] = small
        estimates["small"] = small.accuracy()
    else:
        store.left_out["Four phrases"] = "no speaker has that many"
    if ("bands", "basic") in chosen:
        whole, basic, context = (
            trials[chosen["bands", kind].name]["recorded"] for kind in ("whole", "basic", "context")
        )
        estimates |= {"basic": basic.excess(whole), "context": basic.excess(context)}
        if "unrecorded" not in trials[chosen["bands", "basic"].name]:
            store.left_out["Unrecorded phrases"] = "every test phrase has training takes"
    ((part, title),) = contents.personal.items()
    results = PersonalResults(
        part=part,
        title=title,
        phrases=max(map(len, paper.recorded.values())),
        small=small.score() if small.takes else None,
        large=pruned.score(),
        models=rows,
        searches=searches,
        confusions=pruned.confusions(),
        estimates=estimates,
        example=_example(chosen.get(("bands", "basic"), paper)),
    )
    return results, trials


def _searches(
    system: _System, thresholds: Sequence[float]
) -> tuple[list[SearchScore], dict[str, Answers]]:
    """For each kind of durations, the least threshold that makes no more dev errors than none."""
    steps = [*thresholds, math.inf]
    searches = [Search(h, durations) for durations in get_args(Durations) for h in steps]
    dev, test = (recognise(system.known(t), searches) for t in (system.part.dev, system.part.test))
    rows, trials = [], {}
    for group in shards(list(zip(searches, dev, test, strict=True)), len(steps)):
        exhaustive = group[-1][1]
        safe = [s.threshold for s, d, _ in group[:-1] if d.takes and d.errors <= exhaustive.errors]
        threshold = min(safe, default=thresholds[-1])
        for (h, durations), _, trial in group:
            rows.append(
                SearchScore(
                    durations=durations,
                    threshold=h if h < math.inf else None,
                    chosen=h == threshold,
                    score=trial.score(),
                )
            )
            words = ["threshold"] * (h == threshold) + [durations] * (durations != "none")
            if words and h in (threshold, math.inf):
                trials["-".join(words)] = trial
    return rows, trials


def _example(system: _System) -> Example | None:
    """The first speaker's first test take that is long enough to align, for the report to draw."""
    for model, takes in system.known(system.part.test):
        for take in takes:
            if (
                not model.lacks(take.text)
                and (trace := model.align(take.features, take.text)).ticks
            ):
                return Example(
                    id=take.id,
                    system=system.name,
                    times=trace.times.tolist(),
                    segments=list(trace.segments),
                    ticks=list(trace.ticks),
                )
    return None
