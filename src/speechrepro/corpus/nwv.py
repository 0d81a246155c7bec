"""``nwv`` files: NIST recordings, each with its prompt, in a row (Strozek 2004, section 4)."""

import re
from pathlib import Path
from typing import NamedTuple

from speechrepro.audio.read import Audio, read_audio
from speechrepro.core.errors import InputError

_START = re.compile(rb"NIST_1A\r?\n *(\d+)\r?\n")
_FIELD = re.compile(rb"^(\w+) -(?:i|r|s\d+) (.*?)\r?$", re.MULTILINE)
_PROMPTS = (b"prompt", b"prompt_text", b"utterance_prompt", b"text")


class Prompted(NamedTuple):
    prompt: str  # empty if the header has none
    audio: Audio


def read_nwv(path: Path, channel: int | None = None) -> list[Prompted]:
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}; check the path") from None
    recordings: list[Prompted] = []
    position = 0
    while position < len(data) or not recordings:
        place = f"{path}, recording {len(recordings) + 1}"
        if not (start := _START.match(data, position)):
            raise InputError(
                f"{place}: no NIST_1A header at byte {position}; join whole NIST files, with "
                "nothing between them"
            )
        body = position + max(int(start[1]), len(start[0]))
        fields = dict(_FIELD.findall(data[position:body].partition(b"\nend_head")[0]))
        end = body + _size(fields, place)
        if end > len(data):
            raise InputError(f"{place}: the file ends {end - len(data)} bytes early; copy it again")
        try:
            prompt = next((fields[name] for name in _PROMPTS if name in fields), b"").decode()
        except UnicodeDecodeError:
            raise InputError(f"{place}: the prompt is not UTF-8; correct the header") from None
        audio = read_audio(Path(place), channel=channel, data=data[position:end])
        recordings.append(Prompted(prompt.strip(), audio))
        position = end
    return recordings


def _size(fields: dict[bytes, bytes], place: str) -> int:
    """The bytes of samples that follow a header."""
    if b"shorten" in fields.get(b"sample_coding", b""):
        raise InputError(f"{place}: is compressed by shorten; expand it with sph2pipe")
    size = 1
    for name, default in (
        (b"sample_count", b""),
        (b"sample_n_bytes", b"2"),
        (b"channel_count", b"1"),
    ):
        if not (value := fields.get(name, default).strip()).isdigit():
            raise InputError(f"{place}: the header has no usable {name.decode()}; export it again")
        size *= int(value)
    return size
