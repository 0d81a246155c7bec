"""Word error rate, from counts pooled over utterances."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from speechrepro.core.errors import InputError, some
from speechrepro.scoring.align import align
from speechrepro.scoring.significance import paired_test, rate_interval
from speechrepro.scoring.transcripts import normalise, read_transcripts


@dataclass(frozen=True, eq=False)
class WordErrors:
    """`counts` has a row for each id: correct words, substitutions, deletions and insertions."""

    ids: tuple[str, ...]
    counts: np.ndarray

    @property
    def utterance_errors(self) -> np.ndarray:
        return self.counts[:, 1:].sum(axis=1)

    @property
    def utterance_words(self) -> np.ndarray:
        return self.counts[:, :3].sum(axis=1)

    @property
    def errors(self) -> int:
        return int(self.utterance_errors.sum())

    @property
    def words(self) -> int:
        return int(self.utterance_words.sum())

    @property
    def wer(self) -> float:
        """In per cent."""
        return 100 * self.errors / self.words

    @property
    def ci95(self) -> tuple[float, float]:
        return rate_interval(self.utterance_errors, self.utterance_words)

    def p_value(self, other: "WordErrors") -> float:
        """The paired test against another system on the same utterances."""
        if self.ids != other.ids:
            raise InputError("the two systems were scored on different utterances")
        return paired_test(self.utterance_errors, other.utterance_errors)

    def summary(self) -> dict[str, Any]:
        _, substitutions, deletions, insertions = self.counts.sum(axis=0).tolist()
        return {
            "wer": self.wer,
            "errors": self.errors,
            "words": self.words,
            "substitutions": substitutions,
            "deletions": deletions,
            "insertions": insertions,
            "ci95": list(self.ci95),
        }


def word_errors(references: Mapping[str, str], hypotheses: Mapping[str, str]) -> WordErrors:
    """Score texts that are paired by id, exactly as they are written."""
    faults = [
        f"{len(ids)} without a {side}: {some(ids)}"
        for side, ids in (
            ("hypothesis", [name for name in references if name not in hypotheses]),
            ("reference", [name for name in hypotheses if name not in references]),
        )
        if ids
    ]
    if faults:
        raise InputError(
            f"unpaired ids ({'; '.join(faults)}); give each id a line on both sides, with no words "
            "if there are none"
        )
    ids = tuple(sorted(references))
    counts = [align(references[name], hypotheses[name]) for name in ids]
    result = WordErrors(ids, np.array(counts, np.int64).reshape(-1, 4))
    if not result.words:
        raise InputError("the reference has no words, so there is no rate; check the file")
    return result


def oracle_errors(references: Mapping[str, str], lists: Mapping[str, Sequence[str]]) -> WordErrors:
    """The errors that remain if the best hypothesis of each N-best list is picked."""

    def closest(reference: str, texts: Sequence[str]) -> str:
        if reference in texts:
            return reference
        return min(texts, key=lambda text: sum(align(reference, text)[1:]), default="")

    best = {name: closest(references[name], texts) for name, texts in lists.items()}
    return word_errors(references, best)


def score_files(
    reference: str | Path,
    hypothesis: str | Path,
    *,
    case_sensitive: bool = False,
    strip_punctuation: bool = False,
) -> WordErrors:
    """Score two trn or Kaldi files, treating case and punctuation alike in both."""
    references, hypotheses = (
        {
            name: normalise(
                text, case_sensitive=case_sensitive, strip_punctuation=strip_punctuation
            )
            for name, text in read_transcripts(Path(path)).items()
        }
        for path in (reference, hypothesis)
    )
    try:
        return word_errors(references, hypotheses)
    except InputError as error:
        raise InputError(f"{reference} and {hypothesis}: {error}") from None
