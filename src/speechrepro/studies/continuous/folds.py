"""Who trains, and who tests, in each fold."""

from collections.abc import Sequence

from speechrepro.core.errors import InputError
from speechrepro.corpus.manifest import Utterance
from speechrepro.studies.common.folds import speaker_folds
from speechrepro.studies.continuous.results import MAIN, Fold


def draw_folds(utterances: Sequence[Utterance], count: int) -> tuple[dict[str, Fold], list[str]]:
    """The main fold, then `count` more that each test on their share of the training speakers.

    Dev is the same in all, and no fold trains on dev or test. Also returns notes for the report.
    """
    train = [u for u in utterances if u.split == "train"]
    dev, test = ([u.id for u in utterances if u.split == split] for split in ("dev", "test"))
    if len(train) < 2:
        raise InputError("a seed model and its adaptation need two training sentences; add more")
    speakers, notes = sorted({u.speaker for u in train}), []
    if count and len(speakers) < 2 * count:
        notes.append(
            f"Cross-validation is left out: {count} folds need {2 * count} training speakers, "
            f"and the corpus has {len(speakers)}."
        )
        count = 0

    def fold(rest: Sequence[Utterance], tested: list[str]) -> Fold:
        names = [u.speaker if len(speakers) > 1 else u.id for u in rest]
        seeds = set(sorted(set(names))[::2])
        half = [u.id for u, name in zip(rest, names, strict=True) if name in seeds]
        return Fold(train=[u.id for u in rest], half=half, dev=dev, test=tested)

    folds = {MAIN: fold(train, test)}
    for number, held in enumerate(speaker_folds(speakers, count), 1):
        rest = [u for u in train if u.speaker not in held]
        folds[f"fold{number}"] = fold(rest, [u.id for u in train if u.speaker in held])
    return folds, notes
