"""On all the speech that is not test, train an acoustic model for each band, and a bigram."""

from speechrepro.core.parallel import say
from speechrepro.corpus.lexicon import read_lexicon
from speechrepro.corpus.manifest import read_manifest
from speechrepro.features.archive import Archive
from speechrepro.models.continuous.acoustic import AcousticModel, Acoustics
from speechrepro.models.continuous.bigram import Bigram
from speechrepro.models.continuous.homophones import told_apart
from stages.run import Run


def main(run: Run) -> None:
    texts = {
        u.id: u.text for u in read_manifest(run.input("corpus/manifest.csv")) if u.split != "test"
    }
    lexicon, seed = read_lexicon(run.input("corpus/lexicon.txt")), run.input("baselines") / "seed"
    settings, folder = run.param("continuous.acoustics", Acoustics), run.output("full")
    prior = run.param("continuous.map_frames")
    Bigram.katz(texts.values(), lexicon).write(folder / "bigram.arpa")
    for band in ("wide", "narrow"):
        archive = Archive.load(run.input(f"features/{band}"), lazy=True).select(texts)
        if band == "wide" and seed.exists():
            model, fit = told_apart(AcousticModel.load(seed), archive.texts).map_adapt(
                archive, prior
            )
        else:
            model, fit = AcousticModel.train(archive, lexicon, settings)
        model.save(folder / band)
        for utterance, why in fit.statistics.skipped.items():
            say(f"Not trained on {utterance}: {why}")
        run.curve(f"log_likelihood.{band}", fit.curve)
        run.measure(
            skipped={band: len(fit.statistics.skipped)},
            states={band: len(model.plain.mixtures)},
            gaussians={band: len(model.plain.mixtures.weight)},
        )
