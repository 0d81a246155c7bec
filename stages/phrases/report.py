"""Draw this study's tables, figures and claims."""

from speechrepro.studies.phrases.results import Results
from speechrepro.studies.phrases.section import write
from stages.run import Run


def main(run: Run) -> None:
    results = Results.load(run.input("results.json"))
    write(run.output("../sections/phrases"), results, run.input("corpus"))
