"""The audio and lists for a detector or a verifier that runs elsewhere."""

from pathlib import Path

from speechrepro.core.errors import InputError
from speechrepro.core.files import write_csv
from speechrepro.studies.endpoints.results import Detections, Notes
from speechrepro.studies.endpoints.sets import read_sets, utterances_of
from speechrepro.studies.endpoints.verification import Bench
from speechrepro.systems.exchange import alias, export_audio


def export(kind: str, data: Path, folder: Path) -> str:
    """`data` is the study's folder. Returns what the user is to bring back."""
    sets = read_sets(data / "corpus")
    if kind == "detector":
        export_audio(folder, utterances_of(sets), ["speech_start", "speech_end"])
        return (
            "Bring back a CSV file with id, start and end for each row of manifest.csv: in "
            "seconds, or both blank where there is no speech."
        )
    notes = Notes.load(data / "trials" / "dtw" / "notes.json")
    if not notes.experiments or not notes.design:
        raise InputError(f"{data}: this corpus has no verification; its report says why")
    bench = Bench(sets, notes.design)
    takes, lists = [u for task in bench.tasks for u in task.utterances], bench.listed()
    sources = bench.sources(Detections.load(data / "endpoints.json").detectors)
    export_audio(folder, takes, ["speaker"])
    spans = [
        [source, alias(u.id), *(("", "") if isinstance(found := ends[u.id], str) else found)]
        for source, ends in sources.items()
        for u in sorted(takes, key=lambda u: alias(u.id))
    ]
    worlds = [(world, *take) for world, heard in lists.worlds.items() for take in heard]
    models = [(model, world, i) for model, (world, ids) in lists.models.items() for i in ids]
    write_csv(folder / "endpoints.csv", ["endpoints", "id", "start", "end"], spans)
    write_csv(folder / "worlds.csv", ["world", "speaker", "id"], worlds)
    write_csv(folder / "models.csv", ["model", "world", "id"], sorted(models))
    write_csv(folder / "trials.csv", ["model", "id"], sorted(lists.trials))
    return (
        "Cut the audio at one set of endpoints.csv (blank is uncut), enrol each model of "
        "models.csv with its world in worlds.csv, and score trials.csv. Bring back a CSV file with "
        "endpoints, model, id and score, for one set of endpoints or more."
    )
