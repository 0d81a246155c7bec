"""Score the endpoints and the trials. Each source of endpoints gets an MLflow run."""

from speechrepro.scoring.trials import read_trials
from speechrepro.studies.endpoints.evaluate import accuracy, headlines, verification
from speechrepro.studies.endpoints.recipes import read_calls
from speechrepro.studies.endpoints.results import Detected, Notes, Results, Tuning
from stages.run import Run


def main(run: Run) -> None:
    calls, folder = read_calls(run.input("corpus")), run.input("trials")
    tuned = Tuning.load(run.input("detectors.json")).tuned
    sets = accuracy(calls, Detected.load(run.input("endpoints.json")))
    verified, left_out = {}, {}
    if not sets:
        left_out["accuracy"] = "no test recording has speech_start and speech_end"
    if not any(tuned.values()):
        left_out["tuning"] = "it needs a grid, and dev recordings with known endpoints"
    for name in ("dtw", "hmm"):
        notes = Notes.load(folder / name / "notes.json")
        left_out |= notes.left_out
        if systems := {s: read_trials(folder / name / f"{s}.csv") for s in notes.systems}:
            verified[name] = verification(systems, calls)
    results = Results(
        accuracy=sets, tuned=tuned, verification=verified, sweep=notes.sweep, left_out=left_out
    )
    for system, metrics in headlines(results).items():
        files = {f"{v}/trials.csv": folder / v / f"{system}.csv" for v in verified}
        run.system(system, metrics, files, **tuned.get(system, {}))
    results.save(run.output("results.json", attach=True))
