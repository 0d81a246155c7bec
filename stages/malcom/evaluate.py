"""Recognise diphones, count bits and identify speakers on the test splits."""

from typing import Any

from speechrepro.core.files import write_json
from speechrepro.models.malcom.atlas import Atlas
from speechrepro.studies.malcom.coding import Coding
from speechrepro.studies.malcom.diphones import Recognisers
from speechrepro.studies.malcom.evaluate import score_coding, score_diphones, score_speakers
from speechrepro.studies.malcom.speech import Speech
from stages.malcom.left_out import left_out
from stages.run import Run


def main(run: Run) -> None:
    features, models, folder = run.input("features"), run.input("models"), run.output("results")
    steps, coding = run.param("malcom.path_steps"), run.param("malcom.coding", Coding)
    sequences, voices = Speech.load(features / "sequences"), Speech.load(features / "speakers")
    results: dict[str, Any] = {
        "diphones": left_out("diphones", models)
        or score_diphones(sequences, Recognisers.load(models / "diphones"), folder / "diphones"),
        "coding": left_out("coding", models)
        or score_coding(sequences, Atlas.load(models / "coding"), coding, steps),
        "speakers": left_out("speakers", models)
        or score_speakers(voices, Atlas.load(models / "speakers"), steps, folder / "speakers"),
    }
    for task in ("diphones", "speakers"):
        for name, scores in results[task].get("systems", {}).items():
            files = {
                f"{task}/ref.trn": folder / task / "ref.trn",
                f"{task}/hyp.trn": folder / task / f"{name}.trn",
            }
            run.system(f"{task}-{name}", {"error": scores["error"]}, files)
    run.measure(bits_per_second=results["coding"].get("rates", {}))
    write_json(folder / "results.json", results)
    run.attach(folder / "results.json")
