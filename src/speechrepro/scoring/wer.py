"""Word error rate, from counts pooled over utterances."""

import re
import warnings
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from speechrepro.core.errors import InputError, InputWarning, some
from speechrepro.scoring import units
from speechrepro.scoring.align import align
from speechrepro.scoring.details import details, error_counts
from speechrepro.scoring.normalise import in_lower_case, without_punctuation
from speechrepro.scoring.significance import bootstrap, paired_test, rate_interval
from speechrepro.scoring.transcripts import LINES_HINT, Transcripts, open_transcripts
from speechrepro.scoring.utt2spk import Speakers, read_speakers


@dataclass(frozen=True, eq=False)
class WordErrors:
    """`counts` has a row for each id: correct words, substitutions, deletions and insertions."""

    ids: tuple[str, ...]
    counts: np.ndarray
    speakers: tuple[str, ...] = field(default=(), repr=False)  # of each id, if they were given
    texts: tuple[tuple[str, str], ...] = field(default=(), repr=False)  # as they were scored
    files: Mapping[str, Transcripts] = field(default_factory=dict, repr=False)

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

    @cached_property
    def ci95_speakers(self) -> tuple[float, float] | None:
        """By resampling speakers, of whom it needs two. It is never narrower than `ci95`."""
        if len(set(self.speakers)) < 2:
            return None
        totals = [self._by_speaker(self.utterance_errors), self._by_speaker(self.utterance_words)]
        low, high = bootstrap(lambda errors, words: 100 * errors / words, totals, "speakers").ci95
        return max(min(low, self.ci95[0]), 0.0), max(high, self.ci95[1])

    def _by_speaker(self, values: np.ndarray) -> np.ndarray:
        return np.bincount(np.unique(self.speakers, return_inverse=True)[1], values)

    def p_value(self, other: "WordErrors") -> float:
        """The paired test against another system: over speakers if given, else utterances."""
        if self.ids != other.ids:
            raise InputError("the two systems were scored on different utterances")
        errors = self.utterance_errors, other.utterance_errors
        return paired_test(*(map(self._by_speaker, errors) if self.ci95_speakers else errors))

    def summary(self) -> dict[str, Any]:
        summary = error_counts(self.counts.sum(axis=0).tolist()) | {"ci95": list(self.ci95)}
        return summary | ({"ci95_speakers": list(self.ci95_speakers)} if self.ci95_speakers else {})

    def details(self) -> dict[str, list[dict[str, Any]]]:
        """Aligned `utterances`, `speakers` and `confusions`, each with the worst first.

        Speakers that were not given come from the reference's table, or from the ids as in sclite.
        """
        named = self.files["reference"].speakers if self.files else {}
        parts = (re.match(r"(.+?)[-_/]", name) for name in self.ids)
        speakers = self.speakers or [
            named.get(name, part[1] if part else "all")
            for name, part in zip(self.ids, parts, strict=True)
        ]
        return details(self.ids, speakers, self.texts, self.counts)


def word_errors(
    references: Mapping[str, str],
    hypotheses: Mapping[str, str],
    *,
    characters: bool = False,
    speakers: Mapping[str, str] | None = None,
) -> WordErrors:
    """Score texts that are paired by id, exactly as they are written, in words or `characters`."""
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
    if speakers is not None and (lacking := [name for name in ids if name not in speakers]):
        raise InputError(f"no speaker is given for {some(lacking)}; add a line for each")
    texts, counts = [], []
    for name in ids:
        try:
            pair = references[name], hypotheses[name]
            texts.append(
                (units.characters(pair[0]), units.characters(pair[1])) if characters else pair
            )
            counts.append(align(*texts[-1]))
        except InputError as error:
            raise InputError(f"utterance {name}: {error}") from None
    who = tuple(speakers[name] for name in ids) if speakers else ()
    result = WordErrors(ids, np.array(counts, np.int64).reshape(-1, 4), who, tuple(texts))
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
    lines: bool = False,
    characters: bool = False,
    speakers: Speakers | None = None,
) -> WordErrors:
    """Score two files of transcripts. The options are those of the command; see docs/wer.md."""
    return score_systems(
        reference,
        [hypothesis],
        case_sensitive=case_sensitive,
        strip_punctuation=strip_punctuation,
        lines=lines,
        characters=characters,
        speakers=speakers,
    )[0]


def score_systems(
    reference: str | Path,
    hypotheses: Sequence[str | Path],
    *,
    case_sensitive: bool = False,
    strip_punctuation: bool = False,
    lines: bool = False,
    characters: bool = False,
    speakers: Speakers | None = None,
) -> list[WordErrors]:
    """As `score_files`, for several systems. Each file is read once, so any may be a pipe."""

    def normalised(said: str, heard: str) -> tuple[str, str]:
        if strip_punctuation:
            said, heard = without_punctuation(said), without_punctuation(heard)
        return (said, heard) if case_sensitive else in_lower_case(said, heard)

    ref = open_transcripts(Path(reference), lines=lines)
    known = None if speakers is None else _spelt_as(ref.texts, read_speakers(speakers))
    results = []
    for path in hypotheses:
        hyp = open_transcripts(Path(path), lines=lines, hypotheses=True)
        doubtful = ref.ids_look_like_words or hyp.ids_look_like_words
        said = dict(ref.texts)
        heard = _line_by_line(ref, hyp) if lines else _spelt_as(said, hyp.texts)
        for name in said.keys() & heard.keys():
            said[name], heard[name] = normalised(said[name], heard[name])
        try:
            result = word_errors(said, heard, characters=characters, speakers=known)
        except InputError as error:
            hint = f"; {LINES_HINT}" if doubtful else ""
            raise InputError(f"{reference} and {path}: {error}{hint}") from None
        results.append(replace(result, files={"reference": ref, "hypothesis": hyp}))
    if ref.ids_look_like_words:
        message = f"{reference}: each line's first word is taken for its id; {LINES_HINT}"
        warnings.warn(message, InputWarning, stacklevel=2)
    if known and len(set(results[0].speakers)) < 2:
        warnings.warn("there is one speaker, so none can be resampled", InputWarning, stacklevel=2)
    return results


def _spelt_as(ids: Collection[str], values: Mapping[str, str]) -> dict[str, str]:
    """Ids match in any case, as in sclite, unless case is all that tells two in a file apart."""
    spelling = {name.lower(): name for name in ids}
    if len(spelling) < len(ids) or len({name.lower() for name in values}) < len(values):
        return dict(values)
    return {spelling.get(name.lower(), name): value for name, value in values.items()}


def _line_by_line(ref: Transcripts, hyp: Transcripts) -> dict[str, str]:
    """Blank lines count, except those at the end of one file that the other lacks."""
    for longer, shorter in ((ref, hyp), (hyp, ref)):
        if any(text for name, text in longer.texts.items() if name not in shorter.texts):
            raise InputError(
                f"{ref.path} has {len(ref.texts):,} lines, but {hyp.path} has {len(hyp.texts):,}; "
                "--lines needs one for each utterance in both, blank if there are no words"
            )
    return {name: hyp.texts.get(name, "") for name in ref.texts}
