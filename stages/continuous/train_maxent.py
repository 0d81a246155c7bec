"""In each fold, train every combination of weights and rescore the test lists with it."""

from speechrepro.models.continuous.acoustic import AcousticModel
from speechrepro.models.continuous.maxent import Learning
from speechrepro.studies.continuous.ablation import run_fold
from speechrepro.studies.continuous.lists import Lists
from speechrepro.studies.continuous.results import MAIN, Plan, Rescored
from stages.run import Run


def main(run: Run) -> None:
    baselines, nbest = run.input("baselines"), run.input("nbest")
    settings, outcomes = run.param("continuous.maxent", Learning), {}
    for name in Plan.load(run.input("folds.json")).folds:
        hmm = AcousticModel.load(baselines / name / "acoustic").adapted
        adapt, dev, test = (Lists.load(nbest / name / part) for part in ("adapt", "dev", "test"))
        outcomes[name] = run_fold(hmm, adapt, dev, test, settings)
    for system, curves in outcomes[MAIN].choices.curves.items():
        run.curve(f"objective.{system.replace('+', '-')}", curves.objective)
        run.curve(f"dev_risk.{system.replace('+', '-')}", curves.dev_risk)
    Rescored(folds=outcomes).save(run.output("rescored.json"))
