"""Fetch or synthesise the corpus: audio and a manifest for each part, and transcriptions."""

from speechrepro.studies.phrases.recipes import Recipe
from stages.corpus import prepare
from stages.run import Run


def main(run: Run) -> None:
    prepare(run, Recipe)
