"""``python -m stages.slot`` runs stages for make, one at a time, each in a fork of itself.

Loading the numerical libraries takes longer than many stages do, so a slot loads them once. None of
the project's code is loaded before the fork. A stage's output, and then its exit code after a NUL,
go to standard output.
"""

import gc
import json
import os
import re
import signal
import sys
from functools import partial
from importlib import import_module
from typing import NoReturn

import stages.__main__  # noqa: F401  # for its environment, its path and its exit

_LIBRARIES = """numpy scipy.fft scipy.optimize scipy.special matplotlib.figure pydantic.main
    rich.progress ruamel.yaml filelock soundfile"""


def serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C reaches the stage itself
    if sys.platform == "linux":  # macOS's own libraries do not survive a fork
        for name in _LIBRARIES.split():
            import_module(name)
        import_module("numba.core.registry").cpu_target.target_context.refresh()
        gc.freeze()
    for line in sys.stdin:
        if not (child := os.fork()):
            _become(*json.loads(line))
        signal.signal(signal.SIGTERM, partial(_pass_on, child))
        code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        print(f"\0{code}", flush=True)


def _pass_on(child: int, number: int, _frame: object) -> None:
    os.kill(child, number)


def _become(stage: str, command: str, folder: str) -> NoReturn:
    signal.signal(signal.SIGINT, signal.default_int_handler)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.environ |= {"DVC_STAGE": stage, "DVC_ROOT": os.getcwd()}  # noqa: PTH109
    os.chdir(folder)
    if not re.fullmatch(r"python -m stages [\w .+-]+", command):  # a stage that a user has added
        shell = os.environ.get("SHELL") or "/bin/sh"
        os.execvp(shell, [shell, "-c", command])
    from stages.execute import execute, exit_with

    exit_with(partial(execute, courier=False), *command.split()[3:])


if __name__ == "__main__":
    serve()
