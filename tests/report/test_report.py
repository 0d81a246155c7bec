import csv
import json
import math
import shutil
import subprocess

import pytest

from speechrepro.corpus.about import About
from speechrepro.report.claims import Claim
from speechrepro.report.document import write_report
from speechrepro.report.figures import new_figure
from speechrepro.report.section import Plot, Section, write_section
from speechrepro.report.tables import Table
from speechrepro.scoring.significance import Estimate

AWKWARD = r"=1+<b>|a_b & 50% $x^2$ \input{x} #~ é語"


def claim(value, error=1.0, source="Table 1"):
    return Claim("c", AWKWARD, "cut", "1", Estimate(value, error, 1001), source=source, effect=4)


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    paper = {"paper": "Toy 2000", "title": "toys", "citation": "Toy.", "departures": ["None."]}
    write_section(
        folder / "toy",
        paper,
        About(AWKWARD, AWKWARD, synthetic=True, skipped={"a": "empty", "b": "empty"}),
        metrics={"wer": {"a": 1.5}, "/other": {"x": 2}},
        tables=[Table("t", AWKWARD, ["name", "WER"], [[AWKWARD, "-1.5 ± 0.2"], ["[a]", "3"]])],
        plots=[Plot("p", AWKWARD, new_figure()[0])],
        claims=[claim(-5, source=""), claim(5), claim(1, math.inf)],
    )
    write_report(folder / "out", "demo", [Section.load(folder / "toy")])
    return folder / "out"


def test_every_output_says_synthetic(report):
    texts = [path for path in report.rglob("*.*") if path.suffix != ".png"]
    assert len(texts) == 7
    assert all("synthetic speech" in path.read_text() for path in texts)
    metrics = json.loads((report / "metrics.json").read_text())
    assert (metrics["toy.wer.a"], metrics["other.x"]) == (1.5, 2)
    assert "2 (empty)" in (report / "README.md").read_text()


def test_users_text_stays_text(report):
    assert "<b>" not in (report / "index.html").read_text()
    assert r"\<b\>\|a\_b" in (report / "README.md").read_text()
    _, row, _ = csv.reader((report / "tables/toy_t.csv").read_text().splitlines())
    assert row[:2] == [f"'{AWKWARD}", "-1.5 ± 0.2"]
    assert r"\textbackslash{}input\{x\}" in (report / "tables/toy_t.tex").read_text()


def test_the_papers_claims_come_first_and_ours_apart(report):
    rows = csv.DictReader((report / "claims.csv").read_text().splitlines())
    assert [(r["kind"], r["source"], r["verdict"], r["size"]) for r in rows] == [
        ("paper", "Table 1", "holds", "consistent"),
        ("paper", "Table 1", "inconclusive", "consistent"),
        ("ours", "", "contradicted", "smaller"),
    ]
    for page in "README.md", "index.html":
        text = (report / page).read_text()
        marks = "forest.png", "1 of the papers' 2 claims", "1 holds and 1 stays open.", "Our own"
        assert sorted(marks, key=text.index) == list(marks)
    assert (report / "figures/forest.png").exists()


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_compiles(report, tmp_path):
    table = (report / "tables/toy_t.tex").read_text()
    head = r"\documentclass{article}\usepackage{booktabs}\begin{document}"
    (tmp_path / "a.tex").write_text(f"{head}\n{table}\\end{{document}}")
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "a.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout
