"""One system's answers to one test, and the statistics of such tests."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from speechrepro.core.parallel import parallel_map, shards
from speechrepro.models.phrases.model import PhraseModel, Search
from speechrepro.models.phrases.training import Take
from speechrepro.scoring.significance import (
    Estimate,
    bootstrap,
    independent_units,
    proportion,
    rate_difference,
    rate_interval,
)
from speechrepro.scoring.transcripts import write_trn
from speechrepro.scoring.wer import WordErrors, word_errors
from speechrepro.studies.phrases.results import Confusions, Score


@dataclass(frozen=True)
class Answers:
    """An empty answer means that no path fitted or survived, and is an error."""

    takes: Sequence[Take]
    answers: Sequence[str]
    cells: Sequence[int] = field(default_factory=list)

    @property
    def wrong(self) -> np.ndarray:
        return np.array([t.text != a for t, a in zip(self.takes, self.answers, strict=True)], int)

    @property
    def errors(self) -> int:
        return int(self.wrong.sum())

    def word_errors(self) -> WordErrors:
        references = {take.id: take.text for take in self.takes}
        return word_errors(references, dict(zip(references, self.answers, strict=True)))

    def score(self) -> Score:
        """With Wilson's interval over utterances."""
        count = len(self.takes)
        ci95 = rate_interval(1 - self.wrong, np.ones(count))
        return Score(errors=self.errors, count=count, ci95=ci95, cells=sum(self.cells) / count)

    def confusions(self) -> Confusions:
        pairs = Counter(zip((take.text for take in self.takes), self.answers, strict=True))
        return [(*pair, count) for pair, count in sorted(pairs.items())]

    def write(self, folder: Path, system: str) -> dict[str, Path]:
        """Write trn files into the folder of this condition, and name them for MLflow."""
        ref, hyp = folder / "ref.trn", folder / "hyp" / f"{system}.trn"
        write_trn(ref, {take.id: take.text for take in self.takes})
        write_trn(hyp, dict(zip((take.id for take in self.takes), self.answers, strict=True)))
        return {f"{folder.name}/ref.trn": ref, f"{folder.name}/hyp.trn": hyp}

    def percentage(self, part: Sequence[int] | np.ndarray, whole: Sequence[int] = ()) -> Estimate:
        """``100 sum(part) / sum(whole)``, of counts for each take; `whole` is 1 by default."""
        unit, units = self.units
        sums = [np.bincount(unit, part), np.bincount(unit, whole or None)]
        return bootstrap(lambda a, n: 100 * a / n, sums, units)

    @property
    def units(self) -> tuple[np.ndarray, str]:
        return independent_units([take.speaker for take in self.takes])

    def accuracy(self) -> Estimate:
        """Resampling finds no spread in a perfect score, so the binomial error is a floor."""
        right = 1 - self.wrong
        found, floor = self.percentage(right), proportion(int(right.sum()), len(right))
        return replace(found, error=max(found.error, floor.error))

    def excess(self, other: "Answers") -> Estimate:
        """Its error rate less that of `other`, in points."""
        unit, units = self.units
        own, theirs = (np.bincount(unit, wrong) for wrong in (self.wrong, other.wrong))
        return rate_difference(own, theirs, np.bincount(unit), units)


Systems = dict[str, dict[str, Answers]]  # by name, then by condition


def recognise(
    work: Sequence[tuple[PhraseModel, Sequence[Take]]], searches: Sequence[Search] = (Search(),)
) -> list[Answers]:
    """Give each model its takes, and return the answers to all of them for each search."""

    def run(job: tuple[PhraseModel, Sequence[Take]]) -> list[list[tuple[str, int]]]:
        model, takes = job
        return [[(a.text, a.cells) for a in model.rank(t.features, searches)] for t in takes]

    jobs = [(model, shard) for model, takes in work for shard in shards(takes, 50)]
    takes = [take for _, shard in jobs for take in shard]
    rows = [row for done in parallel_map(run, jobs, "Recognition") for row in done]
    return [
        Answers(takes, [row[i][0] for row in rows], [row[i][1] for row in rows])
        for i in range(len(searches))
    ]
