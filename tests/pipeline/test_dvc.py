"""What a user of DVC does after make, on toy studies. The tests follow one another in a project."""

import csv
import io
import json
import re
import shutil
from contextlib import redirect_stdout

import pytest
from dvc.cli import main
from filelock import FileLock
from ruamel.yaml import YAML

from speechrepro.tracking.store import Store
from tests.audit import undeclared
from tests.pipeline.projects import (
    DVC,
    GIT,
    MAKE,
    STAGE,
    change,
    commit,
    environment,
    output,
    ran,
    run,
    toy_project,
)


@pytest.fixture(scope="module")
def made(tmp_path_factory, new_store):
    project = toy_project(tmp_path_factory.mktemp("toys"))
    new_store(project)
    done = run(project, MAKE, SPEECHREPRO_JOBS="2")
    assert ran(done) == {"prepare_one", "prepare_two", "report_one", "report_two", "report"}
    commit(project)
    return project, done.stdout


@pytest.fixture
def project(made, monkeypatch):
    monkeypatch.chdir(made[0])
    for name, value in environment(made[0]).items():
        monkeypatch.setenv(name, value)
    monkeypatch.setenv("DVC_TEST", "true")  # or it writes JSON past a redirection
    monkeypatch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)
    return made[0]


@pytest.fixture
def dvc(project, caplog):
    """DVC's command line, in this process."""

    def call(*words, code=0):
        caplog.clear()
        with redirect_stdout(io.StringIO()) as out:
            assert main(list(words)) == code, caplog.text
        return out.getvalue()

    return call


def stale(project):
    return output(project, *MAKE[:2], "speechrepro.pipeline.stale", "both").splitlines()


def test_make_counts_down_and_ends_with_the_headlines(made):
    project, said = made
    assert re.search(r"^report +1 left", said, re.MULTILINE)
    assert said.split()[-16:] == [
        *("one,", "on", "toy", "words", "one.wer", "40", "two,", "on", "toy", "words", "two.wer"),
        *("10", "The", "report", "is", "reports/both/index.html"),
    ]
    assert "dvc" not in said.lower()
    assert list(undeclared(project)) == []


def test_dvc_agrees_with_make_and_a_second_make_is_refused(project, dvc):
    assert json.loads(dvc("status", "--json")) == {}
    with FileLock(".dvc/tmp/make.lock"):
        assert "another make is running" in run(project, (*MAKE, "half")).stdout
    assert output(project, "git", "status", "--porcelain") == ""


def test_a_stage_that_is_run_by_name_has_reached_mlflow_when_dvc_ends(project):
    for token in project.glob("mlflow/outbox/*/*.token"):
        token.unlink(missing_ok=True)  # its sender ends, and the next has yet to load MLflow
    output(project, *DVC, "repro", "--force", "--single-item", "prepare_one")
    assert not list(project.glob("mlflow/outbox/*/*.json"))
    output(project, *MAKE)
    commit(project)


def test_a_report_survives_a_stage_that_cannot_run(project, dvc):
    (sections := project / "data/both/sections").rename(aside := project / "data/aside")
    dvc("repro", "--single-item", "report", code=255)
    aside.rename(sections)
    assert output(project, "git", "status", "--porcelain") == ""


def test_an_exact_reproduction_changes_only_the_details_of_the_run(project):
    before = json.loads((project / "reports/both/run.json").read_text())
    for folder in "data", ".dvc/cache":
        shutil.rmtree(project / folder)
    assert len(ran(run(project, MAKE))) == 5
    assert output(project, "git", "diff", "--name-only", "reports") == "reports/both/run.json\n"
    details = json.loads((project / "reports/both/run.json").read_text())
    (origin,) = details["made_by"]
    assert origin["commit"] == output(project, "git", "rev-parse", "HEAD").strip()
    assert origin["commit"] != before["made_by"][0]["commit"]
    assert origin["uncommitted"] is None
    assert {"python", "numpy", "scipy", "numba"} < origin["versions"].keys()
    assert len(details["stages"]) == 4
    output(project, *GIT, "commit", "-qam", "Reproduce")


