import math
from pathlib import Path

import numpy as np
import pytest

from speechrepro.core.errors import InputError
from speechrepro.corpus.manifest import Utterance, read_manifest, write_corpus
from speechrepro.systems.exchange import alias, export_audio, read_outputs
from speechrepro.systems.failures import (
    SystemFailure,
    blame,
    checked_endpoints,
    checked_score,
    checked_words,
)
from speechrepro.systems.system import System, apart


@pytest.fixture(autouse=True)
def _in_a_project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path / "site")


def system(source, call="my vad.py:find", **keys):
    Path("my vad.py").write_text(source)
    return System.parse({"call": call, **keys}, "params.yaml")


def test_two_systems_may_have_siblings_of_one_name():
    for name in "ab":
        Path(name).mkdir()
        Path(name, "net.py").write_text(f"def {name}(samples, rate): return {name!r}")
        Path(name, "vad.py").write_text(f"from net import {name} as find")
        with apart():
            assert System(call=f"{name}/vad.py:find").function()(None, None) == name


def test_an_edit_is_seen_and_every_combination_is_a_candidate():
    for answer in 1, 2:
        mine = system(
            f"def find(samples, rate, a, b, c): return {answer}, a, b, c",
            params={"a": 0, "b": 0},
            tune={"b": [1, 2], "c": ["x", "y"]},
        )
        found = [mine.function()(None, None, **params) for params in mine.candidates()]
        assert found == [(answer, 0, b, c) for b in (1, 2) for c in "xy"]
    assert System(call="colorsys:rgb_to_hls").paths()[0].name == "colorsys.py"


@pytest.mark.parametrize(
    ("source", "keys", "message"),
    [
        ("import lacking", {}, r'(?s)imported\nTrace.{30}\s*File "my vad.py", line 1.*lacking'),
        ("def find(:", {}, "(?s)cannot be imported.*SyntaxError"),
        ("raise SystemExit", {}, "cannot be imported"),
        ("find = 3", {}, "defines no function find"),
        ("def find(samples, rate): ...", {"params": {"marjin": 1}}, "does not fit.*marjin"),
        ("", {"call": "gone.py:find"}, "there is no file gone.py"),
        ("", {"call": "my_vad:find"}, "for a file, write my_vad.py"),
        ("", {"files": ["weights.npz"]}, "weights.npz: no such file"),
        ("", {"outputs": "a.csv"}, "give either call"),
    ],
)
def test_what_cannot_run_is_named(source, keys, message):
    with pytest.raises(InputError, match=message):
        mine = system(source, **keys)
        mine.paths()
        mine.function()


def test_a_crash_shows_the_users_own_frames():
    find = system("def find(samples, rate):\n    return 1 / rate").function()
    with pytest.raises(SystemFailure) as failure, blame("mine", "utterance a"):
        find(None, 0)
    text = str(failure.value)
    assert text.startswith("system mine, utterance a:\nTraceback")
    assert '"my vad.py", line 2' in text
    assert text.endswith("ZeroDivisionError: division by zero")
    assert "failures.py" not in text


@pytest.mark.parametrize(
    ("check", "arguments", "message"),
    [
        (checked_endpoints, [(0.1, math.nan), 1], r"gave \(0.1, nan\)"),
        (checked_endpoints, [(0.5, 0.2), 1], "the end 0.2 before the start 0.5"),
        (checked_endpoints, [(800, 4000), 1], "give seconds"),
        (checked_endpoints, [{"start": 0}, 1], r"give \(start, end\)"),
        (checked_score, [math.inf], "one finite number"),
        (checked_score, ["3"], "one finite number"),
        (checked_score, [None], "one finite number"),
        (checked_words, ["c", ["a", "b"]], "'c', which is not one of the 2 words"),
        (checked_words, [[0.0], ["a", "b"]], "or 2 scores"),
        (checked_words, [[0, math.nan], ["a", "b"]], "gave 'b' the score nan"),
    ],
)
def test_a_bad_answer_is_named(check, arguments, message):
    with pytest.raises(SystemFailure, match=f"^system mine, here: .*{message}"):  # noqa: SIM117
        with blame("mine", "here"):
            check(*arguments)


def test_good_answers_pass():
    assert checked_endpoints(np.array([-0.02, 1.1]), 1) == (0, 1)
    assert checked_endpoints(None, 1) is None
    assert checked_score(np.array([2.5])) == 2.5
    assert checked_words([1, -math.inf], ["a", "b"]).tolist() == [1, -math.inf]
    assert checked_words("b", ["a", "b"]) == "b"


def test_an_export_holds_no_test_label():
    rows = [Utterance(w, text=w, split=s) for w, s in (("apple", "train"), ("pear", "test"))]
    packed = write_corpus(Path("corpus"), [(row, np.full(80, 0.25)) for row in rows], 8000)
    export_audio(Path("out"), packed, ["text"])
    found = {u.id: u for u in read_manifest(Path("out/manifest.csv"))}
    assert [found[alias(word)].text for word in ("apple", "pear")] == ["apple", ""]
    assert found[alias("pear")].read()[0].tolist() == [0.25] * 80
    assert "pear" not in Path("out/manifest.csv").read_text()


def test_outputs_are_paired_by_id_and_every_odd_one_is_named():
    path, expected = Path("scores.csv"), [("a",), ("b",)]
    path.write_text("Score;ID\n0,5;b\n2;a\n")
    table, rows = read_outputs(path, ["id"], ["score"], expected)
    assert [table.numbers("score")[rows[key]] for key in expected] == [2, 0.5]
    path.write_text("id,score\nb,1\nb,1\nc,1\n")
    with pytest.raises(InputError, match=r"(?s)lacks a;.*unknown c;.*repeats b;"):
        read_outputs(path, ["id"], ["score"], expected)
