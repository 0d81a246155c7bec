"""Score the endpoints and the trials. Each source of endpoints gets an MLflow run."""

from typing import Any

from speechrepro.core.files import read_json, write_json
from speechrepro.scoring.trials import read_trials
from speechrepro.studies.endpoints.evaluate import accuracy, headlines, verification
from speechrepro.studies.endpoints.recipes import read_calls
from stages.run import Run


def main(run: Run) -> None:
    calls, folder = read_calls(run.input("corpus")), run.input("trials")
    tuned = read_json(run.input("detectors.json"))["tuned"]
    sets = accuracy(calls, read_json(run.input("endpoints.json")))
    results: dict[str, Any] = {"accuracy": sets, "tuned": tuned, "verification": {}, "left_out": {}}
    if not sets:
        results["left_out"]["accuracy"] = "no test recording has speech_start and speech_end"
    if not any(tuned.values()):
        results["left_out"]["tuning"] = "it needs a grid, and dev recordings with known endpoints"
    for name in ("dtw", "hmm"):
        notes = read_json(folder / name / "notes.json")
        results["left_out"] |= notes["left_out"]
        if systems := {s: read_trials(folder / name / f"{s}.csv") for s in notes["systems"]}:
            results["verification"][name] = verification(systems, calls)
    results["sweep"] = notes["sweep"]
    for system, metrics in headlines(results).items():
        files = {f"{v}/trials.csv": folder / v / f"{system}.csv" for v in results["verification"]}
        run.system(system, metrics, files, **tuned.get(system, {}))
    write_json(run.output("results.json", attach=True), results)
