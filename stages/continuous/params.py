"""What params.yaml must hold for this study."""

from typing import Self

from pydantic import (
    Field,
    NonNegativeInt,
    PositiveFloat,
    PositiveInt,
    field_validator,
    model_validator,
)

from speechrepro.core.settings import Settings
from speechrepro.features.mfcc import Mfcc
from speechrepro.models.continuous.acoustic import Acoustics
from speechrepro.models.continuous.decoder import Search
from speechrepro.models.continuous.maxent import Learning
from speechrepro.pipeline.settings import SuiteOf
from speechrepro.studies.continuous.large import Large
from speechrepro.studies.continuous.names import FULL, NAMES
from speechrepro.studies.continuous.recipes import Recipe


class Sample(Settings):
    sentences: PositiveInt  # of each held-out speaker


class Suite(SuiteOf[Recipe]):
    folds: NonNegativeInt
    large: Large | None = None
    english: Sample | None = None

    @model_validator(mode="after")
    def _english_has_a_bigram(self) -> Self:
        if self.english and not self.large:
            raise ValueError("english takes its vocabulary from the large task; add large")
        return self

    @field_validator("folds")
    @classmethod
    def _not_one(cls, folds: int) -> int:
        if folds == 1:
            raise ValueError("one fold would leave nobody to train on; use 0, or 2 or more")
        return folds


class Bands(Settings):
    wide: Mfcc
    narrow: Mfcc


class Sizes(Settings):
    adapt: int = Field(ge=2)
    test: int = Field(ge=2)


class LargeTask(Settings):
    acoustics: Acoustics
    map_frames: PositiveFloat
    search: Search
    maxent: Learning


class English(Settings):
    acoustics: Acoustics
    search: Search


class Study(Settings):
    features: Bands
    acoustics: Acoustics
    seed_acoustics: Acoustics = Acoustics()
    map_frames: PositiveFloat
    search: Search
    nbest: Sizes
    maxent: Learning
    transcriber_beam: PositiveFloat
    large: LargeTask
    english: English

    @model_validator(mode="after")
    def _enough_competitors(self) -> Self:
        if max(self.maxent.competitors, self.large.maxent.competitors) >= self.nbest.adapt:
            raise ValueError(
                "nbest.adapt must exceed maxent.competitors, to hold the reference too"
            )
        return self


def built_in(study: Study) -> dict[str, set[str]]:
    """The names that a user's system may not take. ``ref.trn`` holds the references."""
    names = {"ref", "english", "pocketsphinx", *NAMES, *FULL}
    return {"transcribers": names, "rescorers": names}
