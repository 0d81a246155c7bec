"""Fetch or synthesise the corpus, and that of the large task: audio, manifest and lexicon."""

from speechrepro.core.parallel import say
from speechrepro.pipeline.run import DOWNLOADS, Run
from speechrepro.pipeline.sealing import seal
from speechrepro.studies.continuous.large import Large
from speechrepro.studies.continuous.recipes import An4, Recipe
from stages.continuous.omitted import LARGE


def main(run: Run) -> None:
    run.input("../project/checked/continuous")
    folder, recipe = run.output("corpus"), run.suite_param("corpus", Recipe)
    about, large = recipe.prepare(folder, DOWNLOADS), run.optional(LARGE, Large)
    about.save(folder)
    say(about.description)
    recipes = [recipe]
    if large:
        task = large.prepare(folder / LARGE, recipe, DOWNLOADS)
        task.save(folder / LARGE)
        about.save(folder)  # its digests cover both
        say(task.description)
        run.measure(skipped_large=len(task.skipped))
        recipes.append(large.corpus or recipe)
    seen = ["."] if isinstance(recipe, An4) and recipes[-1] is not recipe else []
    seal(run, folder, synthesised=all(each.recipe != "own" for each in recipes), seen=seen)
    run.measure(skipped=len(about.skipped))
    run.attach(folder / "about.json")
