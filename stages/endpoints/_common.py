"""What the stages that write trials share. Each has a folder in ``trials``, with its notes."""

from collections.abc import Callable
from pathlib import Path

from speechrepro.core.files import atomic
from speechrepro.features.mfcc import Mfcc
from speechrepro.models.verifiers import DtwVerifier, HmmVerifier
from speechrepro.pipeline.run import Run
from speechrepro.studies.endpoints.results import Notes
from speechrepro.studies.endpoints.sets import Sets
from speechrepro.studies.endpoints.trials import TrialDesign
from speechrepro.studies.endpoints.verification import Bench
from speechrepro.studies.endpoints.verifiers import Cepstral
from stages.shared.systems import attempted


def bench_of(run: Run, sets: Sets) -> Bench:
    return Bench(sets, run.param("endpoints.trials", TrialDesign))


def papers_verifier(run: Run, name: str) -> Cepstral:
    model = run.param(f"endpoints.{name}", {"dtw": DtwVerifier, "hmm": HmmVerifier}[name])
    return Cepstral(name, run.param("endpoints.features", Mfcc), model)


def notes_of(run: Run, folder: str) -> Notes:
    return Notes.load(run.input(f"trials/{folder}/notes.json"))


def attempt(run: Run, folder: str, system: str, work: Callable[[Path], Notes]) -> None:
    """Do a user's system's work in its folder. If it fails, the notes say why and nothing else."""
    with atomic(run.output(f"trials/{folder}")) as scratch:
        notes = attempted(
            run, system, lambda: work(scratch), lambda why: Notes(left_out={system: why})
        )
        notes.save(scratch / "notes.json")
