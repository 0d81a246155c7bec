"""Train the recogniser of general English, and test it beside PocketSphinx's own."""

from speechrepro.corpus import librispeech, sources
from speechrepro.features.mfcc import Mfcc
from speechrepro.models.continuous.acoustic import Acoustics
from speechrepro.models.continuous.bigram import Bigram
from speechrepro.models.continuous.decoder import Decoder, Search
from speechrepro.models.continuous.transcriber import Transcriber
from speechrepro.pipeline.run import DOWNLOADS, Run
from speechrepro.studies.common.sampling import sample
from speechrepro.studies.continuous import english


def main(run: Run, name: str) -> None:
    bigram, each = Bigram.read(run.input("large/baselines/main/bigram.arpa")), run.suite_param(name)
    model, fit = english.train(
        librispeech.sentences(DOWNLOADS),
        run.param("continuous.features.wide", Mfcc),
        run.param("continuous.english.acoustics", Acoustics),
        bigram.words,
    )
    search = run.param("continuous.english.search", Search)
    transcriber = Transcriber({"wide": Decoder(model, bigram, search)})
    test = sample(librispeech.part(sources.TEST_CLEAN, DOWNLOADS), each["sentences"])
    transcriber.save(run.output("models/english"))
    english.compare(transcriber, test).save(run.output("answers/english.json"))
    run.curve("log_likelihood", fit.curve)
    run.measure(skipped=len(fit.statistics.skipped), gaussians=len(model.plain.mixtures.weight))
