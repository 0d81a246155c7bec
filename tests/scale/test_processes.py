import os

import pytest

from speechrepro.scale.processes import process_map


def test_processes_share_out_the_workers(monkeypatch):
    monkeypatch.setenv("SPEECHREPRO_WORKERS", "4")
    assert process_map(os.getenv, ["SPEECHREPRO_WORKERS", "none"], "") == ["2", None]


@pytest.mark.parametrize("spread", [False, True])
def test_processes_keep_the_order(spread, monkeypatch):
    monkeypatch.setenv("SPEECHREPRO_WORKERS", "2")
    assert process_map(abs, range(-250, 0), "", spread=spread) == list(range(250, 0, -1))
