"""Projects made by `speechrepro init`, and the commands that a user runs in them."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

from ruamel.yaml import YAML

from speechrepro.pipeline.project import create
from tests.studies.harness import ROOT

MAKE = sys.executable, "-m", "speechrepro.pipeline.make"
STAGE = sys.executable, "-m", "stages"
DVC = sys.executable, "-m", "dvc"
GIT = "git", "-c", "user.name=t", "-c", "user.email=t@localhost", "-c", "commit.gpgsign=false"
OUTPUT = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}

_PARAMS = """\
suite: both  # mine
own_data: corpora
suites:
  both: {one: {corpus: 20}, two: {corpus: 10}}
  half: {one: {corpus: 40}}
one: {wrong: 8}
two: {wrong: 1}
"""
_STAGES = """\
prepare_STUDY:
  cmd: python -m stages STUDY.prepare
  deps: [data/code/STUDY.prepare, "data/${suite}/project/checked/STUDY.corpus"]
  outs: ["data/${suite}/STUDY/corpus", "data/${suite}/STUDY/runs/prepare.json"]
report_STUDY:
  cmd: python -m stages STUDY.report
  params: [STUDY.wrong]
  deps: [data/code/STUDY.report, "data/${suite}/STUDY/corpus/ref.trn"]
  outs:
    - data/${suite}/STUDY/hyp.trn
    - data/${suite}/sections/STUDY
    - data/${suite}/STUDY/runs/report.json
"""


def environment(project, **extra):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    ours = {k: v for k, v in os.environ.items() if not k.startswith(("MLFLOW_TR", "SPEECHREPRO_"))}
    ours.pop("PYTHONDONTWRITEBYTECODE", None)
    # By default DVC leaves its databases under /var/tmp.
    own = {"PATH": path, "DVC_SITE_CACHE_DIR": str(project / ".dvc" / "tmp" / "site")}
    return ours | own | {"SPEECHREPRO_JOBS": "1"} | extra  # a second job loads DVC again


def run(project, command, preexec_fn=None, **extra):
    env = environment(project, **extra)
    return subprocess.run(command, cwd=project, env=env, preexec_fn=preexec_fn, **OUTPUT)


def output(project, *command, **extra):
    done = run(project, command, **extra)
    assert done.returncode == 0, done.stdout
    return done.stdout


def commit(project, message="Change"):
    output(project, *GIT, "add", "--all")
    output(project, *GIT, "commit", "-qm", message)


def ran(done):
    """The stages that make or DVC started."""
    assert done.returncode == 0, done.stdout
    found = re.findall(r"Running stage '(.*?)'|^(\S+) +\d+ left", done.stdout, re.MULTILINE)
    return {"".join(names) for names in found} - {"check_params"}


def change(project, key, value):
    (yaml := YAML()).preserve_quotes = True
    params = section = yaml.load(project / "params.yaml")
    *parents, last = key.split(".")
    for name in parents:
        section = section[name]
    section[last] = value
    yaml.dump(params, project / "params.yaml")


def toy_project(folder):
    """Two toy studies, each a folder and its lines, between the real first and last stages."""
    create(project := folder / "project")
    stages = folder / "installed" / "stages"
    shutil.copytree(ROOT / "stages" / "shared", stages / "shared")
    for script in ROOT.glob("stages/*.py"):
        shutil.copy(script, stages)
    real = YAML(typ="safe").load(ROOT / "dvc.yaml")["stages"]
    pipeline = {name: real[name] for name in ("check_params", "report")}
    deps = pipeline["check_params"]["deps"]
    deps[:] = [dep for dep in deps if "${words" not in dep]
    for study in "one", "two":
        shutil.copytree(Path(__file__).with_name("toy"), stages / study)
        (stages / study / "__init__.py").touch()
        (stages / study / "headlines.txt").write_text(f"{study}.wer\n")
        pipeline |= YAML(typ="safe").load(_STAGES.replace("STUDY", study))
    (project / "stages").unlink()
    (project / "stages").symlink_to(stages)
    YAML().dump({"stages": pipeline}, project / "dvc.yaml")
    (project / "params.yaml").write_text(_PARAMS)
    with (project / ".gitignore").open("a") as file:
        file.write("/reports/half/\n")  # as the checkout ignores all but reports/open
    output(project, *GIT, "commit", "-qam", "Use toys")
    for key, value in ("user.name", "t"), ("user.email", "t@localhost"):
        output(project, "git", "config", key, value)
    return project
