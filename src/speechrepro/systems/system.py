"""A system as params.yaml names it: a function, or a file of outputs that were made elsewhere."""

import importlib
import importlib.util
import inspect
import pkgutil
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import product
from pathlib import Path
from typing import Annotated, Any, ClassVar, Self

from pydantic import Field, JsonValue, PositiveInt, model_validator

from speechrepro.core.errors import InputError
from speechrepro.core.settings import Settings
from speechrepro.systems.failures import users_traceback

Params = dict[str, JsonValue]
Name = Annotated[str, Field(pattern=r"^[A-Za-z][A-Za-z0-9_-]*$")]  # it names files and stages


class System(Settings):
    """Paths start at the project's root."""

    call: str | None = Field(default=None, pattern=r"^.+:\w+$")
    params: Params = Field(default_factory=dict)
    tune: dict[str, Annotated[list[JsonValue], Field(min_length=1)]] = Field(default_factory=dict)
    files: list[str] = Field(default_factory=list)  # others that it reads, such as weights
    outputs: str | None = None
    trained_on: str = ""  # for the report

    ARGUMENTS: ClassVar[int] = 2  # that the function takes before its params

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.call is None) == (self.outputs is None):
            raise ValueError('give either call: "file.py:function", or outputs: a file')
        if self.outputs and (self.params or self.tune):
            raise ValueError("outputs that were made elsewhere take no params and no tuning")
        return self

    def candidates(self) -> list[Params]:
        """The keyword arguments to try on dev. The first takes the first of every list."""
        grid = product(*self.tune.values())
        return [self.params | dict(zip(self.tune, values, strict=True)) for values in grid]

    def paths(self) -> list[Path]:
        """What its results depend on."""
        source = _source(self.call) if self.call else Path(self.outputs or "")
        paths = [source, *map(Path, self.files)]
        if missing := [path for path in paths if not path.exists()]:
            raise InputError(f"{missing[0]}: no such file; give its path from the project's root")
        return paths

    def function(self) -> Callable[..., Any]:
        """Import it, and see that it takes its params after the arguments of its kind."""
        function = load_function(self.call or "")
        try:
            inspect.signature(function).bind(*[None] * self.ARGUMENTS, **self.candidates()[0])
        except TypeError as error:
            raise InputError(f"{self.call}: does not fit its params ({error})") from None
        return function


class OnSentences(System):
    sample: PositiveInt | None = None  # sentences of each speaker

    @model_validator(mode="after")
    def _whole_outputs(self) -> Self:
        if self.outputs and self.sample:
            raise ValueError(
                "outputs that were made elsewhere are for every sentence, with no sample"
            )
        return self


class Rescorer(OnSentences):
    ARGUMENTS = 1


STUDY_OF = {
    "detectors": "endpoints",
    "verifiers": "endpoints",
    "recognisers": "words",
    "transcribers": "continuous",
    "rescorers": "continuous",
    "features": "malcom",
}


class Systems(Settings):
    detectors: dict[Name, System] = Field(default_factory=dict)
    verifiers: dict[Name, System] = Field(default_factory=dict)
    recognisers: dict[Name, System] = Field(default_factory=dict)
    transcribers: dict[Name, OnSentences] = Field(default_factory=dict)
    rescorers: dict[Name, Rescorer] = Field(default_factory=dict)
    features: dict[Name, System] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _told_apart(self) -> Self:
        if shared := sorted(self.transcribers.keys() & self.rescorers.keys()):
            raise ValueError(f"{shared[0]} is both a transcriber and a rescorer; rename one")
        return self


def load_function(call: str) -> Callable[..., Any]:
    """Import ``path/to/file.py:function`` or ``package.module:function``."""
    place, _, name = call.rpartition(":")
    source = _source(call)
    try:
        module = _run_file(source) if place.endswith(".py") else importlib.import_module(place)
    except (Exception, SystemExit) as error:
        raise InputError(f"{call}: cannot be imported\n{users_traceback(error)}") from None
    if not callable(function := getattr(module, name, None)):
        raise InputError(f"{call}: {source} defines no function {name}; correct the name")
    return function


@contextmanager
def apart() -> Iterator[None]:
    """Forget the siblings of a file that is loaded in here, as another's may share their names."""
    path, before = [*sys.path], set(sys.modules)
    try:
        yield
    finally:
        folders = [folder for folder in sys.path if folder not in path]
        siblings = {module.name for module in pkgutil.iter_modules(folders)}
        for name in set(sys.modules) - before:
            if name.partition(".")[0] in siblings:
                del sys.modules[name]
        sys.path[:] = path


def _source(call: str) -> Path:
    place = call.rpartition(":")[0]
    if place.endswith(".py"):
        if not Path(place).is_file():
            raise InputError(f"{call}: there is no file {place}; correct the path")
        return Path(place)
    try:
        spec = importlib.util.find_spec(place)  # which imports the packages above it
    except ModuleNotFoundError:
        spec = None
    except Exception as error:
        raise InputError(f"{call}: cannot be imported\n{users_traceback(error)}") from None
    if spec is None or spec.origin is None:
        raise InputError(f"{call}: no module {place} is installed; for a file, write {place}.py")
    return Path(spec.origin)


def _run_file(path: Path) -> object:
    """Under a name of its own, so that ``random.py`` hides nothing. It may import its siblings."""
    name = f"speechrepro_system_{path.stem}"
    if (folder := str(path.resolve().parent)) not in sys.path:
        sys.path.append(folder)
    spec = importlib.util.spec_from_file_location(name, path)
    assert spec is not None  # there is always a loader for a .py file
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    # Not through the bytecode cache, which misses an edit of the same size within a second.
    exec(compile(path.read_bytes(), str(path), "exec"), vars(module))
    return module
