"""The recordings that go out to another toolkit's front end."""

from dataclasses import replace
from pathlib import Path

from speechrepro.corpus.manifest import read_manifest
from speechrepro.studies.malcom.own_features import RATE, exported_id
from speechrepro.systems.exchange import export_audio


def export(kind: str, data: Path, folder: Path) -> str:
    """`data` is the study's folder. Returns what the user should bring back."""
    parts = sorted(data.glob("corpus/*.csv"))
    rows = {exported_id(part.stem, u.id): u for part in parts for u in read_manifest(part)}
    export_audio(folder, [replace(u, id=name) for name, u in rows.items()], [])
    return f"Bring back an .npz file with an array (time, dimensions) for each id, and {RATE}."
