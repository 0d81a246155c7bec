"""A user's own takes, from a manifest or in the paper's formats, and a model of them."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import soundfile

from speechrepro.audio.read import Audio, unless_silent
from speechrepro.core.errors import InputError, Problems, some
from speechrepro.core.files import atomic, write_text
from speechrepro.core.parallel import progress
from speechrepro.core.reading import Reading
from speechrepro.corpus.columns import Choices
from speechrepro.corpus.manifest import Utterance, write_manifest
from speechrepro.corpus.nwv import read_nwv
from speechrepro.corpus.own import open_corpus, plain_text
from speechrepro.corpus.transcriptions import (
    Vocabulary,
    add_prompt,
    format_prompts,
    read_vocabulary,
    require_transcriptions,
    transcribe,
)
from speechrepro.features.bands import Bands
from speechrepro.features.mfcc import Mfcc
from speechrepro.features.spp import Spectra, read_spp, write_spp
from speechrepro.hmm.segmental import Segmental
from speechrepro.models.phrases.mdl import read_mdl, write_mdl
from speechrepro.models.phrases.model import PhraseModel
from speechrepro.models.phrases.nodes import Topology
from speechrepro.models.phrases.training import Take, train_phrases

# Every recording, at any rate, has the telephone band. 60 dB keeps faint noise out of the model.
_FRONT_ENDS: dict[str, Bands | Mfcc] = {
    "mfcc": Mfcc(range_db=60),
    "bands": Bands(),
}
_NODES = {"paced": 25, "fixed": 20, "words": 10, "connected": 10}  # and else 3 for each phoneme


class Session(NamedTuple):
    takes: list[Take]
    front_end: Bands | Mfcc
    vocabulary: Vocabulary  # with the transcriptions that came in the prompts
    skipped: dict[str, str]  # the reason for each id
    reading: Reading


def _by_suffix(source: Path) -> Reading:
    return Reading(source, source.suffix.lower()[1:])


def read_session(source: Path, front_end: Bands | Mfcc, choices: Choices | None = None) -> Session:
    """An ``spp`` file keeps its own front end. A manifest's dev and test rows are skipped."""
    problems, skipped, reading = Problems(), {}, _by_suffix(source)
    takes: list[Take] = []
    vocabulary: Vocabulary = {}

    def features(audio: Audio) -> np.ndarray:
        return front_end(*unless_silent(audio))

    if source.suffix.lower() in (".nwv", ".spp"):
        if source.suffix.lower() == ".spp":
            spectra, front_end = read_spp(source)
        else:
            spectra = [Spectra(prompt, features(audio)) for prompt, audio in read_nwv(source)]
        for number, (prompt, frames) in enumerate(spectra, 1):
            with problems.at(f"{source}, recording {number}"):
                takes.append(Take(f"recording {number}", add_prompt(vocabulary, prompt), frames))
    else:
        utterances, reading, _ = open_corpus(source, choices)
        if blank := [u.id for u in utterances if not u.text]:
            raise InputError(
                f"{source}: no text for {some(blank)}; say in that column what is said"
            )
        for u in progress(utterances, len(utterances), "Features"):
            if u.split in ("dev", "test"):
                skipped[u.id] = f"its split is {u.split}"
                continue
            with problems.at(str(source)):
                takes.append(Take(u.id, plain_text(u.text), features(u.read())))
    problems.raise_any()
    return Session(takes, front_end, vocabulary, skipped, reading)


def train(
    source: Path,
    kind: str,
    nodes: int | None,
    gaussians: int,
    front_end: str,
    transcriptions: Path | None,
    choices: Choices,
) -> tuple[PhraseModel, Counter[str], dict[str, str], Reading]:
    """The model, the takes of each text that it was trained on, and why others were left out."""
    options = {"kind": kind, "nodes": nodes or _NODES.get(kind, 3), "gaussians": gaussians}
    topology = Topology.parse(options, "options")
    takes, used, given, skipped, reading = read_session(source, _FRONT_ENDS[front_end], choices)
    skipped |= {take.id: "it is silent or very short" for take in takes if not len(take.features)}
    if not (takes := [take for take in takes if take.id not in skipped]):
        reasons = some(f"{name} ({why})" for name, why in skipped.items())
        raise InputError(f"{source}: nothing is left to train on: {reasons}; add recordings")
    listed = read_vocabulary(transcriptions) if transcriptions else {}
    given |= {phrase: phones for phrase, phones in listed.items() if phones}
    vocabulary = {}
    if topology.needs_transcriptions:
        vocabulary = transcribe((take.text for take in takes), given)
        require_transcriptions(vocabulary, transcriptions or f"{source} without --transcriptions")
    model, short = train_phrases(takes, used, topology, Segmental(), vocabulary)
    counts = Counter(take.text for take in takes if take.id not in short)
    return model, counts, skipped | short, reading


def convert(source: Path, target: Path, choices: Choices) -> tuple[str, Reading]:
    """Pick the conversion by the suffixes, and say what was written."""
    old, new = source.suffix.lower(), target.suffix.lower()
    if new == ".mdl":
        write_mdl(target, model := PhraseModel.load(source))
        return f"{len(model.inventory)} nodes", Reading(source, "a model")
    if new == ".spp":
        takes, front_end, given, skipped, reading = read_session(
            source, _FRONT_ENDS["bands"], choices
        )
        prompts = format_prompts(transcribe((take.text for take in takes), given))
        write_spp(target, [Spectra(prompts[t.text], t.features) for t in takes], front_end)
        held = f", without the {len(skipped)} of dev and test" if skipped else ""
        return f"{len(takes)} utterances{held}", reading
    if old == ".mdl" and not new:
        (model := read_mdl(source)).save(target)
        return f"{len(model.inventory)} nodes", _by_suffix(source)
    if old == ".nwv" and not new:
        return f"{len(_unpack(source, target))} recordings and manifest.csv", _by_suffix(source)
    raise InputError(
        f"cannot turn {source} into {target}; turn an nwv file or a manifest into spp, a model "
        "directory into mdl, or nwv or mdl into a directory"
    )


def _unpack(source: Path, folder: Path) -> Sequence[Utterance]:
    """A WAV file for each recording, a manifest of them, and their transcriptions."""
    if folder.exists() and any(folder.iterdir()):
        raise InputError(f"{folder}: is not empty; choose a new directory")
    problems, utterances = Problems(), []
    vocabulary: Vocabulary = {}
    with atomic(folder) as scratch:
        scratch.mkdir()
        for number, (prompt, audio) in enumerate(read_nwv(source), 1):
            path = scratch / f"{number:03}.wav"
            soundfile.write(path, *audio)
            with problems.at(f"{source}, recording {number}"):
                text = add_prompt(vocabulary, prompt) if prompt else ""
                utterances.append(Utterance(path.stem, path, text=text))
        problems.raise_any()
        write_manifest(scratch / "manifest.csv", utterances)
        if lines := [
            f"{line}\n" for p, line in format_prompts(vocabulary).items() if vocabulary[p]
        ]:
            write_text(scratch / "transcriptions.txt", "".join(lines))
    return utterances
