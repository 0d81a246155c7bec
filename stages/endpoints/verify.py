"""Cross-validate one verifier, with the reference endpoints and with each detector's."""

from speechrepro.core.files import atomic
from speechrepro.features.mfcc import Mfcc
from speechrepro.models.verifiers import DtwVerifier, HmmVerifier
from speechrepro.studies.endpoints.recipes import read_calls
from speechrepro.studies.endpoints.results import Detected, Notes, Topology
from speechrepro.studies.endpoints.trials import CrossValidation
from speechrepro.studies.endpoints.verification import Task, Topologies
from stages.run import Run


def main(run: Run, name: str) -> None:
    task = Task(
        read_calls(run.input("corpus")),
        run.param("endpoints.features", Mfcc),
        run.param("endpoints.trials", CrossValidation),
    )
    sources = task.sources(Detected.load(run.input("endpoints.json")))
    verifier = run.param(f"endpoints.{name}", {"dtw": DtwVerifier, "hmm": HmmVerifier}[name])
    left_out = task.left_out(sweep=name == "hmm")
    if "verification" in left_out:
        sources = {}
    sweep: list[Topology] = []
    if name == "hmm" and sources and not task.obstacle("dev"):
        grid = run.param("endpoints.topologies", Topologies)
        verifier, sweep = task.sweep(verifier, grid, next(iter(sources.values())))
    with atomic(run.output(f"trials/{name}")) as folder:
        for system, spans in sources.items():
            task.run(verifier, spans, "test").write(folder / f"{system}.csv")
        Notes(systems=list(sources), sweep=sweep, left_out=left_out).save(folder / "notes.json")
