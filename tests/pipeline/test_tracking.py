import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from speechrepro.scoring.transcripts import write_trn
from speechrepro.tracking.outbox import Outbox
from speechrepro.tracking.record import Entry, Record
from speechrepro.tracking.store import Store

NAME = "it's a+b' OR 1=1"


@pytest.fixture(scope="module")
def empty_store(tmp_path_factory):
    """Making MLflow's tables takes seconds, so each test starts from a moved copy."""
    Store(home := tmp_path_factory.mktemp("empty") / "mlflow")
    return home


@pytest.fixture
def store(empty_store, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Store(shutil.copytree(empty_store, tmp_path / "mlflow"))


def record(wrong, started=1.0, words=20, test="t"):
    """A run in which one system has the first `wrong` words wrong."""
    ids = [f"u{i}" for i in range(words)]
    write_trn(Path("ref.trn"), dict.fromkeys(ids, "a"))
    write_trn(Path("hyp.trn"), {name: "ab"[i < wrong] for i, name in enumerate(ids)})
    files = {f"600/{name}": name for name in ("ref.trn", "hyp.trn")}
    stage = Entry("evaluate", {"beam": wrong}, {"wall_seconds": 2}, {"curve": [-3, -2]})
    tags = {"test_digest": test, "speech": "real speech"}
    systems = [Entry(NAME, {}, {"wer.a+b": wrong}, artifacts=files)]
    return Record("toy", "demo", stage, started, "FINISHED", "", tags, systems=systems)


def test_a_repeat_adds_nothing_and_a_cut_off_run_is_replaced(store):
    first = record(3)
    first.save(Path("run.json"))
    assert Record.load(Path("run.json")) == first
    assert [store.log(r, Path()) for r in (first, replace(first, started=9))] == [2, 0]
    stage = next(run for run in store.runs() if run.info.run_name == "evaluate (demo)")
    assert [m.value for m in store.client.get_metric_history(stage.info.run_id, "curve")] == [
        -3,
        -2,
    ]
    store.client.update_run(stage.info.run_id, "RUNNING")
    assert store.log(first, Path()) == 1
    assert [run.info.status for run in store.runs()] == ["FINISHED"] * 2


def test_compare_pairs_stored_outputs_even_after_a_move(store, cli, tmp_path, monkeypatch):
    for wrong, started in (8, 1), (2, 2):
        store.log(record(wrong, started), Path())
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
    store.log(record(1), Path())
    store.log(record(2, started=2, **change), Path())
    outcome = cli("compare", f"{NAME}~1", NAME)
    assert outcome.code == 2
    assert "different test data" in outcome.err


def test_two_experiments_that_make_and_fill_one_store_at_once_both_arrive(tmp_path):
    program = (
        "import sys; from pathlib import Path; from speechrepro.tracking.store import *\n"
        "store = Store(Path('mlflow'))\n"
        "for i in range(5): store.log(Record('toy', sys.argv[1], Entry(str(i)), 0.0), Path())"
    )
    both = [subprocess.Popen([sys.executable, "-c", program, name], cwd=tmp_path) for name in "ab"]
    assert [process.wait() for process in both] == [0, 0]
    assert len({run.info.run_name for run in Store(tmp_path / "mlflow").runs()}) == 10


def test_a_run_that_is_sent_late_keeps_its_own_outputs(store, cli):
    outbox = Outbox(Path("mlflow/outbox/a"))
    for wrong, started in (8, 1), (2, 2):
        path, lock = outbox.post(record(wrong, started))
        lock.release()
        outbox.preserve(path)
    outbox.deliver(lambda waiting: store.log(waiting, Path()))
    row = cli("compare", f"{NAME}~1", NAME, "--json").json["conditions"]["600"]
    assert (row["a"]["errors"], row["b"]["errors"]) == (8, 2)
    assert not list(outbox.folder.iterdir())
