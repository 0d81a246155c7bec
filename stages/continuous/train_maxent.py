"""In each fold, train every combination of weights and rescore the test lists with it."""

from functools import partial

from speechrepro.models.continuous.maxent import Learning
from speechrepro.pipeline.run import Run
from speechrepro.scale.processes import process_map
from speechrepro.studies.continuous.ablation import run_fold
from speechrepro.studies.continuous.results import MAIN, Plan, Rescored
from stages.continuous.task import Task


def main(run: Run, large: str = "") -> None:
    task = Task(run, large)
    baselines, nbest = task.input("baselines"), task.input("nbest")
    names = list(Plan.load(task.input("folds.json")).folds)
    work = partial(run_fold, settings=task.param("maxent", Learning), general=bool(large))
    done = process_map(work, [(baselines / name, nbest / name) for name in names], "Folds")
    rescored = Rescored(folds=dict(zip(names, done, strict=True)))
    for system, curves in rescored.folds[MAIN].choices.curves.items():
        run.curve(f"objective.{system.replace('+', '-')}", curves.objective)
        run.curve(f"dev_risk.{system.replace('+', '-')}", curves.dev_risk)
    rescored.save(task.output("rescored.json"))
