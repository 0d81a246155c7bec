"""A fold's two conventional systems, and their lists.

The baseline is the paper's: a seed model, adapted by MAP. Its rival, "ml", is trained from a flat
start on the same adaptation speech.
"""

from dataclasses import replace
from pathlib import Path

from speechrepro.features.archive import Archive
from speechrepro.models.continuous.acoustic import AcousticModel
from speechrepro.models.continuous.bigram import Bigram
from speechrepro.models.continuous.decoder import Decoder, Search
from speechrepro.studies.continuous.lists import TRANSITIONS, Lists
from speechrepro.studies.continuous.results import Fold

# Where each one's model lies among a fold's baselines, and its lists among the fold's lists.
MODELS = {"baseline": "acoustic", "ml": "ml"}
LISTS = {"baseline": ".", "ml": "ml"}


def write_lists(
    job: tuple[Fold, Path, Path], features: Path, start: Search, adapt: int, test: int
) -> dict[str, Search]:
    """Tune each system on dev, and write its lists, of length `adapt` for training or `test`.

    `job` is a fold, the folder of its models, and the folder for its lists.
    """
    fold, models, folder = job
    archive, bigram = Archive.load(features, lazy=True), Bigram.read(models / "bigram.arpa")
    # The baseline scores by eq. 20, which has no weight on the transitions.
    tuning = {
        "baseline": (start.model_copy(update={"transitions": 1.0}), []),
        "ml": (start, TRANSITIONS),
    }
    searches = {}
    for system, (search, transitions) in tuning.items():
        decoder = Decoder(AcousticModel.load(models / MODELS[system]), bigram, search)
        dev = Lists.decode(decoder, archive.select(fold.dev), test).tuned(transitions)
        decoder, own = replace(decoder, search=dev.search), folder / LISTS[system]
        dev.save(own / "dev")
        Lists.held_out(decoder, archive.select(fold.train), adapt).save(own / "adapt")
        Lists.decode(decoder, archive.select(fold.test), test).save(own / "test")
        searches[system] = dev.search
    return searches
