"""Search the largest test lexicons in noise, with the base model and the HAMM."""

from functools import partial

from speechrepro.corpus.manifest import read_manifest
from speechrepro.features.archive import Archive
from speechrepro.models.hamm.model import Hamm
from speechrepro.models.phone import PhoneModel
from speechrepro.models.words import Decoding
from speechrepro.studies.words.lexicons import Lexicons
from speechrepro.studies.words.noise import noisy
from speechrepro.studies.words.scores import Scores
from stages.run import Run


def main(run: Run) -> None:
    models = {
        "phones": PhoneModel.load(run.input(f"models/{run.param('words.base')}")),
        "hamm": Hamm.load(run.input("models/hamm")),
    }
    drawn, noise = Lexicons.load(run.input("lexicons.json")), run.param("words.noise")
    groups = [group for group in drawn.groups["test"] if len(group) == drawn.sizes[-1]]
    test = [u for u in read_manifest(run.input("corpus") / "manifest.csv") if u.split == "test"]
    front_end, folder = models["hamm"].front_end, run.output("noise")
    folder.mkdir(exist_ok=True)
    for snr in noise["snrs"]:
        read = partial(noisy, rate=front_end.rate, snr=snr, seed=noise["seed"])
        archive = Archive.extract(test, front_end, read)
        for kind, model in models.items():
            settings = run.param(f"words.decoding.{kind}", Decoding)
            Scores.decode(model, archive, groups, settings).save(folder / f"{snr:g}" / kind)
