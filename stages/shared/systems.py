"""What the stages of users' own systems share."""

import os
from collections.abc import Callable
from typing import Any, TypeVar, get_args

from speechrepro.core.errors import InputError
from speechrepro.core.parallel import say
from speechrepro.pipeline.run import Run
from speechrepro.systems.failures import SystemFailure
from speechrepro.systems.libraries import watch_libraries
from speechrepro.systems.system import Systems

Result = TypeVar("Result")


def own_system(run: Run, kind: str, name: str) -> Any:
    """The `System` at ``systems.<kind>.<name>``. ``data/code/systems`` lists its files."""
    run.input(f"../../code/systems/{kind}.{name}")
    run.versions = watch_libraries()
    return run.param(f"systems.{kind}.{name}", get_args(Systems.model_fields[kind].annotation)[1])


def attempted(
    run: Run, system: str, work: Callable[[], Result], failed: Callable[[str], Result]
) -> Result:
    """If `work` fails, `failed` gets the text for the report, and the other stages still run.

    make tries it again each time, since the cause may lie outside its deps.
    """
    try:
        return work()
    except SystemFailure as error:
        text = str(error)
    except InputError as error:
        text = f"{system}: {error}"
    except Exception as error:  # its answers passed the checks, and yet could not be used
        text = f"{system}: {error!r}"
    run.record.tags["retry"] = os.environ.get("DVC_STAGE", "")
    text = text.encode(errors="backslashreplace").decode()
    say(f"warning: {text}")
    return failed(text)
