"""What the three groups of experiments share before recognition: features, and sets of models."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, Self
from urllib.parse import quote

from pydantic import model_validator

from speechrepro.core.files import read_json, write_json
from speechrepro.core.parallel import parallel_map
from speechrepro.core.settings import Settings
from speechrepro.corpus.manifest import SPLITS, read_manifest
from speechrepro.corpus.transcriptions import Vocabulary
from speechrepro.features.archive import Archive
from speechrepro.features.bands import Bands, parse_front_end
from speechrepro.features.mfcc import Mfcc
from speechrepro.hmm.segmental import Segmental
from speechrepro.models.phrases.model import PhraseModel
from speechrepro.models.phrases.nodes import Topology
from speechrepro.models.phrases.training import Take, train_phrases


class FrontEnds(Settings):
    bands: Bands
    mfcc: Mfcc

    @model_validator(mode="after")
    def _has_amplitude(self) -> Self:
        if not self.mfcc.c0:
            raise ValueError("mfcc.c0 must be true, since speech is found by its amplitude")
        return self


FRONT_ENDS = tuple(FrontEnds.model_fields)


def extract(manifest: Path, front_ends: FrontEnds, folder: Path) -> int:
    """Write an archive for each front end and split, and return the number of utterances."""
    utterances = read_manifest(manifest)
    for name, front_end in front_ends:
        for split in SPLITS:
            chosen = [u for u in utterances if u.split == split]
            Archive.extract(chosen, front_end).save(folder / name / split)
    return len(utterances)


@dataclass(frozen=True)
class Part:
    """A part of the corpus, through one front end."""

    front_end: Bands | Mfcc
    train: list[Take]
    dev: list[Take]
    test: list[Take]

    @classmethod
    def load(cls, folder: Path) -> Self:
        archives = [Archive.load(folder / split) for split in SPLITS]
        splits = (list(map(Take, a.ids, a.texts, a.features, a.speakers)) for a in archives)
        return cls(parse_front_end(archives[0].front_end, folder), *splits)


def load_parts(folder: Path) -> dict[str, Part]:
    return {name: Part.load(folder / name) for name in FRONT_ENDS}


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
class Shelf:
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
