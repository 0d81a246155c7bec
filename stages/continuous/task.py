"""Where a task's files and params are. The large task has its own, and the small one no name."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from speechrepro.pipeline.run import Run
from stages.continuous.omitted import LARGE


@dataclass(frozen=True)
class Task:
    run: Run
    name: str = ""

    @classmethod
    def judged(cls, run: Run) -> Self:
        """That on which claims and users' systems are measured: the large one, if there is one."""
        return cls(run, LARGE * (run.folder / "corpus" / LARGE).exists())

    def corpus(self, file: str = ".") -> Path:
        return self.run.input(f"corpus/{self.name}/{file}")

    def features(self, part: str) -> Path:
        return self.run.input(f"features/{self.name}/{part}")

    def input(self, file: str) -> Path:
        return self.run.input(f"./{self.name}/{file}")

    def output(self, file: str, *, attach: bool = False) -> Path:
        return self.run.output(f"./{self.name}/{file}", attach=attach)

    def param(self, key: str, kind: Any = Any) -> Any:
        return self.run.param(".".join(filter(None, ["continuous", self.name, key])), kind)
