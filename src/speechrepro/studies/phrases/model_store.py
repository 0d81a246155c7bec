"""The many models of one group of experiments: trained in parallel, and kept in one folder."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, Self
from urllib.parse import quote

from speechrepro.core.files import read_json, write_json
from speechrepro.core.parallel import parallel_map
from speechrepro.corpus.transcriptions import Vocabulary
from speechrepro.features.bands import Bands
from speechrepro.features.mfcc import Mfcc
from speechrepro.hmm.segmental import Segmental
from speechrepro.models.phrases.model import PhraseModel
from speechrepro.models.phrases.nodes import Topology
from speechrepro.models.phrases.training import Take, train_phrases


def system_name(front_end: str, topology: Topology) -> str:
    """Such as ``bands-basic-3``, or ``mfcc-words-10x4`` with four Gaussians in a node."""
    mixture = f"x{topology.gaussians}" if topology.gaussians > 1 else ""
    return f"{front_end}-{topology.kind}-{topology.nodes}{mixture}"


class Job(NamedTuple):
    system: str
    owner: str  # whose model it is: a speaker, a fold or a part
    takes: Sequence[Take]
    front_end: Bands | Mfcc
    topology: Topology


@dataclass(frozen=True)
class ModelStore:
    """A folder of models, ``<system>/<owner>``, with an index of them."""

    folder: Path
    owners: dict[str, list[str]]  # of each system
    skipped: dict[str, dict[str, str]]  # for each system, why a take was not trained on
    left_out: dict[str, str]  # why an experiment could not be run

    @classmethod
    def load(cls, folder: Path) -> Self:
        return cls(folder, **read_json(folder / "index.json"))

    def save(self) -> None:
        index = {"owners": self.owners, "skipped": self.skipped, "left_out": self.left_out}
        write_json(self.folder / "index.json", index)

    def model(self, system: str, owner: str) -> PhraseModel:
        return PhraseModel.load(self._path(system, owner))

    def _path(self, system: str, owner: str) -> Path:
        return self.folder / system / (quote(owner, safe="").replace(".", "%2E") or "%")

    def train(self, jobs: Sequence[Job], settings: Segmental, vocabulary: Vocabulary) -> None:
        def work(job: Job) -> dict[str, str]:
            model, skipped = train_phrases(
                job.takes, job.front_end, job.topology, settings, vocabulary
            )
            model.save(self._path(job.system, job.owner))
            return skipped

        for job, skipped in zip(jobs, parallel_map(work, jobs, "Training"), strict=True):
            self.owners.setdefault(job.system, []).append(job.owner)
            if skipped:
                self.skipped.setdefault(job.system, {}).update(skipped)
