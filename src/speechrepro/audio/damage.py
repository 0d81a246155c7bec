"""Signs that a file was cut short, which libsndfile would pass over in silence."""

import os
import re
from typing import BinaryIO

import soundfile

# A program that writes to a pipe cannot go back to fill in a size, and leaves one about this large.
_UNKNOWN_SIZE = 0x7F000000
_LONGEST_OGG_PAGE = 65307


def truncation(file: soundfile.SoundFile, head: bytes, raw: BinaryIO) -> str | None:
    """How the file falls short of its header, if it does. `head` is its first bytes."""
    if file.format == "NIST" and (match := re.search(rb"sample_count -i (\d+)", head)):
        if file.frames < int(match[1]):
            return f"its header promises {int(match[1]):,} samples, but it holds {file.frames:,}"
    elif file.format == "OGG":
        if "lacks an end-of-stream bit" in file.extra_info and not _ends_with_a_page(raw):
            return "its last Ogg page is incomplete"
    elif file.format == "RF64":
        promised, held = int.from_bytes(head[20:28], "little") + 8, _size(raw)
        if held < promised < 1 << 62:
            return f"its header promises {promised:,} bytes, but it holds {held:,}"
    elif sizes := re.search(r"(?:data|SSND) *: (\d+) \(should be (\d+)\)", file.extra_info):
        promised, held = map(int, sizes.groups())
        if held < promised < _UNKNOWN_SIZE:
            return f"its header promises {promised:,} bytes of samples, but it holds {held:,}"
    return None


def length_is_exact(file: soundfile.SoundFile, raw: BinaryIO) -> bool:
    """An MP3's length is only an estimate, unless its first frame is a Xing or Info header."""
    if file.format != "MP3":
        return True
    tag = _peek(raw, 0, 10)
    skip = 10 + sum(b << 7 * i for i, b in enumerate(tag[:5:-1])) if tag[:3] == b"ID3" else 0
    return re.search(b"Xing|Info", _peek(raw, skip, 64)) is not None


def _ends_with_a_page(raw: BinaryIO) -> bool:
    tail = _peek(raw, max(_size(raw) - _LONGEST_OGG_PAGE, 0), _LONGEST_OGG_PAGE)
    page = tail[tail.rfind(b"OggS") :]
    return len(page) > 26 and len(page) >= 27 + page[26] + sum(page[27 : 27 + page[26]])


def _peek(raw: BinaryIO, offset: int, count: int) -> bytes:
    raw.seek(offset)
    return raw.read(count)


def _size(raw: BinaryIO) -> int:
    return raw.seek(0, os.SEEK_END)
