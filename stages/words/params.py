"""What params.yaml must hold for this study."""

from pathlib import Path
from typing import Annotated, Self

from pydantic import Field, NonNegativeInt, PositiveInt, model_validator

from speechrepro.core.settings import Settings
from speechrepro.features.mfcc import Mfcc
from speechrepro.hmm.train import Training
from speechrepro.models.hamm.mapping import read_mapping
from speechrepro.models.hamm.model import HammSettings
from speechrepro.models.phone import Topology
from speechrepro.models.words import Decoding
from speechrepro.studies.words.experiment import Evaluation
from speechrepro.studies.words.recipes import Recipe
from stages.params import Distinct, SuiteOf


class Suite(SuiteOf[Recipe]):
    sizes: Distinct[PositiveInt] = Field(min_length=1)


class Controls(Settings):
    arbitrary: Distinct[NonNegativeInt]
    permutation: Distinct[NonNegativeInt]


class Decoders(Settings):
    phones: Decoding
    hamm: Decoding


class Noise(Settings):
    snrs: list[float]
    seed: NonNegativeInt


class Study(Settings):
    features: Mfcc
    lexicon_seed: NonNegativeInt
    models: dict[Annotated[str, Field(pattern=r"^\w+$")], Topology]
    training: Training
    mapping: str
    hamm: HammSettings
    controls: Controls
    decoding: Decoders
    base: str
    evaluation: Evaluation
    noise: Noise
    example: str

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.base not in self.models:
            raise ValueError(f"base is {self.base!r}; it must be one of the models")
        if taken := self.models.keys() & {"hamm", *Controls.model_fields}:
            raise ValueError(f"models: the name {min(taken)} is taken; choose another")
        read_mapping(Path(self.mapping))
        return self
