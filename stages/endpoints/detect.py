"""Tune each detector on the dev speakers, and find every recording's endpoints."""

from speechrepro.core.files import write_json
from speechrepro.corpus.manifest import read_manifest
from speechrepro.endpoints.detect import Detection
from speechrepro.studies.endpoints.detection import Grid, changed, detect, tune
from stages.run import Run


def main(run: Run) -> None:
    utterances = read_manifest(run.input("corpus") / "manifest.csv")
    settings = run.param("endpoints.detection", Detection)
    dev = [u for u in utterances if u.split == "dev"]
    tuned = tune(dev, settings, run.param("endpoints.tuning", dict[str, Grid]))
    found, speed = detect(utterances, settings, tuned)
    write_json(run.output("endpoints.json"), found)
    final = {name: changed(settings, changes).model_dump() for name, changes in tuned.items()}
    write_json(run.output("detectors.json", attach=True), {"tuned": tuned, "settings": final})
    run.measure(gdmd_e_times_real_time=round(speed))
