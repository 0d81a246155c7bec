"""Transcripts: NIST trn (``words (id)``) and Kaldi text (``id words``)."""

import re
import unicodedata
from collections.abc import Mapping
from pathlib import Path

from speechrepro.core.errors import InputError
from speechrepro.core.files import write_text
from speechrepro.core.text import read_lines
from speechrepro.scoring.align import parse

_TRN = re.compile(r"(.*?)\(\s*((?:[^()]|\([^()]*\))+?)\s*\)")


def read_transcripts(path: Path) -> dict[str, str]:
    """The text of each id. A file is trn if most of its lines end in brackets."""
    lines = [(number, line) for number, line in read_lines(path) if not line.startswith(";;")]
    is_trn = 2 * sum(line.endswith(")") for _, line in lines) >= len(lines)
    texts: dict[str, str] = {}
    for number, line in lines:
        if not is_trn:
            name, *rest = line.split(maxsplit=1)
            text = "".join(rest)
        elif match := _TRN.fullmatch(line):
            text, name = match.groups()
        else:
            raise InputError(
                f"{path}, line {number}: other lines end in (id), but this one does not; end it "
                "with its id in brackets"
            )
        if name in texts:
            raise InputError(f"{path}, line {number}: the id {name!r} is repeated; keep one line")
        if "{" in text or "}" in text:
            try:
                parse(text)
            except InputError as error:
                raise InputError(f"{path}, line {number}: {error}") from None
        texts[name] = text.strip()
    return texts


def write_trn(path: Path, texts: Mapping[str, str]) -> None:
    write_text(path, "".join(f"{text} ({name})\n".lstrip() for name, text in texts.items()))


def normalise(text: str, *, case_sensitive: bool = False, strip_punctuation: bool = False) -> str:
    """Fold case, as sclite does. An apostrophe inside a word, and ``{ a / @ }``, always stay."""
    if strip_punctuation:
        text = re.sub(
            r"(?<!\w)'|'(?!\w)", " ", text.replace("\N{RIGHT SINGLE QUOTATION MARK}", "'")
        )
        kept = "'{/@}" if "{" in text else "'"
        text = "".join(
            " " if unicodedata.category(c)[0] == "P" and c not in kept else c for c in text
        )
    return text if case_sensitive else text.lower()
