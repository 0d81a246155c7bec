"""Fetch or synthesise the corpus: audio, manifest and lexicon."""

from speechrepro.studies.words.recipes import Recipe
from stages.corpus import prepare
from stages.run import Run


def main(run: Run) -> None:
    prepare(run, Recipe)
