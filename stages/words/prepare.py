"""Fetch or synthesise the corpus: audio, manifest and lexicon."""

from speechrepro.core.parallel import say
from speechrepro.corpus.words import Recipe
from stages.run import DOWNLOADS, Run


def main(run: Run) -> None:
    run.input("../project/checked/words")
    folder = run.output("corpus")
    about = run.suite_param("corpus", Recipe).prepare(folder, DOWNLOADS)
    about.save(folder)
    say(f"{about.description} {len(about.skipped)} recordings are left out; see about.json.")
    run.measure(skipped=len(about.skipped))
    run.attach(folder / "about.json")
