import ast
import json
import subprocess
import sys
from pathlib import Path

import pytest
from ruamel.yaml import YAML

from speechrepro.core.errors import InputError
from stages.project.check import validate
from stages.project.links import ROOT, link_code

LIBRARY = ROOT / "src" / "speechrepro"
LAYERS = "core scale audio corpus systems features hmm endpoints models report studies cli".split()  # noqa: SIM905
IMPORTED_ON_USE = {"divergence.py"}

# Imports each script afresh, and prints the files of ours that Python really loaded for it.
PROBE = """
import importlib, json, sys
found = {}
for script in sys.argv[1:]:
    for name in [name for name in sys.modules if name.startswith(("speechrepro", "stages"))]:
        del sys.modules[name]
    importlib.import_module("stages." + script)
    ours = (m for name, m in sys.modules.items() if name.startswith(("speechrepro", "stages")))
    found[script] = [m.__file__ for m in ours]
print(json.dumps(found))
"""


def load(name):
    return YAML(typ="safe").load(ROOT / name)


def imports(path):
    nodes = list(ast.walk(ast.parse(path.read_text())))
    names = [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
    return names + [a.name for node in nodes if isinstance(node, ast.Import) for a in node.names]


def test_each_stages_code_deps_are_what_it_imports(tmp_path, monkeypatch):
    stages = [stage.get("do", stage) for stage in load("dvc.yaml")["stages"].values()][1:]
    scripts = [stage["cmd"].split()[3] for stage in stages]
    command = [sys.executable, "-c", f"import sys; sys.path[:0] = ['src']\n{PROBE}", *set(scripts)]
    loaded = json.loads(subprocess.check_output(command, cwd=ROOT))
    monkeypatch.chdir(tmp_path)
    for name in "src", "stages":
        Path(name).symlink_to(ROOT / name)
    link_code(Path("data/code"))
    for script, stage in zip(scripts, stages, strict=True):
        assert f"data/code/{script}" in stage["deps"]
        linked = {link.resolve() for link in Path("data/code", script).iterdir()}
        imported = {(ROOT / file).resolve() for file in loaded[script]}
        assert imported <= linked, script
        assert {path.name for path in linked - imported} <= IMPORTED_ON_USE, script


def test_imports_follow_the_data():
    for path in LIBRARY.glob("*/**/*.py"):
        package, names = path.relative_to(LIBRARY).parts[0], imports(path)
        ours = {name.split(".")[1] for name in names if name.startswith("speechrepro.")}
        assert not any(name.partition(".")[0] in ("dvc", "stages") for name in names), path
        assert package == "tracking" or not any(name.startswith("mlflow") for name in names), path
        if package == "studies":  # no study knows another
            studies = {n.split(".")[2] for n in names if n.startswith("speechrepro.studies.")}
            assert studies <= {"common", path.parent.name}, path
        if package in ("scoring", "tracking"):
            assert ours <= {"core", "scoring", package}, path
        else:
            assert not ours & set(LAYERS[LAYERS.index(package) + 1 :]), path


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("suite", "opne", "there is no suite 'opne'"),
        ("sutie", "open", "sutie: unknown key"),
        ("words.decoding.hamm.nbset", 5, r"words\.decoding\.hamm\.nbset: unknown key"),
        ("words.models.4state.gaussians", 0, r"4state\.gaussians: .*greater than 0, found 0"),
        ("words.training.gain", "small", r"training\.gain: .*number, found 'small'"),
        ("words.features.high_hz", 5000, "features: high_hz must"),
        ("words.controls.arbitrary", [1, 1], "arbitrary: a value is repeated"),
        ("words.mapping", "gone.csv", r"gone\.csv: No such file"),
        ("suites.open.words.sizes", [], r"suites\.open\.words\.sizes"),
    ],
)
def test_a_bad_param_is_named(monkeypatch, key, value, message):
    monkeypatch.chdir(ROOT)
    params = section = load(Path("params.yaml"))
    validate(params)
    *parents, last = key.split(".")
    for name in parents:
        section = section[name]
    section[last] = value
    with pytest.raises(InputError, match=message):
        validate(params)
