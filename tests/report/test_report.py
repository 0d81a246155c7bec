import csv
import json
import math
import shutil
import subprocess

import pytest
from scipy import stats

from speechrepro.corpus.about import About
from speechrepro.report.claims import Claim, judge
from speechrepro.report.document import write_report
from speechrepro.report.figures import new_figure
from speechrepro.report.section import Plot, Section, write_section
from speechrepro.report.tables import Table
from speechrepro.scoring.significance import Estimate

AWKWARD = r"=1+<b>|a_b & 50% $x^2$ \input{x} #~ é語"


def claim(value, error=1.0, **region):
    return Claim("c", "A beats B", "B minus A", "1", Estimate(value, error, 1001), **region)


def test_verdicts():
    cases = [claim(5), claim(-5), claim(1), claim(15, above=12, below=21), claim(30, below=21)]
    verdicts = [v.verdict for v in judge([*cases, claim(0, 0), claim(3, math.inf)], "toy")]
    assert (
        verdicts
        == ["holds", "contradicted", "inconclusive", "holds", "contradicted"] + ["inconclusive"] * 2
    )


def test_holms_correction_and_the_data_that_would_decide():
    (alone,) = judge([claim(2.1)], "toy")
    assert alone.verdict == "holds"
    assert alone.p_value == pytest.approx(2 * stats.t.sf(2.1, 1000))
    assert (alone.ci_low, alone.ci_high) == pytest.approx(stats.t.interval(0.95, 1000, 2.1))
    first, _ = judge([claim(2.1), claim(0.1)], "toy")
    assert (first.verdict, first.p_value) == ("inconclusive", pytest.approx(2 * alone.p_value))
    assert first.needed == "about 2,200 utterances (now 1,001)"  # ((2.241 + 0.842) / 2.1)^2


def test_few_seeds_widen_the_interval_as_in_welchs_test():
    words, seeds = [1.0, 2, 4, 3, 2, 3, 1, 2], [5.0, 9]
    estimate = Estimate(7 - 2.25, stats.sem(words), 8, seed_error=stats.sem(seeds), seeds=2)
    welch = stats.ttest_ind(seeds, words, equal_var=False)
    assert estimate.ci95 == pytest.approx(tuple(welch.confidence_interval()))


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
        claims=[claim(5), claim(1, math.inf)],
    )
    write_report(folder / "out", "demo", [Section.load(folder / "toy")], [], "abc")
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
    assert [
        r["verdict"] for r in csv.DictReader((report / "claims.csv").read_text().splitlines())
    ] == [
        "holds",
        "inconclusive",
    ]


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_compiles(report, tmp_path):
    table = (report / "tables/toy_t.tex").read_text()
    head = r"\documentclass{article}\usepackage{booktabs}\begin{document}"
    (tmp_path / "a.tex").write_text(f"{head}\n{table}\\end{{document}}")
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "a.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout
