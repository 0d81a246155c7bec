"""Which takes are tried against which (Ouzounov 2017, section 5.4.4)."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

import numpy as np
from pydantic import Field, NonNegativeInt, PositiveInt

from speechrepro.core.files import write_csv
from speechrepro.core.parallel import rng_for
from speechrepro.core.settings import Settings
from speechrepro.corpus.manifest import Utterance

Scorer = Callable[[Sequence[int], Sequence[int]], np.ndarray]  # as in models.verifiers


class Trial(NamedTuple):
    id: str
    client: str
    speaker: str
    score: float


class TrialDesign(Settings):
    seed: NonNegativeInt = 0
    repetitions: PositiveInt = 5
    # A speaker's threshold lies this far from the impostors' mean score to the speaker's own.
    threshold: float = Field(default=0.5, ge=0, le=1)
    calls: int = Field(default=4, ge=2)  # at most, of one caller; trials grow as their square
    impostors: PositiveInt = 20  # takes against each enrolled one, across calls

    def across_calls(self, takes: Sequence[Utterance], score: Scorer) -> Iterator[Trial]:
        """Each take of one keyword enrols alone, if its caller has it in another call too.

        No threshold is subtracted. An id is ``enrolled take/tried take``.
        """
        counts, kept = Counter[str](), []
        for index, take in enumerate(takes):
            counts[take.speaker] += 1
            if counts[take.speaker] <= self.calls:
                kept.append(index)
        for index in kept:
            model = takes[index]
            if own := [i for i in kept if takes[i].speaker == model.speaker and i != index]:
                others = [i for i in kept if takes[i].speaker != model.speaker]
                drawn = rng_for(self.seed, model.id).permutation(others)[: self.impostors]
                tried = own + sorted(drawn.tolist())
                for i, value in zip(tried, score([index], tried).tolist(), strict=True):
                    yield Trial(f"{model.id}/{takes[i].id}", model.speaker, takes[i].speaker, value)

    def halves(self, takes: Sequence[Utterance]) -> dict[str, np.ndarray]:
        """For each fold, which takes enrol: half of each speaker's, and then the other half."""
        speakers = np.array([take.speaker for take in takes])
        folds: dict[str, np.ndarray] = {}
        for repetition in range(1, self.repetitions + 1):
            first = np.zeros(len(takes), bool)
            for speaker in np.unique(speakers):
                rng = rng_for(self.seed, f"{speaker}/{repetition}")
                first[rng.permutation(np.flatnonzero(speakers == speaker))[::2]] = True
            folds |= {f"{repetition}a": first, f"{repetition}b": ~first}
        return folds

    def cross_validated(self, takes: Sequence[Utterance], score: Scorer) -> Iterator[Trial]:
        """Try each fold's test takes against every client. Scores have the threshold subtracted.

        A threshold comes from the fold's enrolment takes alone: the other clients', and each of
        the client's own against a model of the rest. An id is ``fold/client/take``.
        """
        speakers, folds = np.array([take.speaker for take in takes]), self.halves(takes)
        for client in np.unique(speakers).tolist():
            own, name = speakers == client, quote(client, safe="")
            known: dict[tuple[int, ...], tuple[np.ndarray, float]] = {}  # folds often coincide
            for fold, enrols in folds.items():
                enrolled = tuple(np.flatnonzero(own & enrols).tolist())
                if enrolled not in known:
                    held_out = [score([j for j in enrolled if j != i], [i]) for i in enrolled]
                    known[enrolled] = score(enrolled, range(len(takes))), float(np.mean(held_out))
                scores, genuine = known[enrolled]
                impostor = scores[enrols & ~own].mean()
                margins = (scores - impostor - self.threshold * (genuine - impostor)).tolist()
                for i in np.flatnonzero(~enrols).tolist():
                    yield Trial(
                        f"{fold}/{name}/{takes[i].id}", client, takes[i].speaker, margins[i]
                    )


def classes(trials: Sequence[Trial]) -> tuple[list[float], list[float]]:
    """The scores of the targets, and of the non-targets."""
    return (
        [trial.score for trial in trials if trial.client == trial.speaker],
        [trial.score for trial in trials if trial.client != trial.speaker],
    )


def write_trials(path: Path, trials: Sequence[Trial]) -> None:
    write_csv(
        path,
        ["trial", "label", "score", "enrol_speaker", "test_speaker"],
        (
            [name, "target" if client == speaker else "nontarget", f"{score:.7g}", client, speaker]
            for name, client, speaker, score in trials
        ),
    )
