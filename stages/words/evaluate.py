"""Score every system's lists, and keep the references and hypotheses as trn files."""

from speechrepro.core.files import read_json, write_json
from speechrepro.corpus.manifest import read_manifest
from speechrepro.studies.words.evaluate import score_system
from speechrepro.studies.words.lists import load_lists
from stages.run import Run


def main(run: Run) -> None:
    texts = {u.id: u.text for u in read_manifest(run.input("corpus/manifest.csv"))}
    nbest, training, trn = run.input("nbest"), run.input("training"), run.output("trn")
    systems, parameters = {}, {}
    for name in run.param("words.models"):
        scores = systems[name] = score_system(name, load_lists(nbest / f"{name}.json"), texts, trn)
        parameters[name] = read_json(training / f"{name}.json")["parameters"]
        files = {f"{size}/ref.trn": trn / size / "ref.trn" for size in scores}
        files |= {f"{size}/hyp.trn": trn / size / f"{name}.trn" for size in scores}
        run.system(name, {"wer": {size: s["wer"] for size, s in scores.items()}}, files)
    results = {"systems": systems, "parameters": parameters}
    write_json(run.output("results.json", attach=True), results)
