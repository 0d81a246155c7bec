"""Fetch or synthesise the corpus: audio, manifest and lexicon."""

from speechrepro.core.parallel import say
from speechrepro.corpus.sentences import Recipe
from stages.run import DOWNLOADS, Run


def main(run: Run) -> None:
    run.input("../project/checked/continuous")
    folder = run.output("corpus")
    about = run.suite_param("corpus", Recipe).prepare(folder, DOWNLOADS)
    about.save(folder)
    say(about.description)
    run.attach(folder / "about.json")
