"""In each fold, choose the weights on dev and write the N-best lists that every ablation uses."""

from dataclasses import replace

from speechrepro.core.parallel import say
from speechrepro.models.continuous.acoustic import AcousticModel
from speechrepro.models.continuous.bigram import Bigram
from speechrepro.models.continuous.decoder import Decoder, Search
from speechrepro.studies.continuous.folds import select
from speechrepro.studies.continuous.lists import Lists
from speechrepro.studies.continuous.results import Plan
from stages.run import Run


def main(run: Run) -> None:
    baselines, features = run.input("baselines"), run.input("features/wide")
    start, sizes = run.param("continuous.search", Search), run.param("continuous.nbest")
    folder = run.output("nbest")
    for name, fold in Plan.load(run.input("folds.json")).folds.items():
        model = AcousticModel.load(baselines / name / "acoustic")
        decoder = Decoder(model, Bigram.read(baselines / name / "bigram.arpa"), start)
        dev = Lists.decode(decoder, select(features, fold.dev), sizes["test"]).tuned()
        dev.save(folder / name / "dev")
        say(f"Lists of {name}: weight {dev.search.weight:g}, penalty {dev.search.penalty:g}")
        decoder = replace(decoder, search=dev.search)
        for part, ids in ("adapt", fold.adapt), ("test", fold.test):
            lists = Lists.decode(decoder, select(features, ids), sizes[part], train=part == "adapt")
            lists.save(folder / name / part)
        run.measure(weight={name: dev.search.weight}, penalty={name: dev.search.penalty})
