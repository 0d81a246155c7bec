"""Recognise diphones, count bits and recognise speakers on the test splits."""

from speechrepro.models.malcom.atlas import Atlas
from speechrepro.pipeline.run import Run
from speechrepro.studies.malcom.coding import Coding
from speechrepro.studies.malcom.evaluate import score_coding, score_diphones, score_speakers
from speechrepro.studies.malcom.features import Speech
from speechrepro.studies.malcom.results import Bits, LeftOut, Proposed, Speakers
from stages.malcom.left_out import left_out


def main(run: Run) -> None:
    features, models, folder = run.input("features"), run.input("models"), run.folder / "results"
    for task in "diphones", "speakers":
        run.output(f"results/{task}").mkdir(parents=True, exist_ok=True)
    steps, coding = run.param("malcom.path_steps"), run.param("malcom.coding", Coding)
    sequences, voices = Speech.load(features / "sequences"), Speech.load(features / "speakers")
    codebooks = run.param("malcom.codebooks")
    coders = [models / f"coding-{n}" for n in range(codebooks)]
    results = Proposed(
        diphones=left_out("diphones", models)
        or score_diphones(sequences, models, codebooks, folder / "diphones"),
        coding=left_out("coding", models)
        or score_coding(sequences, [Atlas.load(path) for path in coders], coding, steps),
        speakers=left_out("speakers", models)
        or score_speakers(voices, Atlas.load(models / "speakers"), steps, folder / "speakers"),
    )
    for task, found in ("diphones", results.diphones), ("speakers", results.speakers):
        for name, scores in () if isinstance(found, LeftOut) else found.systems.items():
            files = {
                f"{task}/ref.trn": folder / task / "ref.trn",
                f"{task}/hyp.trn": folder / task / f"{name}.trn",
            }
            run.system(f"{task}-{name}", {"error": scores.rate}, files)
    if isinstance(results.speakers, Speakers) and results.speakers.verified:
        for name, rates in results.speakers.verified.systems.items():
            metrics = {"hter": rates.hter, **rates.model_dump(exclude={"ci95"})}
            run.system(
                f"verification-{name}", metrics, {"trials.csv": folder / "speakers" / f"{name}.csv"}
            )
    if isinstance(results.coding, Bits):
        run.measure(bits_per_second=results.coding.rates)
    results.save(run.output("results/results.json", attach=True))
