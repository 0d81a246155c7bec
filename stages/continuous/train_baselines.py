"""Draw the folds. In each, train a seed model, adapt it by MAP, and estimate the bigram."""

from speechrepro.core.parallel import say
from speechrepro.corpus.lexicon import read_lexicon
from speechrepro.corpus.manifest import read_manifest
from speechrepro.models.continuous.acoustic import AcousticModel, Acoustics
from speechrepro.models.continuous.bigram import Bigram
from speechrepro.studies.continuous.folds import draw_folds, select
from speechrepro.studies.continuous.results import Plan
from stages.run import Run


def main(run: Run) -> None:
    utterances = read_manifest(run.input("corpus/manifest.csv"))
    lexicon, features = read_lexicon(run.input("corpus/lexicon.txt")), run.input("features/wide")
    settings, prior = (
        run.param("continuous.acoustics", Acoustics),
        run.param("continuous.map_frames"),
    )
    folds, notes = draw_folds(utterances, run.suite_param("folds"))
    folder = run.output("baselines")
    skipped: dict[str, str] = {}
    for name, fold in folds.items():
        say(f"Baseline of {name}")
        seeding, target = select(features, fold.seed), select(features, fold.adapt)
        seed, first = AcousticModel.train(seeding, lexicon, settings)
        model, second = seed.map_adapt(target, prior)
        model.save(folder / name / "acoustic")
        Bigram.katz(seeding.texts + target.texts, lexicon).write(folder / name / "bigram.arpa")
        skipped |= first.statistics.skipped | second.statistics.skipped
        run.curve(f"log_likelihood.{name}", first.curve)
    for utterance, why in skipped.items():
        say(f"Not trained on {utterance}: {why}")
    Plan(folds=folds, notes=notes, skipped=skipped).save(run.output("folds.json"))
    run.measure(skipped=len(skipped))
