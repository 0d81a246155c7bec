"""The choices that training makes."""

from pydantic import Field, NonNegativeInt, PositiveFloat, PositiveInt

from speechrepro.core.settings import Settings


class Shape(Settings):
    """Of one experiment's maps."""

    dimensions: int = Field(4, ge=1, le=16)
    cutoff_hz: PositiveFloat = 15
    seed: NonNegativeInt = 0  # of the codebook


class Sweep(Settings):
    """Figure 2 varies the dimensions, and then the cut-off, from those of the `Shape`."""

    dimensions: list[PositiveInt] = Field(min_length=1)
    cutoffs_hz: list[PositiveFloat]
    codebooks: PositiveInt  # over which the paper's r is averaged
    folds: int = Field(ge=2)  # of utterances, each held out in turn
