"""The dimensions and the cut-off of a continuity map."""

from typing import Self

from pydantic import Field, NonNegativeInt, PositiveFloat

from speechrepro.core.settings import Settings


class Shape(Settings):
    """Of one experiment's maps."""

    dimensions: int = Field(4, ge=1, le=16)
    cutoff_hz: PositiveFloat = 15
    seed: NonNegativeInt = 0  # of the codebook

    def reseeded(self, count: int) -> list[Self]:
        """Itself, and the same with the seeds that follow: `count` in all."""
        return [self.model_copy(update={"seed": self.seed + n}) for n in range(count)]
