import pytest

from speechrepro.report import section
from speechrepro.studies.endpoints import figures
from stages.endpoints import report


@pytest.fixture
def undrawn(monkeypatch):
    """Drawing takes seconds, so one test does it for all."""
    monkeypatch.setattr(report, "figures", lambda *arguments: [])


@pytest.fixture
def drawn(monkeypatch):
    monkeypatch.setattr(report, "figures", figures.figures)
    monkeypatch.setattr(section, "save_figure", lambda figure, path: None)
