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
    job: tuple[Fold, Path, Path, str],
    features: Path,
    start: Search,
    adapt: int,
    test: int,
    general: bool = False,
) -> Search:
    """Tune a system on dev, and write its lists, of length `adapt` for training or `test`.

    `job` is a fold, the folder of its models, the folder for its lists, and the system. With a
    `general` bigram every part is searched with the weights of `start`, which its beam suits, and
    only ranked by the tuned ones.
    """
    fold, models, folder, system = job
    archive, bigram = Archive.load(features, lazy=True), Bigram.read(models / "bigram.arpa")
    if system == "baseline":  # which scores by eq. 20, with no weight on the transitions
        start = start.model_copy(update={"transitions": 1.0})
    decoder, own = (
        Decoder(AcousticModel.load(models / MODELS[system]), bigram, start),
        folder / LISTS[system],
    )
    dev = Lists.decode(decoder, archive.select(fold.dev), test)
    dev = dev.tuned([] if system == "baseline" else TRANSITIONS)
    dev.save(own / "dev")
    if general:
        training = Lists.decode(decoder, archive.select(fold.train), adapt, train=True)
    else:
        decoder = replace(decoder, search=dev.search)
        training = Lists.held_out(decoder, archive.select(fold.train), adapt)
    training.ranked(dev.search).save(own / "adapt")
    Lists.decode(decoder, archive.select(fold.test), test).ranked(dev.search).save(own / "test")
    return dev.search