def test_stale_studies_are_named_and_edited_code_is_not_cached_as_the_old(project, dvc):
    assert stale(project) == ["one: up to date", "two: up to date"]
    script = project / "stages/two/report.py"
    code = script.read_text()
    script.write_text(f"{code}# edited\n")
    change(project, "suites.both.one.corpus", 21)
    change(project, "one.wrong", 7)
    assert stale(project) == [
        "one: stale (suites.both.one.corpus, one.wrong)",
        "two: stale (the code of two.report)",
    ]
    refused = run(project, [*STAGE, "two.report"], DVC_STAGE="report_two")
    assert "report.py has changed since the stage check_params ran" in refused.stdout
    script.unlink()
    assert "check_params" in json.loads(dvc("status", "--json"))
    script.write_text(code)
    output(project, "git", "checkout", "params.yaml")


def test_a_clone_is_up_to_date_after_a_pull(project, dvc, tmp_path, monkeypatch, caplog):
    dvc("push", "--remote", _remote(dvc, tmp_path))
    output(project, "git", "clone", "-q", ".", tmp_path / "clone")
    monkeypatch.chdir(tmp_path / "clone")
    monkeypatch.setenv("DVC_SITE_CACHE_DIR", str(tmp_path / "site"))
    dvc("repro", "--dry", "--force")
    assert caplog.text.count("Running stage") == 6
    dvc("pull", "--remote", _remote(dvc, tmp_path))
    assert json.loads(dvc("status", "--json")) == {}
    dvc("repro", "--dry")
    assert "Running stage" not in caplog.text


def _remote(dvc, folder):
    dvc("remote", "add", "--local", "shelf", str(folder / "shelf"))
    return "shelf"


def test_a_lock_with_merge_markers_is_named_and_kept(project):
    lock = project / "dvc.lock"
    whole = lock.read_text()
    lock.write_text(merged := f"{whole}<<<<<<< HEAD\n=======\n>>>>>>> theirs\n")
    said, left = run(project, MAKE).stdout, lock.read_text()
    lock.write_text(whole)
    assert f"dvc.lock: line {len(whole.splitlines()) + 1}: a merge conflict" in said
    assert left == merged


def test_a_users_stage_runs_as_dvc_defines_it_and_may_call_dvc(project, monkeypatch):
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)
    lines = "echo one > c.txt  # first", "cd corpora", "echo two$OMP_NUM_THREADS >> c.txt"
    stages = YAML().load(project / "dvc.yaml")
    stages["stages"]["mine"] = {"cmd": "\n".join(lines), "outs": [{"c.txt": {"cache": False}}]}
    stages["stages"]["asks"] = {"cmd": "dvc status --quiet report_one"}
    YAML().dump(stages, project / "dvc.yaml")
    done = run(project, MAKE)
    output(project, "git", "checkout", ".")
    assert ran(done) == {"mine", "asks"}
    assert (project / "c.txt").read_text() == "one\ntwo\n"
    (project / "c.txt").unlink()


def test_one_study_is_run_alone_and_verified_and_the_other_stays_published(project):
    """As in a fresh clone, there is no data for the other study."""
    report = project / "reports/both"
    before = {path: path.read_bytes() for path in report.glob("*/two*")}
    for folder in "two", "sections/two":
        shutil.rmtree(project / "data/both" / folder)
    change(project, "one.wrong", 2)
    done = run(project, (*MAKE[:2], "speechrepro.pipeline.verify", "both", "--study", "one"))
    assert done.returncode == 1
    assert re.search(r"one: not reproduced\n.*one\.wer.*40.*10", done.stdout)
    assert not (project / "data/both/two").exists()
    assert before and before == {path: path.read_bytes() for path in report.glob("*/two*")}
    metrics = json.loads((report / "metrics.json").read_text())
    assert (metrics["one.wer"], metrics["two.wer"]) == (10, 10)
    assert stale(project) == ["one: up to date", "two: up to date"]
    output(project, "git", "checkout", ".")
    assert output(project, *MAKE[:2], "speechrepro.pipeline.verify").count(": identical") == 2
    commit(project)


