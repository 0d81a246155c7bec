"""Search the dev and test lexicons with one HAMM."""

from speechrepro.models.hamm.model import Hamm
from speechrepro.models.words import Decoding
from stages.run import Run
from stages.words.search import search


def main(run: Run, name: str) -> None:
    model = Hamm.load(run.input(f"models/{name}"))
    search(run, name, model, run.param("words.decoding.hamm", Decoding))
