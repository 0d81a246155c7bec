"""What params.yaml must hold for this study."""

from pydantic import Field, NonNegativeInt, PositiveInt

from speechrepro.core.settings import Settings
from speechrepro.corpus.words import Recipe
from speechrepro.features.mfcc import Mfcc
from speechrepro.hmm.train import Training
from speechrepro.models.phone import Topology
from speechrepro.models.words import Decoding


class Suite(Settings):
    corpus: Recipe
    sizes: list[PositiveInt] = Field(min_length=1)


class Study(Settings):
    features: Mfcc
    lexicon_seed: NonNegativeInt
    models: dict[str, Topology]
    training: Training
    decoding: Decoding
