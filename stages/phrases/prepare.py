"""Fetch or synthesise the corpus: audio and a manifest for each part, and transcriptions."""

from speechrepro.corpus.phrases import Recipe
from stages.corpus import prepare
from stages.run import Run


def main(run: Run) -> None:
    prepare(run, Recipe)
