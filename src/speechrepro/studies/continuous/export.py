"""The sentences and lists that go out to another toolkit, and its outputs when they come back."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from speechrepro.core.files import write_csv
from speechrepro.corpus.manifest import read_manifest
from speechrepro.studies.continuous.combining import read_lists
from speechrepro.studies.continuous.results import MAIN
from speechrepro.systems.exchange import alias, export_audio, read_outputs


def export(kind: str, data: Path, folder: Path) -> str:
    """`data` is the study's folder. Returns what the user should bring back."""
    task = "large" * (data / "corpus" / "large").exists()
    utterances = read_manifest(data / "corpus" / task / "manifest.csv")
    if kind == "transcriber":
        export_audio(folder, utterances, ["speaker", "text"])
        return "For the dev and test rows of manifest.csv, bring back the columns id and text."
    lists = read_lists(data / task / "nbest" / MAIN)
    listed = sorted((u for u in utterances if u.id in lists), key=lambda u: alias(u.id))
    rows = [
        [alias(u.id), u.split, rank, text, f"{score:.2f}"]
        for u in listed
        for rank, (text, score, _) in enumerate(zip(*lists[u.id], strict=True), 1)
    ]
    write_csv(folder / "lists.csv", ["id", "split", "rank", "text", "baseline"], rows)
    known = [[alias(u.id), u.text] for u in listed if u.split == "dev"]
    write_csv(folder / "references.csv", ["id", "text"], known)
    return "For every row of lists.csv, bring back the columns id, rank and score."


def read_texts(path: Path, ids: Sequence[str]) -> dict[str, str]:
    table, rows = read_outputs(path, ["id"], ["text"], [(alias(name),) for name in ids])
    texts = table.texts("text")
    return {name: texts[rows[alias(name),]] for name in ids}


def read_scores(path: Path, sizes: Mapping[str, int]) -> dict[str, list[float]]:
    """`sizes` are the lists' lengths."""
    keys = {name: [(alias(name), str(n + 1)) for n in range(size)] for name, size in sizes.items()}
    expected = [key for own in keys.values() for key in own]
    table, rows = read_outputs(path, ["id", "rank"], ["score"], expected)
    scores = table.numbers("score")
    return {name: [float(scores[rows[key]]) for key in own] for name, own in keys.items()}
