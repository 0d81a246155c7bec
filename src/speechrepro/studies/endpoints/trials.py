"""5 x 2 cross-validation of a speaker verifier (Ouzounov 2017, section 5.4.4)."""

from collections.abc import Sequence
from urllib.parse import quote

import numpy as np
from pydantic import Field, NonNegativeInt, PositiveInt

from speechrepro.core.parallel import parallel_map, rng_for
from speechrepro.core.settings import Settings
from speechrepro.corpus.manifest import Utterance
from speechrepro.models.verifiers import Scorer
from speechrepro.scoring.trials import Trials


class CrossValidation(Settings):
    repetitions: PositiveInt = 5
    seed: NonNegativeInt = 0
    # A speaker's threshold lies this far from the impostors' mean score to the speaker's own.
    threshold: float = Field(default=0.5, ge=0, le=1)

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

    def run(self, takes: Sequence[Utterance], score: Scorer) -> Trials:
        """Try each fold's test takes against every client. Scores have the threshold subtracted.

        A threshold comes from the fold's enrolment takes alone: the other clients', and each of
        the client's own against a model of the rest. An id is ``fold/client/take``.
        """
        speakers, folds = np.array([take.speaker for take in takes]), self.halves(takes)

        def claim(client: str) -> list[tuple[str, bool, float]]:
            own, name, rows = speakers == client, quote(client, safe=""), []
            known: dict[tuple[int, ...], tuple[np.ndarray, float]] = {}  # folds often coincide
            for fold, enrols in folds.items():
                enrolled = tuple(np.flatnonzero(own & enrols).tolist())
                if enrolled not in known:
                    held_out = [score([j for j in enrolled if j != i], [i]) for i in enrolled]
                    known[enrolled] = score(enrolled, range(len(takes))), float(np.mean(held_out))
                scores, genuine = known[enrolled]
                impostor = scores[enrols & ~own].mean()
                threshold = impostor + self.threshold * (genuine - impostor)
                rows += [
                    (f"{fold}/{name}/{takes[i].id}", own[i], scores[i] - threshold)
                    for i in np.flatnonzero(~enrols).tolist()
                ]
            return rows

        claims = parallel_map(claim, np.unique(speakers).tolist(), "Clients")
        ids, is_target, scores = zip(*(row for rows in claims for row in rows), strict=True)
        return Trials(list(ids), np.array(is_target), np.array(scores))
