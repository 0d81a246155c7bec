"""The recordings that go out to another toolkit's front end."""

from pathlib import Path

from speechrepro.corpus.manifest import read_manifest
from speechrepro.studies.malcom.own_features import RATE
from speechrepro.systems.exchange import export_audio


def export(kind: str, data: Path, folder: Path) -> str:
    """`data` is the study's folder. Returns what the user should bring back."""
    rows = {u.id: u for path in sorted(data.glob("corpus/*.csv")) for u in read_manifest(path)}
    export_audio(folder, list(rows.values()), [])
    return f"Bring back an .npz file with an array (time, dimensions) for each id, and {RATE}."
