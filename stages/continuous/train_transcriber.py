"""On all the speech that is not test, train an acoustic model for each band, and a bigram."""

from speechrepro.core.parallel import say
from speechrepro.corpus.lexicon import read_lexicon
from speechrepro.corpus.manifest import read_manifest
from speechrepro.models.continuous.acoustic import AcousticModel, Acoustics
from speechrepro.models.continuous.bigram import Bigram
from speechrepro.studies.continuous.folds import select
from stages.run import Run


def main(run: Run) -> None:
    texts = {
        u.id: u.text for u in read_manifest(run.input("corpus/manifest.csv")) if u.split != "test"
    }
    lexicon = read_lexicon(run.input("corpus/lexicon.txt"))
    settings, folder = run.param("continuous.acoustics", Acoustics), run.output("full")
    Bigram.katz(texts.values(), lexicon).write(folder / "bigram.arpa")
    for band in ("wide", "narrow"):
        archive = select(run.input(f"features/{band}"), texts)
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
