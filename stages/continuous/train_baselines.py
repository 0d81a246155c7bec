"""Train the seed model. In each fold, adapt it by MAP, and train its rival."""

from shutil import copyfile

from speechrepro.core.parallel import say
from speechrepro.corpus.lexicon import read_lexicon
from speechrepro.corpus.manifest import read_manifest
from speechrepro.features.archive import Archive
from speechrepro.hmm.train import Fit
from speechrepro.models.continuous.acoustic import AcousticModel, Acoustics
from speechrepro.models.continuous.bigram import Bigram
from speechrepro.pipeline.run import Run
from speechrepro.studies.continuous.folds import draw_folds
from speechrepro.studies.continuous.results import Plan
from speechrepro.studies.continuous.systems import MODELS
from stages.continuous.task import Task


def main(run: Run, large: str = "") -> None:
    task = Task(run, large)
    corpus, features, folder = task.corpus(), task.features("."), task.output("baselines")
    lexicon = read_lexicon(corpus / "lexicon.txt")
    archive = Archive.load(features / "wide", lazy=True)
    settings = task.param("acoustics", Acoustics)
    seeding = run.param("continuous.seed_acoustics", Acoustics)
    prior = task.param("map_frames")
    count = 0 if large else run.suite_param("folds")
    folds, notes = draw_folds(read_manifest(corpus / "manifest.csv"), count)
    skipped: dict[str, str] = {}

    def noted(name: str, model: AcousticModel, fit: Fit) -> AcousticModel:
        skipped.update(fit.statistics.skipped)
        run.curve(f"log_likelihood.{name}", fit.curve)
        return model

    shared = None
    if (corpus / "seed").exists():
        say("The seed model")
        words = read_lexicon(corpus / "seed/lexicon.txt") | lexicon
        speech = Archive.load(features / "seed", lazy=True)
        shared = noted("seed", *AcousticModel.train(speech, words, seeding)).with_lexicon(lexicon)
        shared.save(folder / "seed")
    else:
        notes.append("There is no seed corpus, so each seed model hears half its fold's speech.")
    for name, fold in folds.items():
        say(f"The models of {name}")
        train, half = archive.select(fold.train), archive.select(fold.half)
        seed = shared or noted(f"seed-{name}", *AcousticModel.train(half, lexicon, seeding))
        noted(name, *seed.map_adapt(train, prior)).save(folder / name / MODELS["baseline"])
        rival = noted(f"ml-{name}", *AcousticModel.train(train, lexicon, settings))
        rival.save(folder / name / MODELS["ml"])
        if large:
            copyfile(corpus / "bigram.arpa", folder / name / "bigram.arpa")
        else:
            Bigram.katz(train.texts, lexicon).write(folder / name / "bigram.arpa")
    for utterance, why in skipped.items():
        say(f"Not trained on {utterance}: {why}")
    Plan(folds=folds, notes=notes, skipped=skipped).save(task.output("folds.json"))
    run.measure(skipped=len(skipped))
