"""``dvc repro`` for make: the same stages, cache and lock, with independent stages side by side.

DVC decides what has changed, restores it and commits it, all in this one thread and under its own
lock, as in ``Stage.run``. Only the commands run at once. dvc.lock, which takes DVC a second to
rewrite, is written at the end; after a kill, the run cache restores what had finished.
"""

import json
import logging
import os
import select
import subprocess
import sys
import time
from collections.abc import Collection, Mapping
from contextlib import suppress
from graphlib import TopologicalSorter
from statistics import fmean
from typing import Any

from dvc.exceptions import DvcException
from dvc.repo import Repo, lock_repo
from dvc.repo.reproduce import get_active_graph, plan_repro
from dvc.stage.cache import RunCacheNotFoundError
from networkx import ancestors

from speechrepro.core.parallel import say
from stages.project.absent import absent, stand_in

Stage = Any  # DVC's


class _Slot:
    """A process of stages/slot.py."""

    def __init__(self) -> None:
        pipe, command = subprocess.PIPE, [sys.executable, "-u", "-m", "stages.slot"]
        self._process: Any = subprocess.Popen(
            command, bufsize=0, stdin=pipe, stdout=pipe, stderr=subprocess.STDOUT
        )
        self.stage: Stage = None
        self.started, self._unread = 0.0, b""

    def fileno(self) -> int:
        return self._process.stdout.fileno()

    def start(self, stage: Stage) -> None:
        self.stage, self.started = stage, time.monotonic()
        command = " && ".join(stage.cmd if isinstance(stage.cmd, list) else stage.cmd.splitlines())
        order = json.dumps([stage.addressing, command, stage.wdir])
        self._process.stdin.write(f"{order}\n".encode())

    def read(self) -> int | None:
        """Pass on what the stage says. Returns its exit code once it has ended."""
        if not (data := os.read(self.fileno(), 1 << 16)):
            raise OSError(f"the process that ran {self.stage.addressing} has died; run make again")
        *lines, self._unread = (self._unread + data).split(b"\n")
        code = None
        for line in lines:
            text, end, number = line.decode(errors="replace").rpartition("\0")
            if end and number.removeprefix("-").isdecimal():
                code = int(number)
            if text := text if end else number:
                say(f"  {self.stage.addressing}: {text}")
        return code

    def close(self) -> None:
        """A stage that has had Ctrl-C gets a moment to note it."""
        try:
            self._process.communicate(timeout=3 if self.stage else 0)
        except subprocess.TimeoutExpired:
            self._process.terminate()
            self._process.wait()


