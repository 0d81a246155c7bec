"""What params.yaml must hold for this study."""

from typing import Self

from pydantic import model_validator

from speechrepro.core.settings import Settings
from speechrepro.endpoints.detect import DETECTORS, Detection
from speechrepro.features.mfcc import Mfcc
from speechrepro.models.verifiers import DtwVerifier, HmmVerifier
from speechrepro.studies.endpoints.detection import Grid, changed, combinations
from speechrepro.studies.endpoints.recipes import Recipe
from speechrepro.studies.endpoints.trials import CrossValidation
from speechrepro.studies.endpoints.verification import Topologies
from stages.params import SuiteOf

Suite = SuiteOf[Recipe]


class Study(Settings):
    detection: Detection
    tuning: dict[str, Grid]
    features: Mfcc
    trials: CrossValidation
    dtw: DtwVerifier
    hmm: HmmVerifier
    topologies: Topologies

    @model_validator(mode="after")
    def _grids_fit(self) -> Self:
        for detector, grid in self.tuning.items():
            if detector not in DETECTORS:
                raise ValueError(f"tuning: {detector!r} is not one of {', '.join(DETECTORS)}")
            if not [changed(self.detection, changes) for changes in combinations(grid)]:
                raise ValueError(f"tuning: a list of {detector} is empty; fill or remove it")
        return self
