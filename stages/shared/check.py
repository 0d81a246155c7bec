"""Validate all of params.yaml, and note the code and the user's files that stages depend on."""

from importlib import import_module
from pathlib import Path
from typing import Annotated, Any, Protocol, runtime_checkable

from pydantic import Field, create_model

from speechrepro.core.errors import InputError, Problems
from speechrepro.core.files import write_json, write_text
from speechrepro.core.parallel import say
from speechrepro.core.settings import Settings
from speechrepro.evidence.history import is_committed, registration_path
from speechrepro.pipeline.code import CODE, WATCHED, watch, write_listings
from speechrepro.pipeline.headlines import read_patterns
from speechrepro.pipeline.params import by_name, load_params, part_text, suite_parts
from speechrepro.pipeline.run import Run
from speechrepro.systems.system import Systems, apart
from speechrepro.tracking.record import content_hash

# Each module has `Study`, for the study's own section, and `Suite`, for its part of a suite.
STUDIES = {
    path.parent.name: import_module(f"stages.{path.parent.name}.params")
    for path in sorted(Path(__file__).parents[1].glob("*/params.py"))
}

_Name = Annotated[str, Field(pattern=r"^[A-Za-z0-9][\w-]*$")]
_parts: dict[str, Any] = {name: (study.Suite | None, None) for name, study in STUDIES.items()}
_sections: dict[str, Any] = {name: study.Study for name, study in STUDIES.items()}
_Suite: Any = create_model("Suite", __base__=Settings, **_parts)
_Params = create_model(
    "Params",
    __base__=Settings,
    suite=_Name,
    own_data=str,
    suites=dict[_Name, _Suite],
    systems=(Systems, Systems()),
    **_sections,
)


@runtime_checkable
class _OwnData(Protocol):
    def files(self) -> list[Path]: ...


def validate(params: dict[str, Any]) -> dict[str, list[_OwnData]]:
    """Returns the user's own corpora and language models in each study of the suite."""
    parsed: Any = _Params.parse(by_name(params), "params.yaml")
    suite_parts(params)
    if not Path(parsed.own_data).exists():
        raise InputError(f"params.yaml: own_data: {parsed.own_data} does not exist; correct it")
    return {study: _own(part) for study, part in parsed.suites[parsed.suite]}


def system_files(params: dict[str, Any]) -> dict[str, list[Path]]:
    """The files of each of the user's systems, by ``<kind>.<name>``, once it has been imported.

    A study's params.py may define ``built_in(study)``: the names that are taken, by kind.
    """
    parsed: Any = _Params.parse(by_name(params), "params.yaml")
    taken = {
        kind: names
        for study, module in STUDIES.items()
        if hasattr(module, "built_in")
        for kind, names in module.built_in(getattr(parsed, study)).items()
    }
    files, problems = {}, Problems()
    for kind, systems in parsed.systems:
        for name, system in systems.items():
            with problems.at(f"params.yaml: systems.{kind}.{name}"), apart():
                if name in taken.get(kind, ()):
                    raise InputError("a built-in system has this name; choose another")
                files[f"{kind}.{name}"] = system.paths()
                if system.call:
                    system.function()
    problems.raise_any()
    return files


def _own(value: object) -> list[_OwnData]:
    parts = dict(value).values() if isinstance(value, Settings | dict) else []
    inner = [each for part in parts for each in _own(part)]
    return [value, *inner] if isinstance(value, _OwnData) else inner


def main(run: Run) -> None:
    """``checked/<study>`` changes only when the user's files for that study change."""
    run.input(Path("params.yaml"))
    params, folder = load_params(), run.output("checked")
    own = validate(params)
    systems = system_files(params)
    write_listings(run.output(CODE), systems)
    watch(run.output(WATCHED), [path for paths in systems.values() for path in paths])
    for study, module in STUDIES.items():
        for name in (f"{study}.{key}" for key in module.Suite.model_fields):
            write_text(folder / name, part_text(params, run.suite, name))
    for study in STUDIES:
        registered = is_committed(registration_path(run.suite, study))
        write_json(folder / f"{study}-registered", registered)
    write_json(run.output("headlines.json"), read_patterns(Path("stages")))
    watched = Path(params["own_data"]).resolve()
    for study, corpora in own.items():
        files = [file for corpus in corpora for file in corpus.files()]
        if outside := [f for f in files if not f.resolve().is_relative_to(watched)]:
            say(
                f"warning: {outside[0]} is not under own_data, so only make, and not dvc repro, "
                "will notice a change to it; set own_data in params.yaml to a directory above it"
            )
        hashes = [content_hash(file) if file.is_file() else "missing" for file in files]
        write_text(folder / study, "".join(f"{line}\n" for line in [study, *hashes]))