class Runner:
    """`expected` has the seconds that stages took before, by name."""

    def __init__(self, jobs: int, expected: Mapping[str, float], forced: Collection[str]) -> None:
        self._jobs, self._expected, self._forced = jobs, expected, forced
        self._slots: list[_Slot] = []
        self._left: set[Stage] = set()
        self._unlocked: list[Stage] = []  # done, and not yet in dvc.lock
        self.seconds: dict[str, float] = {}  # of each stage that ran
        self.restored, self.failed = 0, list[str]()

    def run(self) -> None:
        """A stage that fails holds up only those that depend on it."""
        logging.getLogger("dvc").setLevel(logging.ERROR)  # which also hides its progress bars
        with Repo() as repo, lock_repo(repo), repo.scm_context(quiet=True):
            self._slots.append(_Slot())  # it loads the libraries while DVC reads its files
            try:
                graph = get_active_graph(repo.index.graph)
                plan = plan_repro(graph, repo.stage.collect("dvc.yaml"))
                self._walk(graph.subgraph(plan), plan)
            finally:
                for slot in self._slots:
                    slot.close()
                self._write_lock()

    def _walk(self, graph: Any, plan: list[Stage]) -> None:
        """An edge of DVC's graph runs from a stage to one that it depends on."""
        chain: dict[Stage, float] = {}  # the seconds from a stage's start to the very end
        for stage in reversed(plan):
            after = max((chain[later] for later in graph.predecessors(stage)), default=0)
            chain[stage] = self._expected.get(stage.addressing, 1) + after
        order = TopologicalSorter({stage: list(graph.successors(stage)) for stage in plan})
        order.prepare()
        self._left, waiting = set(plan), []
        while True:
            while ready := order.get_ready():
                for stage in ready:
                    if self._settle(stage):
                        self._left.remove(stage)
                        order.done(stage)
                    else:
                        waiting.append(stage)
            waiting.sort(key=chain.__getitem__)
            while waiting and len(self._busy()) < self._jobs:
                self._start(waiting.pop())
            if not self._busy():
                return
            for slot in select.select(self._busy(), [], [])[0]:
                if (code := slot.read()) is not None:
                    stage, slot.stage = slot.stage, None
                    self._left.remove(stage)
                    if self._finish(stage, code, time.monotonic() - slot.started):
                        order.done(stage)
                    else:
                        self._left -= ancestors(graph, stage)

    def _busy(self) -> list[_Slot]:
        return [slot for slot in self._slots if slot.stage]

    def _settle(self, stage: Stage) -> bool:
        """Bring a stage up to date, if that can be done without running it."""
        if stage.frozen or not stage.cmd:
            if stage.reproduce():
                stage.dump(update_pipeline=False)
            return True
        forced = stage.addressing in self._forced
        if not forced and not stage.changed():
            return True
        stage.remove_outs()
        if stand_in(stage.addressing):
            self._commit(stage)
            return True
        if not forced:
            with suppress(RunCacheNotFoundError):
                stage.repo.stage_cache.restore(stage)
                self.restored += 1
                self._commit(stage)
                return True
        return False

    def _start(self, stage: Stage) -> None:
        if stage.addressing == "report":  # which publishes the lock
            self._write_lock()
        if len(self._busy()) == len(self._slots):
            self._slots.append(_Slot())
        next(slot for slot in self._slots if not slot.stage).start(stage)
        say(f"{stage.addressing:35} {self._outlook()}".rstrip())

    def _finish(self, stage: Stage, code: int, seconds: float) -> bool:
        why = f"its exit code was {code}"
        try:
            if not code:
                self._commit(stage)
                self.seconds[stage.addressing] = seconds
                return True
        except DvcException as error:
            why = str(error)
        say(f"{stage.addressing} failed: {why}")
        self.failed.append(stage.addressing)
        return False

    def _outlook(self) -> str:
        if any(slot.stage.addressing == "check_params" for slot in self._busy()):
            return ""  # nothing is known to have changed yet
        skipped, now = absent(), time.monotonic()
        names = [stage.addressing for stage in self._left if stage.addressing not in skipped]
        count = f"{len(names)} left"
        # Last time's seconds, scaled by this run's pace. A minute on each side steadies it.
        both = self.seconds.keys() & self._expected.keys()
        took, expected = (sum(times[n] for n in both) for times in (self.seconds, self._expected))
        pace = (60 + took) / (60 + expected)
        if not (known := self._expected or (len(self.seconds) > 3 and self.seconds)):
            return count
        usual = fmean(known.values())
        work = {name: pace * self._expected.get(name, usual) for name in names}
        for slot in self._busy():
            work[slot.stage.addressing] = max(work[slot.stage.addressing] - (now - slot.started), 0)
        seconds = max(sum(work.values()) / self._jobs, *work.values())
        return f"{count}, about {duration(seconds)}"

    def _commit(self, stage: Stage) -> None:
        stage.save(run_cache=all(o.use_cache or o.is_metric or o.is_plot for o in stage.outs))
        stage.commit()
        self._unlocked.append(stage)

    def _write_lock(self) -> None:
        for path in {stage.path for stage in self._unlocked}:
            stages = [stage for stage in self._unlocked if stage.path == path]
            stages[0].dvcfile.dump_stages(stages, update_pipeline=False)
        self._unlocked = []


def duration(seconds: float) -> str:
    return f"{max(seconds, 1):.0f} s" if seconds < 90 else f"{seconds / 60:.0f} min"
