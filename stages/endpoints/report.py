"""Draw this study's tables, figures and claims."""

from speechrepro.corpus.about import About
from speechrepro.scoring.hter import hter
from speechrepro.scoring.trials import read_trials
from speechrepro.studies.endpoints import section
from speechrepro.studies.endpoints.recipes import read_calls
from speechrepro.studies.endpoints.results import Results, Tuning
from stages.run import Run


def main(run: Run) -> None:
    corpus, trials = run.input("corpus"), run.input("trials")
    results = Results.load(run.input("results.json"))
    curves = {
        name: {s: hter(*read_trials(trials / name / f"{s}.csv").classes(), 0) for s in v.systems}
        for name, v in results.verification.items()
    }
    settings = Tuning.load(run.input("detectors.json")).settings["gdmd-e"]
    example = section.example(read_calls(corpus), settings)
    section.write(run.output("../sections/endpoints"), results, curves, example, About.load(corpus))
