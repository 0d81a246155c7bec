"""Load a model of any kind that can recognise a recording."""

from collections.abc import Sequence
from pathlib import Path
from pkgutil import resolve_name
from typing import Protocol, Self

from speechrepro.audio.read import Audio
from speechrepro.core.errors import InputError
from speechrepro.core.files import read_json
from speechrepro.models.trace import Ranking, Trace

# By the format in meta.json. Each is imported on demand, and has a `load` classmethod.
_KINDS = {
    "speechrepro.phone-hmm": "speechrepro.models.phone:PhoneModel",
    "speechrepro.hamm": "speechrepro.models.hamm.model:Hamm",
    "speechrepro.transcriber": "speechrepro.models.continuous.transcriber:Transcriber",
    "speechrepro.phrases": "speechrepro.models.phrases.model:PhraseModel",
}


class Recogniser(Protocol):
    def limited_to(self, words: Path) -> Self:
        """A recogniser of the words or phrases that the file lists."""

    def recognize(self, recordings: Sequence[Audio], n: int) -> list[Ranking]:
        """Up to `n` answers for each recording; none if it is silent or too short."""

    def trace(self, recording: Audio, text: str) -> Trace:
        """Align one of its answers with the recording."""


def load_recogniser(model: Path, words: Path | None = None) -> Recogniser:
    if not (model / "meta.json").is_file():
        raise InputError(
            f"{model}: has no meta.json, so it is not a model; give a directory such as "
            "data/demo/words/models/4state, which make writes"
        )
    meta = read_json(model / "meta.json")
    kind = meta.get("format") if isinstance(meta, dict) else None
    if kind not in _KINDS:
        raise InputError(f"{model}: its format is {kind!r}; give one of {', '.join(_KINDS)}")
    recogniser: Recogniser = resolve_name(_KINDS[kind]).load(model)
    return recogniser.limited_to(words) if words else recogniser
