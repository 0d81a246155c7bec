"""Call ``dvc repro``, and show what it does as a countdown of stages."""

import os
import re
import subprocess
import sys
import threading
import time
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from statistics import fmean

import psutil

from speechrepro.core.parallel import say

# DVC's messages serve only this display. Whether it succeeded is told by its exit code.
_STAGE = re.compile(r"(Running stage|Stage) '(.+)'(:| didn't change, skipping| is cached - .*)")
_CHATTER = re.compile(
    r"|> .*|(Updating|Generating) lock file .*|To (track the changes|enable auto staging).*"
    r"|\t(git add|dvc config) .*|Use `dvc push` .*|Data and pipelines are up to date\."
)


class Progress:
    """`left` are the stages that may have to run, and `before` the seconds that they once took."""

    def __init__(self, left: Collection[str], before: Mapping[str, float], jobs: int) -> None:
        self._left, self._before, self._jobs = set(left), before, jobs
        self._started, self._lock = time.monotonic(), threading.Lock()
        self._processes: list[subprocess.Popen[str]] = []
        self._stopped = False
        self.ran, self.restored = list[str](), list[str]()

    def repro(self, arguments: Sequence[str]) -> bool:
        """Several threads may call this at once. Returns whether DVC succeeded."""
        command = [sys.executable, "-u", "-m", "dvc", "--wait-for-lock", "repro", *arguments]
        # The stages say `python`, which must be this one.
        path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
        with self._lock:
            if self._stopped:
                return False
            process = subprocess.Popen(
                command,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                text=True,
                errors="replace",
                env=os.environ | {"PATH": path, "SPEECHREPRO_MAKE": "1"},
            )
            self._processes.append(process)
        prefix = ""
        for line in (line.rstrip() for line in process.stdout or ()):
            if match := _STAGE.fullmatch(line):
                self._note(match[2], match[3])
                prefix = f"  {match[2]}: " if match[3] == ":" else ""
            elif not _CHATTER.fullmatch(line):
                say(prefix + line)
        return process.wait() == 0

    def stop(self) -> None:
        """End each DVC that is still at work, and the stage that it runs."""
        with self._lock:
            self._stopped = True
        for process in self._processes:
            try:
                process.wait(2)  # Ctrl-C in a terminal has reached them all
            except subprocess.TimeoutExpired:
                for each in psutil.Process(process.pid).children():
                    each.terminate()
                process.terminate()

    def _note(self, stage: str, event: str) -> None:
        with self._lock:
            if event == ":":
                say(f"{stage:35} {self._outlook(stage)}")
                self.ran.append(stage)
            elif "cached" in event:
                self.restored.append(stage)
            self._left.discard(stage)

    def _outlook(self, stage: str) -> str:
        """Last time's seconds, scaled by this run's pace. A minute on each side steadies that."""
        left = self._left | {stage}
        if not self._before and len(self.ran) < 6:
            return f"{len(left)} left"
        usual = fmean(self._before.values()) if self._before else 1
        done, to_do = (sum(self._before.get(s, usual) for s in part) for part in (self.ran, left))
        steady = 60 if self._before else 0
        pace = (steady + time.monotonic() - self._started) / (steady * self._jobs + done)
        return f"{len(left)} left, about {duration(pace * to_do)}"


def duration(seconds: float) -> str:
    return f"{max(seconds, 1):.0f} s" if seconds < 90 else f"{seconds / 60:.0f} min"
