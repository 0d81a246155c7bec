"""The libraries that a user's system imports, and the models that it takes from a hub."""

import re
import sys
from collections.abc import Callable
from functools import cache
from importlib import metadata

# Hugging Face's cache keeps a model's files in a folder that is named for their revision.
_SNAPSHOT = re.compile(r"[/\\]models--([^/\\]+)[/\\]snapshots[/\\]([0-9a-f]{40})[/\\]")


@cache
def _opened() -> list[tuple[str, str]]:
    """The model and the revision of each such file that is opened from now on."""
    found: list[tuple[str, str]] = []

    def note(event: str, arguments: tuple) -> None:
        if event == "open" and (match := _SNAPSHOT.search(str(arguments[0]))):
            found.append((match[1].replace("--", "/"), match[2]))

    sys.addaudithook(note)
    return found


def watch_libraries() -> Callable[[], dict[str, str]]:
    """Returns a function that gives the version of all that has been loaded since, by its name."""
    modules, opened = set(sys.modules), len(_opened())

    def versions() -> dict[str, str]:
        owners = metadata.packages_distributions()
        packages = {name.partition(".")[0] for name in sys.modules.keys() - modules}
        names = sorted({name for package in packages for name in owners.get(package, ())})
        models = {f"hub.{model}": revision for model, revision in _opened()[opened:]}
        return {name: metadata.version(name) for name in names} | models

    return versions
