"""A verification task for each source of endpoints (Ouzounov 2017, sections 5.4 and 5.5)."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from pydantic import Field, PositiveInt

from speechrepro.core.errors import some
from speechrepro.core.settings import Settings
from speechrepro.corpus.manifest import Utterance
from speechrepro.features.mfcc import Mfcc
from speechrepro.models.verifiers import DtwVerifier, HmmVerifier
from speechrepro.scoring.hter import hter
from speechrepro.scoring.trials import Trials
from speechrepro.studies.common.choosing import least
from speechrepro.studies.endpoints.noisy_calls import Condition
from speechrepro.studies.endpoints.recipes import LEAST_TAKES
from speechrepro.studies.endpoints.results import Detected, Topology
from speechrepro.studies.endpoints.trials import CrossValidation

Spans = Mapping[str, Sequence[Any]]  # by id: the start and the end in seconds, or None for both


class Topologies(Settings):
    states: list[PositiveInt] = Field(min_length=1)
    gaussians: list[PositiveInt] = Field(min_length=1)


@dataclass(frozen=True)
class Task:
    """The pass-phrases of a corpus, and how they are heard and tried."""

    calls: Sequence[tuple[Utterance, Condition]]
    front_end: Mfcc
    protocol: CrossValidation

    def takes(self, split: str) -> list[Utterance]:
        """Outside the world model's split, only those of speakers with enough to be clients."""
        said = [u for u, c in self.calls if c.set == "phrases" and u.split == split]
        counts = Counter(u.speaker for u in said)
        return [u for u in said if split == "train" or counts[u.speaker] >= LEAST_TAKES]

    def obstacle(self, split: str) -> str:
        """Why the speakers of this split cannot be verified, if they cannot."""
        if len({u.speaker for u in self.takes(split)}) < 2:
            return f"it needs two {split} speakers who each say one phrase {LEAST_TAKES} times"
        if not self.takes("train"):
            return "it needs the pass-phrase from further speakers, in the train split"
        return ""

    def left_out(self, *, sweep: bool) -> dict[str, str]:
        """What this corpus cannot support, and why."""
        if obstacle := self.obstacle("test"):
            return {"verification": obstacle}
        used = {u.id for u in self.takes("test")}
        tested = [u.id for u, c in self.calls if c.set == "phrases" and u.split == "test"]
        reasons = {}
        if few := [name for name in tested if name not in used]:
            reasons[f"verifying {some(few)}"] = f"a client needs {LEAST_TAKES} takes"
        if not self.reference():
            reasons["verification with reference endpoints"] = "not every pass-phrase has them"
        if sweep and (obstacle := self.obstacle("dev")):
            reasons["the choice of HMM topology"] = obstacle
        return reasons

    def reference(self) -> dict[str, Spans]:
        """The reference endpoints as a source, if every pass-phrase has them."""
        known = {u.id: (u.speech_start, u.speech_end) for u, c in self.calls if c.set == "phrases"}
        return {"reference": known} if all(end is not None for _, end in known.values()) else {}

    def sources(self, detected: Detected) -> dict[str, Spans]:
        """The reference, the tuned detectors, and those of the paper's that differ untuned."""
        tuned, untuned = detected.tuned, detected.untuned
        differing = [name for name in tuned if name != "energy" and untuned[name] != tuned[name]]
        return {**self.reference(), **tuned, **{f"{d}-untuned": untuned[d] for d in differing}}

    def run(self, verifier: DtwVerifier | HmmVerifier, spans: Spans, split: str) -> Trials:
        """The world, the enrolment takes and the test takes are all cut at the same `spans`."""
        world: dict[str, list[np.ndarray]] = {}
        for take in self.takes("train"):
            world.setdefault(take.speaker, []).append(self._features(take, spans))
        takes = self.takes(split)
        features = [self._features(take, spans) for take in takes]
        return self.protocol.run(takes, verifier.fit(list(world.values()), features))

    def sweep(
        self, verifier: HmmVerifier, grid: Topologies, spans: Spans
    ) -> tuple[HmmVerifier, list[Topology]]:
        """The verifier with the best topology for the dev speakers, and each topology's HTER."""
        shapes = [{"states": s, "gaussians": g} for s in grid.states for g in grid.gaussians]
        tried = [verifier.model_copy(update=shape) for shape in shapes]
        errors = [hter(*self.run(option, spans, "dev").classes(), 0).hter for option in tried]
        rows = [Topology(**shape, hter=error) for shape, error in zip(shapes, errors, strict=True)]
        return least(dict(zip(tried, errors, strict=True))), rows

    def _features(self, take: Utterance, spans: Spans) -> np.ndarray:
        """A recording that the detector refused is used whole, so it stays in every count."""
        (samples, rate), (start, end) = take.read(), spans[take.id][:2]
        window = round(rate * self.front_end.window_ms / 1000)
        if start is not None:
            margin = (self.front_end.window_ms - self.front_end.hop_ms) / 2000
            samples = samples[max(round((start - margin) * rate), 0) : round((end + margin) * rate)]
        return self.front_end(np.pad(samples, (0, max(2 * window - len(samples), 0))), rate)
