"""In each fold, train every combination of weights and rescore the test lists with it."""

from speechrepro.core.files import read_json, write_json
from speechrepro.models.continuous.acoustic import AcousticModel
from speechrepro.models.continuous.maxent import Learning
from speechrepro.studies.continuous.ablation import run_fold
from speechrepro.studies.continuous.folds import MAIN
from speechrepro.studies.continuous.lists import Lists
from stages.run import Run


def main(run: Run) -> None:
    baselines, nbest = run.input("baselines"), run.input("nbest")
    settings, outcomes = run.param("continuous.maxent", Learning), {}
    for name in read_json(run.input("folds.json"))["folds"]:
        hmm = AcousticModel.load(baselines / name / "acoustic").adapted
        adapt, dev, test = (Lists.load(nbest / name / part) for part in ("adapt", "dev", "test"))
        outcomes[name] = run_fold(hmm, adapt, dev, test, settings)
    for system, outcome in outcomes[MAIN]["systems"].items():
        for curve in ("objective", "dev_risk"):
            run.curve(f"{curve}.{system.replace('+', '-')}", outcome[curve])
    write_json(run.output("rescored.json"), outcomes)
