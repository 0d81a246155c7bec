"""Error rates on the test set, and pooled over all the folds."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from speechrepro.corpus.lexicon import Lexicon
from speechrepro.corpus.manifest import Utterance
from speechrepro.scoring.significance import independent_units
from speechrepro.scoring.transcripts import write_trn
from speechrepro.scoring.units import characters, syllabary
from speechrepro.scoring.wer import WordErrors, oracle_errors, word_errors
from speechrepro.studies.common.word_errors import wer_interval
from speechrepro.studies.continuous.results import (
    COUNTED,
    MAIN,
    Outcome,
    Plan,
    Rescored,
    Results,
    Scores,
    Tested,
    Unit,
)


class Scorer:
    """Scores texts by id, and writes them to ``<folder>/<condition>/<system>.trn``.

    The name of a `task` stands there for its one condition.
    """

    def __init__(
        self, utterances: Sequence[Utterance], lexicon: Lexicon, folder: Path, task: str = ""
    ) -> None:
        self.texts = {u.id: u.text for u in utterances}
        self.speakers = {u.id: u.speaker for u in utterances}
        self.syllables = syllabary(lexicon)
        self.phones = {word: " ".join(ways[0]) for word, ways in lexicon.items()}
        self.folder, self.task = folder, task

    def _errors(self, texts: Mapping[str, str], unit: Unit) -> WordErrors:
        def spelt(text: str) -> str:
            if unit in ("ser", "per"):
                parts = self.syllables if unit == "ser" else self.phones
                return " ".join(parts.get(word, word) for word in text.split())
            return characters(text) if unit == "cer" else text

        references = {name: spelt(self.texts[name]) for name in texts}
        return word_errors(references, {name: spelt(text) for name, text in texts.items()})

    def score(self, system: str, condition: str, texts: Mapping[str, str]) -> Scores:
        folder = self.folder / (self.task if self.task and condition == "test" else condition)
        write_trn(folder / "ref.trn", {name: self.texts[name] for name in texts})
        write_trn(folder / f"{system}.trn", texts)
        words = self._errors(texts, "wer")
        _, substitutions, deletions, insertions = words.counts.sum(axis=0).tolist()
        return Scores(
            ser=self._errors(texts, "ser").wer,
            cer=self._errors(texts, "cer").wer,
            per=self._errors(texts, "per").wer,
            wer=words.wer,
            ci95=wer_interval(words, self.speakers),
            substitutions=substitutions,
            deletions=deletions,
            insertions=insertions,
            words=words.words,
        )

    def tested(self, fold: Outcome, units: str, groups: Mapping[str, str]) -> Tested:
        """Counts for each of the fold's "speakers" or "utterances"."""
        keys = [self.speakers[name] if units == "speakers" else name for name in sorted(fold.lists)]
        names, index = np.unique(keys, return_inverse=True)

        def sums(counts: np.ndarray) -> list[int]:
            return np.bincount(index, counts).astype(int).tolist()

        def errors(unit: Unit) -> dict[str, list[int]]:
            scored = {system: self._errors(texts, unit) for system, texts in fold.systems.items()}
            return {system: sums(found.utterance_errors) for system, found in scored.items()}

        return Tested(
            choices=fold.choices,
            words=sums(self._errors(fold.systems["baseline"], "wer").utterance_words),
            errors={unit: errors(unit) for unit in COUNTED},
            groups=[groups.get(name, "") for name in names] if groups else [],
        )

    def oracle(self, lists: Mapping[str, list[str]]) -> list[float]:
        """The WER of the best choice among the first 1, 2, ... texts."""
        references = {name: self.texts[name] for name in lists}
        return [
            oracle_errors(references, {name: texts[: n + 1] for name, texts in lists.items()}).wer
            for n in range(max(1, *map(len, lists.values())))
        ]


def evaluate(scorer: Scorer, plan: Plan, rescored: Rescored, groups: Mapping[str, str]) -> Results:
    """`groups` says which each speaker is in, if any."""
    conditions = {"test": [rescored.folds[MAIN]]}
    if len(rescored.folds) > 1:
        conditions["pooled"] = list(rescored.folds.values())
    systems, oracle = {}, {}
    for condition, folds in conditions.items():
        lists = {name: texts for fold in folds for name, texts in fold.lists.items()}
        oracle[condition] = scorer.oracle(lists)
        chosen: dict[str, dict[str, str]] = {}
        for fold in folds:
            for system, texts in fold.systems.items():
                chosen.setdefault(system, {}).update(texts)
        systems[condition] = {s: scorer.score(s, condition, texts) for s, texts in chosen.items()}

    _, units = independent_units([scorer.speakers[name] for name in lists])
    notes = list(plan.notes)
    if plan.skipped:
        notes.append(f"{len(plan.skipped)} recordings could not be trained on; see folds.json.")
    if unanswered := sum(not texts for texts in lists.values()):
        notes.append(f"{unanswered} recordings are too short to decode, and count as deleted.")
    return Results(
        systems=systems,
        full={},
        oracle=oracle,
        folds={name: scorer.tested(fold, units, groups) for name, fold in rescored.folds.items()},
        units=units,
        notes=notes,
    )
