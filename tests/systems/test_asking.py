import sys
from importlib import import_module, metadata
from pathlib import Path

import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from speechrepro.scale.resume import resumable
from speechrepro.systems.asking import Asked
from speechrepro.systems.failures import (
    SystemFailure,
    blame,
    checked_frames,
    checked_scores,
    checked_text,
)
from speechrepro.systems.libraries import watch_libraries
from speechrepro.systems.system import System

QUESTIONS = {f"u{n}": n for n in range(20)}


@pytest.fixture
def system(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("speechrepro.scale.resume._WORTH_SECONDS", -1)
    Path("m.py").write_text(
        "open('loads', 'a').write('x')\ndef f(a, b, times=1):\n    return a * times\n"
    )
    return System(call="m.py:f")


@pytest.mark.parametrize("kind", [str, np.atleast_1d])
@pytest.mark.parametrize(("inputs", "again"), [("same", 12), ("edited", 20)])
def test_an_interrupted_system_goes_on_where_it_stopped(system, kind, inputs, again):
    asked = []

    def ask(function, n):
        asked.append(n)
        if len(asked) == 18:
            raise KeyboardInterrupt
        return kind(function(n, 0))

    with pytest.raises(KeyboardInterrupt), resumable(Path("kept"), str):
        Asked("mine", system, "same").each(QUESTIONS, ask, {"times": 2})
    with resumable(Path("kept"), str):
        found = Asked("mine", system, inputs).each(QUESTIONS, ask, {"times": 2})
    assert list(found.items()) == [(name, kind(2 * n)) for name, n in QUESTIONS.items()]
    assert len(asked) == 18 + again


def test_checkpoints_outlast_a_stage_that_is_to_be_tried_again(system):
    with resumable(Path("kept"), str, done=lambda: False):
        Asked("mine", system).each(QUESTIONS, lambda function, n: "", {})
    assert len(list(Path("kept").iterdir())) == 3


def test_other_questions_with_the_same_ids_get_their_own_answers(system):
    with resumable(Path("kept"), str):
        asked = Asked("mine", system)
        answers = [asked.each({"u": n}, lambda function, n: str(n), {}) for n in (1, 2)]
    assert answers == [{"u": "1"}, {"u": "2"}]


def test_a_system_is_loaded_once_and_has_every_core(system, monkeypatch):
    def threads(function, n):
        return str(
            {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}
        )

    monkeypatch.setenv("SPEECHREPRO_WORKERS", "2")
    asked = Asked("mine", system)
    with threadpool_limits(1):
        answers = [asked.each({"u": 0}, threads, {"times": n}) for n in (1, 2)]
    assert (answers, Path("loads").read_text()) == ([{"u": "{2}"}] * 2, "x")


def test_new_libraries_and_a_hub_models_revision_are_noted(tmp_path):
    config = tmp_path / "models--org--tiny" / "snapshots" / ("a" * 40) / "config.json"
    config.parent.mkdir(parents=True)
    config.write_text("{}")
    sys.modules.pop("shortuuid", None)
    versions = watch_libraries()
    assert not versions().keys() & {"shortuuid", "numpy", "hub.org/tiny"}
    config.read_text()
    import_module("shortuuid")
    version = metadata.version("shortuuid")
    assert versions().items() >= {"shortuuid": version, "hub.org/tiny": "a" * 40}.items()


@pytest.mark.parametrize(
    ("check", "answer", "message"),
    [
        (checked_text, ["a", "b"], "one string"),
        (checked_text, "a " * 6000, "10,000 characters at most"),
        (checked_text, "\udc80", "valid text"),
        (lambda x: checked_scores(x, "ab"), [1, -1e308], "within"),
        (lambda x: checked_scores(x, "ab"), [1], "give 2 scores"),
        (lambda x: checked_scores(x, "ab"), [1, -np.inf], "'b' the score -inf"),
        (lambda x: checked_frames(x, 2), np.ones((2, 100)), "frames a second"),
        (lambda x: checked_frames(x, 2), (np.ones((13, 100)), 50), "time is the first axis"),
        (lambda x: checked_frames(x, 2), (np.ones((100, 13)), 16000), "check the rate"),
        (lambda x: checked_frames(x, 2), (np.full((100, 1), np.nan), 50), "not all finite"),
    ],
    ids=lambda value: ascii(value)[:12] if isinstance(value, str) else "",
)
def test_a_bad_answer_is_explained(check, answer, message):
    with pytest.raises(SystemFailure, match=f"(?s)mine, here: .*{message}"), blame("mine", "here"):
        check(answer)
