"""Cross-validation by speaker."""

from collections.abc import Iterable


def speaker_folds(speakers: Iterable[str], count: int) -> list[list[str]]:
    """The speakers that each of `count` folds holds out, dealt in order of name."""
    names = sorted(set(speakers))
    return [names[index::count] for index in range(count)]