def test_a_suite_without_a_study_runs_by_dvc_and_stays_the_one_it_speaks_of(project, dvc, tmp_path):
    assert len(ran(run(project, (*MAKE, "half")))) == 5
    assert "two." not in (project / "reports/half/metrics.json").read_text()
    assert json.loads(dvc("status", "--json")) == {}
    dvc("remote", "add", "--local", "--default", "here", str(tmp_path))
    dvc("push")
    for folder in "data/half/one", "data/half/two", ".dvc/cache/files":
        shutil.rmtree(project / folder)
    dvc("pull")
    assert (project / "data/half/one/hyp.trn").exists()
    assert json.loads(dvc("status", "--json")) == {}
    (origin,) = json.loads((project / "reports/half/run.json").read_text())["made_by"]
    assert origin["uncommitted"] is None
    output(project, *GIT, "commit", "-qam", "Try half")


def test_experiments_show_their_metrics_and_reach_mlflow(project, dvc, cli):
    dvc("exp", "run", "--name", "here", "-S", "one.wrong=2")
    dvc("exp", "run", "--name", "apart", "--temp", "-S", "one.wrong=4")
    rows = list(csv.DictReader(dvc("exp", "show", "--csv").splitlines()))
    assert {row["Experiment"]: row["one.wer"] for row in rows if row["Experiment"]} == {
        "here": "5.0",
        "apart": "10.0",
    }
    assert next(key for key in rows[0] if "." in key) == "one.wer"
    changes = json.loads(dvc("metrics", "diff", "here", "apart", "--json"))
    assert changes["data/half/project/metrics.json"]["one.wer"]["diff"] == 5
    plots = json.loads(dvc("plots", "diff", "here", "apart", "--json"))
    (pictures,) = plots["data"].values()
    assert len({(project / p["url"]).read_bytes() for p in pictures}) == 2

    (found,) = Store(project / "mlflow").runs(
        "tags.`dvc.experiment` = 'apart' and tags.kind = 'system'"
    )
    assert (found.data.tags["code"], found.data.tags["uncommitted"]) == ("edited", "one.wrong")
    result = cli("compare", "one-system (half)", found.info.run_id, "--json").json
    assert [result["conditions"]["all"][side]["errors"] for side in "ab"] == [2, 4]


def test_an_applied_experiment_keeps_the_links_and_is_the_current_result(project, dvc, cli):
    for name, wrong in ("apart", "4"), ("here", "2"):
        dvc("exp", "apply", name)
        result = cli("compare", "one-system (half)", "one-system (half)~1", "--json").json
        assert result["params"]["one.wrong"][0] == wrong
    assert (project / "stages").is_symlink()
    assert (project / "src/speechrepro").is_symlink()


def test_a_queued_experiment_runs(project):
    output(project, *DVC, "exp", "run", "--queue", "--name", "later", "-S", "one.wrong=4")
    output(project, *DVC, "exp", "run", "--run-all")
    shown = json.loads(output(project, *DVC, "metrics", "diff", "here", "later", "--json"))
    assert shown["data/half/project/metrics.json"]["one.wer"]["new"] == 10


def test_plain_make_goes_back_and_a_failure_spares_the_other_study(project):
    change(project, "two.wrong", 11)
    done = run(project, MAKE)
    assert done.returncode == 2
    assert "report_two: AssertionError: there are not so many words" in done.stdout
    assert (project / "params.yaml").read_text().startswith("suite: both  # mine\n")
    locked = YAML(typ="safe").load(project / "dvc.lock")["stages"]
    assert locked["report_one"]["outs"][0]["path"] == "data/both/one/hyp.trn"
    assert locked["report"]["params"]["params.yaml"].keys() == {"suites.half"}
