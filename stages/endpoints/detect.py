"""Tune each detector on the dev speakers, and find every recording's endpoints."""

from speechrepro.corpus.manifest import read_manifest
from speechrepro.endpoints.detect import Detection
from speechrepro.studies.endpoints.detection import Grid, changed, detect, tune
from speechrepro.studies.endpoints.results import Tuning
from stages.run import Run


def main(run: Run) -> None:
    utterances = read_manifest(run.input("corpus") / "manifest.csv")
    settings = run.param("endpoints.detection", Detection)
    dev = [u for u in utterances if u.split == "dev"]
    tuned = tune(dev, settings, run.param("endpoints.tuning", dict[str, Grid]))
    found, speed = detect(utterances, settings, tuned)
    found.save(run.output("endpoints.json"))
    final = {name: changed(settings, changes) for name, changes in tuned.items()}
    Tuning(tuned=tuned, settings=final).save(run.output("detectors.json", attach=True))
    run.measure(gdmd_e_times_real_time=round(speed))
