"""N-best lists from one phone HMM, for each dev and test lexicon."""

from speechrepro.core.files import read_json
from speechrepro.features.archive import Archive
from speechrepro.models.phone import PhoneModel
from speechrepro.models.words import Decoding, decode
from speechrepro.studies.words.lists import save_lists
from stages.run import Run


def main(run: Run, name: str) -> None:
    model = PhoneModel.load(run.input(f"models/{name}"))
    settings = run.param("words.decoding", Decoding)
    archives = {split: Archive.load(run.input(f"features/{split}")) for split in ("dev", "test")}
    lists = {
        condition: decode(model, archives[condition.split(".")[0]], vocabularies, settings)
        for condition, vocabularies in read_json(run.input("lexicons.json")).items()
    }
    save_lists(run.output(f"nbest/{name}.json"), lists)
