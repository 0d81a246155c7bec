"""Make the corpus: audio, manifest and conditions."""

from speechrepro.studies.endpoints.recipes import Recipe
from stages.corpus import prepare
from stages.run import Run


def main(run: Run) -> None:
    prepare(run, Recipe)
