"""In each fold, choose the weights on dev and write the N-best lists that every ablation uses."""

from functools import partial
from itertools import product

from speechrepro.core.parallel import say
from speechrepro.models.continuous.decoder import Search
from speechrepro.pipeline.run import Run
from speechrepro.scale.processes import process_map
from speechrepro.studies.continuous.lists import Lists
from speechrepro.studies.continuous.results import MAIN, Plan
from speechrepro.studies.continuous.systems import LISTS, write_lists
from stages.continuous.task import Task

_WORTH_PROCESSES = 500  # sentences


def main(run: Run, large: str = "") -> None:
    task = Task(run, large)
    baselines, features = task.input("baselines"), task.features("wide")
    start, sizes = task.param("search", Search), run.param("continuous.nbest")
    folds, folder = Plan.load(task.input("folds.json")).folds, task.output("nbest")
    names = list(product(folds, LISTS))
    jobs = [(folds[name], baselines / name, folder / name, system) for name, system in names]
    work = partial(write_lists, features=features, start=start, general=bool(large), **sizes)
    spread = sum(len(fold.train) for fold in folds.values()) >= _WORTH_PROCESSES
    for (name, system), search in zip(
        names, process_map(work, jobs, "Systems", spread=spread), strict=True
    ):
        if system == "baseline":
            say(f"Lists of {name}: weight {search.weight:g}, penalty {search.penalty:g}")
            run.measure(weight={name: search.weight}, penalty={name: search.penalty})
    for system, part in LISTS.items():
        Lists.load(folder / MAIN / part / "test").write_table(table := folder / f"{system}.csv")
        run.attach(table)
