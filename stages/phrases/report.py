"""Draw this study's tables, figures and claims."""

from speechrepro.core.files import read_json
from speechrepro.studies.phrases.section import write
from stages.run import Run


def main(run: Run) -> None:
    results = read_json(run.input("results.json"))
    write(run.output("../sections/phrases"), results, run.input("corpus"))
