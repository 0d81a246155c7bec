"""Search the dev and test lexicons with one phone HMM."""

from speechrepro.models.phone import PhoneModel
from speechrepro.models.words import Decoding
from stages.run import Run
from stages.words.search import search


def main(run: Run, name: str) -> None:
    model = PhoneModel.load(run.input(f"models/{name}"))
    search(run, name, model, run.param("words.decoding.phones", Decoding))
