"""Run one of the user's transcribers or rescorers on dev and test."""

from speechrepro.corpus.manifest import read_manifest
from speechrepro.pipeline.run import Run
from speechrepro.studies.continuous.combining import read_lists
from speechrepro.studies.continuous.own_systems import rescore, transcribe
from speechrepro.studies.continuous.results import MAIN, Answers
from speechrepro.systems.asking import Asked
from stages.continuous.task import Task
from stages.shared.systems import attempted, own_system


def main(run: Run, kind: str, name: str) -> None:
    system, task = own_system(run, kind, name), Task.judged(run)
    utterances = read_manifest(task.corpus() / "manifest.csv")
    lists = read_lists(task.input(f"nbest/{MAIN}")) if kind == "rescorers" else None
    asked = Asked(name, system, run.record.inputs)

    def work() -> Answers:
        if lists is None:
            return transcribe(asked, system, utterances)
        return rescore(asked, system, utterances, lists)

    answers = attempted(run, f"system {name}", work, lambda why: Answers(failure=why))
    answers.save(run.output(f"answers/{kind}.{name}.json"))
