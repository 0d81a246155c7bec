"""Who spoke each utterance."""

import re
import unicodedata
from collections.abc import Mapping
from pathlib import Path

from speechrepro.core.errors import InputError
from speechrepro.core.names import AUDIO, ID, SPEAKER, first_of
from speechrepro.core.text import SPACES, Header, headers, parse_table, read_text

Speakers = str | Path | Mapping[str, str]  # a file, or the speaker of each id


def read_speakers(source: Speakers) -> Mapping[str, str]:
    """Kaldi's utt2spk, or a table with columns for the id and the speaker."""
    if isinstance(source, Mapping):
        return source
    text = unicodedata.normalize("NFC", read_text(path := Path(source)))
    for header in headers(text, ",;\t|" + SPACES):
        key, speaker = (
            first_of((*ID, "utterance", *AUDIO), header.names),
            first_of(SPEAKER, header.names),
        )
        if key and speaker:
            break
    else:
        mark = re.match(r"\s*[^\s,;]+([,;])\s*[^\s,;]+\s*$", text.lstrip().partition("\n")[0])
        key, speaker = "id", "speaker"
        header = Header(0, mark[1] if mark else SPACES, [key, speaker])
    table = parse_table(path, text, header)
    speakers: dict[str, str] = {}
    for row, (name, who) in enumerate(zip(table.texts(key), table.texts(speaker), strict=True)):
        if not who or speakers.setdefault(name, who) != who:
            raise InputError(f"{table.place(row)}: {name!r} needs one speaker; give it just one")
    return speakers
