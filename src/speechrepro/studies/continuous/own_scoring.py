"""Score users' transcribers and rescorers, and the built-in systems on the same sentences."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from speechrepro.corpus.manifest import Utterance
from speechrepro.scoring.significance import independent_units, paired_test, relative_cut
from speechrepro.scoring.transcripts import write_trn
from speechrepro.scoring.wer import WordErrors, word_errors
from speechrepro.studies.common.word_errors import wer_interval
from speechrepro.studies.continuous.combining import (
    Ranked,
    normalised,
    rescorer_weights,
    transcriber_weights,
)
from speechrepro.studies.continuous.results import Answers, Contrast, Outcome, Own
from speechrepro.systems.system import OnSentences


class Bench:
    """Writes the texts that it scores to ``<folder>/<the user's system>/<system>.trn``."""

    def __init__(
        self,
        utterances: Sequence[Utterance],
        lists: Mapping[str, Ranked],
        built_in: Outcome,
        folder: Path,
    ) -> None:
        self.lists, self.built_in, self.folder = lists, built_in, folder
        self.dev = {u.id: u.text for u in utterances if u.split == "dev"}
        self.test = {
            u.id: replace(u, text=normalised(u.text)) for u in utterances if u.split == "test"
        }

    def _errors(self, texts: Mapping[str, str]) -> WordErrors:
        said = {name: self.test[name].text for name in texts}
        return word_errors(said, {name: normalised(text) for name, text in texts.items()})

    def score(self, name: str, kind: str, system: OnSentences, answers: Answers) -> Own:
        own = Own(kind=kind, trained_on=system.trained_on, failure=answers.failure)
        if answers.failure:
            return own
        texts = dict(self.built_in.systems)
        if kind == "transcriber":
            best = min(texts, key=lambda rival: self._errors(texts[rival]).wer)
            combined = {f"{name}+lists": transcriber_weights(self.lists, answers.texts, self.dev)}
            pairs, texts[name] = [(name, best), (f"{name}+lists", name)], answers.texts
        else:
            joint = {
                key: found._replace(scores=np.array(self.built_in.joint[key]))
                for key, found in self.lists.items()
            }
            top, bases = f"{name}+maxent", (self.lists, joint)
            weighted = (rescorer_weights(lists, answers.scores, self.dev) for lists in bases)
            combined = dict(zip((name, top), weighted, strict=True))
            pairs = [(name, "baseline"), (name, "maxent"), (top, "maxent"), (top, name)]
        texts |= {key: each.texts for key, each in combined.items()}
        ids = sorted(self.test.keys() & (answers.texts or answers.scores))
        shown = {key: {i: texts[key][i] for i in ids} for pair in pairs for key in pair}
        write_trn(self.folder / name / "ref.trn", {i: self.test[i].text for i in ids})
        for key, said in shown.items():
            write_trn(self.folder / name / f"{key}.trn", {i: normalised(said[i]) for i in ids})
        found = {key: self._errors(said) for key, said in shown.items()}
        more = {
            "params": answers.params,
            "cost": answers.cost,
            "sentences": len(ids),
            "weights": {key: each.weights for key, each in combined.items()},
            "contrasts": [self._contrast(pair, *map(found.__getitem__, pair)) for pair in pairs],
        }
        return own.model_copy(update=more)

    def _contrast(self, names: tuple[str, str], own: WordErrors, rival: WordErrors) -> Contrast:
        speakers = {name: self.test[name].speaker for name in own.ids}
        unit, units = independent_units(list(speakers.values()))
        ours, theirs = (np.bincount(unit, found.utterance_errors) for found in (own, rival))
        return Contrast(
            system=names[0],
            rival=names[1],
            wer=own.wer,
            ci95=wer_interval(own, speakers),
            rival_wer=rival.wer,
            cut=relative_cut([theirs], ours, units),
            p_value=paired_test(ours, theirs),
            same=bool((own.counts == rival.counts).all()),
        )
