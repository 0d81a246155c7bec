"""Stand-ins for the outputs of the studies that a suite lacks.

dvc.yaml cannot choose its stages by the suite, so DVC calls them all. Those of a missing study end
at once, before anything slow is imported, and leave a note in place of each output.
"""

import json
from collections.abc import Collection
from pathlib import Path

LIST = Path("data/code/absent.json")


def list_absent(studies: Collection[str]) -> dict[str, list[str]]:
    """The files that DVC will look for after each stage of these studies."""
    if not studies:
        return {}
    from dvc.repo import Repo

    with Repo() as repo:
        stages = repo.index.stages
    wanted = {dep.def_path for stage in stages for dep in stage.deps}
    listed = {}
    for stage in stages:
        if study_of(stage.cmd) in studies:
            outs = {out.def_path for out in stage.outs}
            paths = outs | {path for path in wanted if path.startswith(_inside(outs))}
            files = (p for p in paths if not any(q.startswith(f"{p}/") for q in paths))
            listed[stage.addressing] = sorted(files)
    return listed


def _inside(folders: Collection[str]) -> tuple[str, ...]:
    return tuple(f"{folder}/" for folder in folders)


def study_of(command: object) -> str:
    """Of a stage's command in dvc.yaml; empty for a stage that a user has added."""
    before, _, script = str(command).partition("python -m stages ")
    return "" if before else script.partition(".")[0]


def absent() -> dict[str, list[str]]:
    return json.loads(LIST.read_bytes()) if LIST.exists() else {}


def stand_in(stage: str) -> bool:
    """Write the stand-ins of a stage, if it has any."""
    paths = absent().get(stage, [])
    for path in map(Path, paths):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text('{"absent": "The suite lacks this study."}\n')
    return bool(paths)
