"""Full MALCOM maps for the experiments that the paper proposes."""

from speechrepro.core.errors import InputError
from speechrepro.core.parallel import parallel_map
from speechrepro.features.codebook import Codebook
from speechrepro.models.malcom.atlas import Atlas
from speechrepro.models.malcom.full import Fit, Learning, learn
from speechrepro.studies.malcom.features import Item, Speech
from speechrepro.studies.malcom.map_shape import Shape


def require_splits(speech: Speech) -> None:
    if not speech.part("train") or len(speech.part("test")) < 2:
        raise InputError("it needs utterances in the train split, and two or more in test")


def train_atlas(
    groups: dict[str, list[Item]], frame_rate: float, size: int, shape: Shape, learning: Learning
) -> tuple[Atlas, dict[str, list[float]]]:
    """A map for each group, and its likelihood curve. One codebook makes the maps comparable."""
    everything = [item.cepstra for items in groups.values() for item in items]
    codebook, cutoff = Codebook.train(everything, size, shape.seed), shape.cutoff_hz / frame_rate

    def train(name: str) -> Fit:
        sequences = [codebook.encode(item.cepstra) for item in groups[name]]
        return learn(sequences, len(codebook), shape.dimensions, cutoff, learning)

    fits = dict(zip(groups, parallel_map(train, list(groups), "Maps"), strict=True))
    maps = {name: fit.map for name, fit in fits.items()}
    curves = {name: fit.curve for name, fit in fits.items()}
    return Atlas(codebook, maps, dict.fromkeys(maps, cutoff)), curves
