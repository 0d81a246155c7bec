"""Recognise and score every test, and keep the references and hypotheses as trn files."""

from pathlib import Path

from speechrepro.core.files import write_json
from speechrepro.studies.phrases import connected, personal, pooled
from speechrepro.studies.phrases.recipes import Contents
from speechrepro.studies.phrases.shelf import Shelf, load_parts
from speechrepro.studies.phrases.trials import Results, Systems
from stages.run import Run


def main(run: Run) -> None:
    contents = Contents.load(run.input("corpus/contents.json").parent)
    features, models, trn = run.input("features"), run.input("models"), run.output("trn")
    thresholds, penalties = run.param("phrases.thresholds"), run.param("phrases.word_penalties")
    results: Results = {"left_out": {}, "skipped": {}}
    systems: Systems = {}
    for group in ("personal", "pooled", "connected"):
        shelf, results[group] = Shelf.load(models / group), {}
        for name, title in getattr(contents, group).items() if shelf.owners else ():
            parts = load_parts(features / name)
            if group == "personal":
                found, trials = personal.evaluate(shelf, parts, thresholds, contents.transcriptions)
            elif group == "pooled":
                found, trials = pooled.evaluate(shelf, parts)
            else:
                found, trials = connected.evaluate(shelf, name, parts, penalties)
            results[group][name] = {"title": title, **found}
            for system, conditions in trials.items():
                systems.setdefault(f"{group}-{system}", {}).update(conditions)
        results["left_out"] |= shelf.left_out
        results["skipped"] |= {f"{group} {name}": len(ids) for name, ids in shelf.skipped.items()}

    trn.mkdir(parents=True, exist_ok=True)
    for system, conditions in systems.items():
        files: dict[str, Path] = {}
        metrics = {}
        for condition, trial in conditions.items():
            files |= trial.write(trn / condition, system)
            summary = trial.summary()
            metrics[f"accuracy.{condition}"] = summary["accuracy"]
            metrics[f"wer.{condition}"] = trial.word_errors().wer
            metrics |= {f"cells.{condition}": summary["cells"]} if trial.cells else {}
        run.system(system, metrics, files)
    write_json(run.output("results.json", attach=True), results)
