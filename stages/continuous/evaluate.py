"""Score every system in words and in smaller units, and keep its trn files."""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from speechrepro.core.files import read_json
from speechrepro.core.keys import flatten
from speechrepro.corpus.lexicon import cmudict, read_lexicon
from speechrepro.corpus.manifest import Utterance, read_manifest
from speechrepro.models.continuous.bigram import Bigram
from speechrepro.pipeline.run import Run
from speechrepro.studies.continuous.combining import read_lists
from speechrepro.studies.continuous.evaluate import Scorer, evaluate
from speechrepro.studies.continuous.own_scoring import Bench
from speechrepro.studies.continuous.results import (
    MAIN,
    UNITS,
    Answers,
    English,
    Own,
    Plan,
    Rescored,
    Results,
    Scores,
    Transcribed,
)
from speechrepro.systems.system import OnSentences
from stages.continuous.omitted import ENGLISH, LARGE
from stages.continuous.task import Task


def main(run: Run) -> None:
    folder = run.output("trn")
    scorer, results = _task(Task(run), folder)
    texts = Transcribed.load(run.input("transcribed.json")).systems
    more: dict = {"full": {name: scorer.score(name, "test", own) for name, own in texts.items()}}
    conditions = results.systems | {"test": results.systems["test"] | more["full"]}
    if (task := Task.judged(run)).name:
        scorer, large = _task(task, folder)
        known = set(Bigram.read(task.corpus("bigram.arpa")).words)
        test = Plan.load(task.input("folds.json")).folds[MAIN].test
        said = [word for name in test for word in scorer.texts[name].split()]
        unknown = 100 * sum(word not in known for word in said) / len(said)
        more[LARGE] = large.model_copy(update={"vocabulary": len(known), "unknown": unknown})
        conditions[LARGE] = large.systems["test"]
    if run.optional(ENGLISH):
        more[ENGLISH] = conditions[ENGLISH] = _english(run.input("answers/english.json"), folder)
    _log_systems(run, conditions, folder)
    more["own"] = dict(_own(task, folder / "own"))
    results.model_copy(update=more).save(run.output("results.json", attach=True))


def _task(task: Task, folder: Path) -> tuple[Scorer, Results]:
    utterances, lexicon = read_manifest(task.corpus("manifest.csv")), task.corpus("lexicon.txt")
    scorer = Scorer(utterances, read_lexicon(lexicon), folder, task.name)
    groups = lexicon.with_name("groups.json")
    plan, rescored = Plan.load(task.input("folds.json")), Rescored.load(task.input("rescored.json"))
    return scorer, evaluate(scorer, plan, rescored, read_json(groups) if groups.exists() else {})


def _own(task: Task, folder: Path) -> Iterator[tuple[str, Own]]:
    run, bench = task.run, None
    for kind in "transcriber", "rescorer":
        for name, system in run.param(f"systems.{kind}s", dict[str, OnSentences]).items():
            bench = bench or Bench(
                read_manifest(task.corpus("manifest.csv")),
                read_lists(task.input(f"nbest/{MAIN}")),
                Rescored.load(task.input("rescored.json")).folds[MAIN],
                folder,
            )
            answers = Answers.load(run.input(f"answers/{kind}s.{name}.json"))
            yield name, (own := bench.score(name, kind, system, answers))
            condition, texts = task.name or "test", folder / name
            for each, wer in {row.system: row.wer for row in own.contrasts}.items():
                files = {"ref.trn": texts / "ref.trn", "hyp.trn": texts / f"{each}.trn"}
                files = {f"{condition}/{key}": path for key, path in files.items()}
                run.system(each, {"wer": {condition: wer}}, files, **flatten(own.params, "params"))


def _english(path: Path, folder: Path) -> dict[str, Scores]:
    found = English.load(path)
    rows = [Utterance(n, speaker=found.speakers[n], text=t) for n, t in found.references.items()]
    scorer = Scorer(rows, cmudict(), folder)
    return {name: scorer.score(name, ENGLISH, texts) for name, texts in found.systems.items()}


def _log_systems(run: Run, conditions: dict[str, dict[str, Scores]], folder: Path) -> None:
    systems: defaultdict[str, dict[str, Scores]] = defaultdict(dict)
    for condition, scored in conditions.items():
        for name, scores in scored.items():
            systems[name][condition] = scores
    for name, own in systems.items():
        rates = {str(unit): {c: scores.of(unit) for c, scores in own.items()} for unit in UNITS}
        files = {f"{c}/ref.trn": folder / c / "ref.trn" for c in own}
        files |= {f"{c}/hyp.trn": folder / c / f"{name}.trn" for c in own}
        run.system(name, rates, files)
