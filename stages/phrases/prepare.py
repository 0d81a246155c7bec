"""Fetch or synthesise the corpus: audio and a manifest for each part, and transcriptions."""

from speechrepro.core.parallel import say
from speechrepro.corpus.phrases import Recipe
from stages.run import DOWNLOADS, Run


def main(run: Run) -> None:
    run.input("../project/checked/phrases")
    folder = run.output("corpus")
    about = run.suite_param("corpus", Recipe).prepare(folder, DOWNLOADS)
    about.save(folder)
    say(about.description)
    run.attach(folder / "about.json")
