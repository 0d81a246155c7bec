"""The keys that a suite may leave out, and the models that it does without."""

from contextlib import suppress
from typing import Any

from speechrepro.core.errors import InputError
from speechrepro.core.files import write_text
from speechrepro.studies.words.results import PLAIN
from stages.run import Run


def optional(run: Run, key: str) -> Any:
    """Empty if the suite lacks the key."""
    with suppress(InputError):
        return run.suite_param(key)
    run.entry.params[f"suites.{run.suite}.words.{key}"] = None
    return ()


def wanted(run: Run, model: str) -> bool:
    if model == PLAIN:
        return bool(optional(run, "plain_hamm"))
    return model == "hamm" or model not in optional(run, "leave_out")


def stand_in(run: Run, *outputs: str) -> None:
    """dvc.yaml cannot choose its stages by the suite, and DVC wants every stage's outputs."""
    for name in outputs:
        write_text(run.output(name), '{"absent": "The suite does without this model."}\n')
