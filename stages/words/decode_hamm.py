"""Search the dev and test lexicons with one HAMM."""

from dataclasses import replace

from speechrepro.models.hamm.model import Hamm
from speechrepro.models.words import Decoding
from speechrepro.studies.words.results import PLAIN
from stages.run import Run
from stages.words.search import search
from stages.words.suite import stand_in


def main(run: Run, name: str) -> None:
    settings, trained = run.param("words.decoding.hamm", Decoding), run.input(f"trained/{name}")
    if trained.is_file():  # a stand-in
        return stand_in(run, f"models/{name}", f"scores/{name}", f"nbest/{name}.csv")
    weight = 1 if name == PLAIN else settings.transition_weight
    model = replace(Hamm.load(trained), transition_weight=weight)
    return search(run, name, model, settings.nbest)
