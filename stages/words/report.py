"""Draw this study's tables, figures and claims."""

from speechrepro.core.files import read_json
from speechrepro.corpus.about import About
from speechrepro.report import words
from stages.run import Run


def main(run: Run) -> None:
    corpus = About.load(run.input("corpus/about.json").parent)
    words.write(run.output("../sections/words"), read_json(run.input("results.json")), corpus)
