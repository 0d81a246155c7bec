import json
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path

import pytest

from speechrepro.core.files import write_csv
from speechrepro.pipeline.run import Run
from speechrepro.scoring.transcripts import write_trn
from speechrepro.tracking import store as store_module
from speechrepro.tracking.outbox import Outbox
from speechrepro.tracking.record import Entry, Record
from speechrepro.tracking.store import Store
from speechrepro.tracking.sync import Sync
from speechrepro.tracking.ui import links
from speechrepro.tracking.writer import Writer

NAME = "it's a+b' OR 1=1"


@pytest.fixture
def store(new_store, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Store(new_store(tmp_path))


def log(store, *records):
    """The number of runs that each record adds, beside that of its study."""

    def count():
        return len(store.runs("tags.kind != 'study'", deleted=True))

    added = []
    for each in records:
        before = count()
        Writer(store).log(each, Path())
        added.append(count() - before)
    return added


def record(wrong, started=1.0, words=20, test="t"):
    """A run in which one system has the first `wrong` words wrong."""
    ids = [f"u{i}" for i in range(words)]
    write_trn(Path("ref.trn"), dict.fromkeys(ids, "a"))
    write_trn(Path("hyp.trn"), {name: "ab"[i < wrong] for i, name in enumerate(ids)})
    files = {f"600/{name}": name for name in ("ref.trn", "hyp.trn")}
    stage = Entry("evaluate", {"beam": wrong}, {"wall_seconds": 2}, {"curve": [-3, -2]})
    tags = {"test_digest": test, "speech": "real speech", "corpus": "toys", "corpus_digest": "c0"}
    systems = [Entry(NAME, {}, {"wer.a+b": wrong}, artifacts=files)]
    return Record("toy", "demo", stage, started, "FINISHED", "", tags, systems=systems)


def test_a_repeat_adds_nothing_and_a_cut_off_run_is_replaced(store):
    first = record(3)
    first.save(Path("run.json"))
    assert Record.load(Path("run.json")) == first
    assert log(store, first, replace(first, started=9)) == [2, 0]
    stage = next(run for run in store.runs() if run.info.run_name == "evaluate (demo)")
    assert [m.value for m in store.client.get_metric_history(stage.info.run_id, "curve")] == [
        -3,
        -2,
    ]
    store.client.update_run(stage.info.run_id, "RUNNING")
    assert log(store, first) == [1]
    assert [run.info.status for run in store.runs()] == ["FINISHED"] * 3


def test_compare_pairs_stored_outputs_even_after_a_move(store, cli, tmp_path, monkeypatch):
    for wrong, started in (8, 1), (2, 2):
        log(store, record(wrong, started))
    (moved := tmp_path / "moved here" / "deep").mkdir(parents=True)
    shutil.move("mlflow", moved.parent)
    monkeypatch.chdir(moved)
    result = cli("compare", f"{NAME}~1", f"{NAME} (demo)", "--json").json
    row = result["conditions"]["600"]
    assert result["params"] == {"beam": ["8", "2"]}
    assert (row["a"]["wer"], row["b"]["wer"], row["p_value"]) == (40, 10, 2 / 2**6)
    assert "beam: 2 -> 8" in cli("compare", result["b"]["id"], result["a"]["id"][:8]).out
    assert "stores no hypotheses" in cli("compare", "evaluate", NAME).err
    assert "no finished run is called 'x'" in cli("compare", "x", NAME).err


@pytest.mark.parametrize("change", [{"words": 19}, {"test": "other audio"}])
def test_compare_refuses_different_test_data(store, cli, change):
    log(store, record(1))
    log(store, record(2, started=2, **change))
    outcome = cli("compare", f"{NAME}~1", NAME)
    assert outcome.code == 2
    assert "different test data" in outcome.err


def test_two_experiments_that_make_and_fill_one_store_at_once_both_arrive(tmp_path):
    program = (
        "import sys; from pathlib import Path; from speechrepro.tracking.store import *\n"
        "from speechrepro.tracking.writer import *; store = Writer(Store(Path('mlflow')))\n"
        "for i in range(5): store.log(Record('toy', sys.argv[1], Entry(str(i)), 0.0), Path())"
    )
    both = [subprocess.Popen([sys.executable, "-c", program, name], cwd=tmp_path) for name in "ab"]
    assert [process.wait() for process in both] == [0, 0]
    assert len({run.info.run_name for run in Store(tmp_path / "mlflow").runs()}) == 10 + 2


def test_a_folders_name_is_no_syntax_to_the_database(store, tmp_path):
    shutil.copytree("mlflow", home := tmp_path / "my%20study?" / "mlflow")
    assert log(Store(home), record(1)) == [2]
    assert {path.name for path in tmp_path.glob("my*")} == {"my%20study?"}


def post(outbox, *wrongs):
    for wrong in wrongs:
        with outbox.posted(record(wrong, started=time.time())):
            pass


def test_a_run_that_is_sent_late_keeps_its_own_outputs(store, cli):
    post(outbox := Outbox(Path("mlflow")), 8, 2)
    outbox.deliver(Writer(store).log)
    row = cli("compare", f"{NAME}~1", NAME, "--json").json["conditions"]["600"]
    assert (row["a"]["errors"], row["b"]["errors"]) == (8, 2)
    assert not list(outbox.folder.iterdir())


def test_the_sender_does_not_bring_back_a_project_deleted_while_it_loads(tmp_path, monkeypatch):
    serve, project = Outbox.serve, tmp_path / "project"

    def interrupted(outbox, load, log):
        serve(outbox, lambda: (shutil.rmtree(project), load()), log)

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(Outbox, "serve", interrupted)
    post(Outbox(project / "mlflow"), 8)
    Sync(project / "mlflow").serve()
    assert not project.exists()


def test_a_failed_artifact_holds_up_nothing_and_is_sent_later(store, cli, monkeypatch):
    post(outbox := Outbox(Path("mlflow")), 8, 2)
    upload, failures = store.client.log_artifacts, [OSError("no room")]

    def failing(*arguments):
        if failures:
            raise failures.pop()
        upload(*arguments)

    monkeypatch.setattr(store.client, "log_artifacts", failing)
    outbox.deliver(Writer(store).log)
    assert list(outbox.failed.values()) == ["no room"]
    assert [run.info.status for run in store.runs()] == ["FINISHED"] * 5
    assert len([run for run in store.runs() if "incomplete" in run.data.tags]) == 1
    assert cli("compare", f"{NAME}~1", NAME, "--json").json["conditions"]["600"]["a"]["errors"] == 8
    assert len(store.runs()) == 5


def test_stages_nest_under_their_study_and_seeds_under_their_control(store):
    seeds = [Entry(f"drawn-{n}", {"family": "drawn"}, {"wer": n}) for n in (1, 4)]
    scored = replace(record(1), systems=[Entry("a", {"family": "a"}), *seeds])
    summary = Entry("toy", metrics={"wer": 7}, artifacts={"tables/t.txt": "ref.trn"})
    log(
        store,
        scored,
        Record("project", "demo", Entry("report"), 2, "FINISHED", "", studies=[summary]),
    )
    runs = {run.data.tags["entry"]: run for run in store.runs()}
    called = {run.info.run_id: name for name, run in runs.items()}
    assert {
        name: called.get(run.data.tags.get("mlflow.parentRunId")) for name, run in runs.items()
    } == {
        **dict.fromkeys(["toy", "project", "a", "drawn"]),
        **{"evaluate": "toy", "report": "project", "drawn-1": "drawn", "drawn-4": "drawn"},
    }
    assert (runs["drawn"].data.metrics, runs["toy"].data.metrics) == ({"wer": 2.5}, {"wer": 7})
    assert [a.path for a in store.client.list_artifacts(runs["toy"].info.run_id)] == ["tables"]
    assert [given.dataset.name for given in runs["a"].inputs.dataset_inputs] == ["toys"]


def test_a_name_means_the_result_that_the_project_holds(store, cli):
    for wrong, started in (8, 1), (2, 2):
        log(store, record(wrong, started))
    (restored := record(8)).save(Path("data/demo/toy/runs/evaluate.json"))
    assert cli("compare", f"{NAME}~1", NAME, "--json").json["params"] == {"beam": ["2", "8"]}
    Writer(store).mark_current([restored])
    assert {run.data.params["beam"] for run in store.runs("tags.current = 'true'")} == {"8"}

    (link,) = links("http://127.0.0.1:1")
    experiment = store.client.get_experiment(re.search(r"experiments/(\d+)", link)[1])
    view = json.loads(experiment.tags[f"mlflow.sharedViewState.{link.rpartition('=')[2]}"])
    (shown,) = store.runs(view["searchFilter"])
    assert (view["selectedColumns"], shown.data.metrics) == (["metrics.`wer.a_b`"], {"wer.a_b": 8})


def test_mlflow_is_asked_only_if_the_records_or_the_store_have_changed(store):
    def asked():
        sync = Sync(Path("mlflow"))
        assert sync.update() is None
        return "writer" in vars(sync)

    def current():
        return store.runs("tags.current = 'true' and tags.kind = 'system'")

    for wrong in "8", "2", "8":
        record(int(wrong)).save(Path("data/demo/toy/runs/evaluate.json"))
        assert [asked(), asked()] == [True, False]
        assert [run.data.params["beam"] for run in current()] == [wrong]
    post(Outbox(Path("mlflow")), 5)  # from an experiment that ran elsewhere
    assert [asked(), asked()] == [True, False]
    (run,) = current()
    assert run.data.params["beam"] == "8"
    store.client.set_tag(run.info.run_id, "seen", "yes")
    assert [asked(), asked()] == [True, False]


@pytest.fixture
def server(new_store, tmp_path, monkeypatch):
    """A real MLflow server on loopback."""
    with socket.socket() as free:
        free.bind(("127.0.0.1", 0))
        port = free.getsockname()[1]
    home = new_store(tmp_path / "server")
    command = [sys.executable, "-m", "mlflow", "server", "--host", "127.0.0.1", "--port", str(port)]
    command += ["--workers", "1", "--backend-store-uri", f"sqlite:///{home / 'mlflow.db'}"]
    monkeypatch.setenv("MLFLOW_SERVER_ENABLE_JOB_EXECUTION", "false")
    with subprocess.Popen(command, cwd=home, process_group=0) as process:
        while True:
            assert process.poll() is None
            with socket.socket() as knock:
                if not knock.connect_ex(("127.0.0.1", port)):
                    break
            time.sleep(0.1)
        yield f"http://127.0.0.1:{port}"
        os.killpg(process.pid, signal.SIGKILL)


def test_projects_share_a_server(store, server, cli, monkeypatch):
    monkeypatch.setenv("MLFLOW_TRACKING_URI", server)
    post(Outbox(Path("mlflow")), 8, 2)
    monkeypatch.delenv("MLFLOW_TRACKING_URI")
    Outbox(Path("mlflow")).deliver(Writer(store).log)
    assert store.runs() == []  # they were meant for the server

    monkeypatch.setenv("MLFLOW_TRACKING_URI", server)
    monkeypatch.setattr(store_module, "_PAGE", 2)
    ours, theirs = Store(Path("mlflow")), Store(Path("elsewhere/mlflow"))
    Outbox(Path("mlflow")).deliver(Writer(ours).log)
    assert log(theirs, newest := record(5, started=time.time())) == [2]
    assert (len(ours.runs()), len(theirs.runs())) == (5, 3)
    assert cli("compare", f"{NAME}~1", NAME, "--json").json["params"] == {"beam": ["8", "2"]}

    for run in theirs.runs():
        theirs.client.delete_run(run.info.run_id)
    assert (log(theirs, newest), theirs.runs()) == ([0], [])
    theirs.client.delete_experiment(theirs.experiments()["toy"])
    assert (log(theirs, record(6)), theirs.experiments()) == ([0], {})


def test_compare_resamples_speakers_where_a_run_names_them(store, cli):
    """One speaker in four makes all the difference, which is no evidence about the next one."""
    who = {f"u{i}": f"s{i // 10}" for i in range(40)}
    for wrong, started in (10, 1), (0, 2):
        scored = replace(record(wrong, started, words=40), speakers=who)
        rows = [
            (f"{i}-{s}", ["nontarget", "target"][s == own], (1 if s == own else -1), s, own)
            for i, own in enumerate(who.values())
            for s in sorted(set(who.values()))
        ]
        rows = [(*r[:2], -r[2] if n < 4 * wrong else r[2], *r[3:]) for n, r in enumerate(rows)]
        for name, width in ("named", 5), ("unnamed", 3):
            header = ["trial", "label", "score", "enrol_speaker", "test_speaker"][:width]
            write_csv(Path(f"{name}.csv"), header, (row[:width] for row in rows))
            scored.systems[0].artifacts[f"{name}/trials.csv"] = f"{name}.csv"
        log(store, scored)
    found = cli("compare", f"{NAME}~1", NAME, "--json").json["conditions"]
    assert {name: (row["unit"], row["p_value"] < 0.05) for name, row in found.items()} == {
        "600": ("speakers", False),
        "named": ("speakers", False),
        "unnamed": ("trials", True),
    }
    assert "over speakers" in cli("compare", f"{NAME}~1", NAME).out


def test_compare_pairs_two_detectors_misses_by_speaker(store, cli):
    for missed, started in (2, 1), (0, 2):
        scored = record(missed, started)
        rows = [(f"u{i}", f"s{i % 6}", missed * (i < 6)) for i in range(12)]
        write_csv(Path("misses.csv"), ["id", "speaker", "missed"], rows)
        scored.systems[0].artifacts = {"calls/misses.csv": "misses.csv"}
        log(store, scored)
    row = cli("compare", f"{NAME}~1", NAME, "--json").json["endpoints"]["calls"]
    assert (row["a"]["missed"], row["b"]["missed"], row["p_value"]) == (50, 0, 2 / 2**6)
    assert "calls: endpoints over 100 ms out, A 50.00" in cli("compare", f"{NAME}~1", NAME).out


def test_a_system_has_its_own_settings_and_speakers(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("params.yaml").write_text(
        "suite: s\nmodels: {a: {called: 3x, n: 3}, b: {called: 4x, n: 4}}"
    )
    write_csv(Path("data/s/toy/corpus/manifest.csv"), ["id", "speaker"], ["uA", "vB", "wC"])
    write_trn(Path("ref.trn"), {"u": "yes", "v": ""})
    with Run("toy.evaluate", []) as run:
        for name in run.param("models"):
            run.system(name, {}, {"all/ref.trn": Path("ref.trn")})
    assert [system.params for system in run.record.systems] == [
        {"system": "3x", "n": 3},
        {"system": "4x", "n": 4},
    ]
    assert run.record.speakers == {"u": "A", "v": "B"}
