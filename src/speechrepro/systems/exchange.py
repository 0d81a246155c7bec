"""Audio and lists that go out to another toolkit, and the outputs that come back."""

import hashlib
from collections import Counter
from collections.abc import Collection, Sequence
from pathlib import Path

import soundfile

from speechrepro.core.errors import Problems, some
from speechrepro.core.files import write_csv
from speechrepro.core.parallel import progress
from speechrepro.core.text import Table, read_table
from speechrepro.corpus.manifest import Utterance

Key = tuple[str, ...]


def alias(name: str) -> str:
    """An id as it is exported. Ours often hold the word or the speaker, which are test labels."""
    return "u" + hashlib.sha256(name.encode()).hexdigest()[:12]


def export_audio(folder: Path, utterances: Sequence[Utterance], labels: Sequence[str]) -> None:
    """Write ``audio/<id>.wav`` and ``manifest.csv``, whose `labels` are blank in the test split."""
    (folder / "audio").mkdir(parents=True, exist_ok=True)
    rows = []
    for utterance in progress(utterances, len(utterances), "Exporting"):
        name = alias(utterance.id)
        soundfile.write(folder / "audio" / f"{name}.wav", *utterance.read())
        known = ["" if utterance.split == "test" else getattr(utterance, key) for key in labels]
        rows.append([name, f"audio/{name}.wav", utterance.split, *known])
    write_csv(folder / "manifest.csv", ["id", "audio", "split", *labels], sorted(rows))


def read_outputs(
    path: Path, keys: Sequence[str], values: Sequence[str], expected: Collection[Key]
) -> tuple[Table, dict[Key, int]]:
    """A user's table with these columns, and the row of each of the `expected` keys."""
    table = read_table(path, [*keys, *values])
    given = list(zip(*map(table.texts, keys), strict=True))
    check_ids(path, given, expected)
    return table, {key: row for row, key in enumerate(given)}


def check_ids(path: Path, given: Sequence[Key], expected: Collection[Key]) -> None:
    """Each of the `expected` must be given once, and nothing else."""
    counts, known, problems = Counter(given), set(expected), Problems()
    faults = {
        "lacks {}; give every exported one a row": [k for k in expected if k not in counts],
        "has the unknown {}; use those that were exported": [k for k in counts if k not in known],
        "repeats {}; keep one row of each": [k for k in counts if counts[k] > 1],
    }
    for fault, found in faults.items():
        if found:
            problems.append(f"{path}: {fault.format(some(map(' '.join, found)))}")
    problems.raise_any()
