"""Give the full models their weights, write the transcriber, and decode the test set with it."""

from speechrepro.corpus.manifest import read_manifest
from speechrepro.models.continuous.acoustic import AcousticModel
from speechrepro.models.continuous.bigram import Bigram
from speechrepro.models.continuous.decoder import Decoder, Search
from speechrepro.models.continuous.transcriber import Transcriber
from speechrepro.studies.continuous.conditions import transcribe_all
from speechrepro.studies.continuous.folds import select
from speechrepro.studies.continuous.lists import Lists
from speechrepro.studies.continuous.results import MAIN, Plan
from stages.run import Run


def main(run: Run) -> None:
    corpus, full = run.input("corpus"), run.input("full")
    beam = {"beam": float(run.param("continuous.transcriber_beam"))}
    # The full models have heard dev, so the weights are chosen with the baseline, which has not.
    baseline = AcousticModel.load(run.input(f"baselines/{MAIN}/acoustic"))
    own = corpus / "flat.arpa"
    flat = Bigram.read(own) if own.exists() else Bigram.flat(baseline.triphones.words)
    dev = select(run.input("features/wide"), Plan.load(run.input("folds.json")).folds[MAIN].dev)
    start = Decoder(baseline, flat, run.param("continuous.search", Search))
    flat_search = Lists.decode(start, dev, run.param("continuous.nbest.test")).tuned().search
    search = Lists.load(run.input(f"nbest/{MAIN}/dev")).search.model_copy(update=beam)

    bigram = Bigram.read(full / "bigram.arpa")
    models = {band: AcousticModel.load(full / band) for band in ("wide", "narrow")}
    transcriber = Transcriber({band: Decoder(m, bigram, search) for band, m in models.items()})
    transcriber.save(run.output("models/transcriber"))
    test = [u for u in read_manifest(corpus / "manifest.csv") if u.split == "test"]
    flat_decoder = Decoder(models["wide"], flat, flat_search.model_copy(update=beam))
    texts, speeds = transcribe_all(transcriber, flat_decoder, test)
    texts.save(run.output("transcribed.json"))
    run.measure(real_time_factor=speeds, flat=flat_decoder.search.model_dump())
