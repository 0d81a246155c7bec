"""Make the noisy calls: audio, manifest and conditions."""

from speechrepro.core.parallel import say
from speechrepro.corpus.endpoints import Recipe
from stages.run import DOWNLOADS, Run


def main(run: Run) -> None:
    run.input("../project/checked/endpoints")
    folder = run.output("corpus")
    about = run.suite_param("corpus", Recipe).prepare(folder, DOWNLOADS)
    about.save(folder)
    say(about.description)
    run.attach(folder / "about.json")
