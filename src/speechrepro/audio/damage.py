"""Signs that a file was cut short, which libsndfile would pass over in silence."""

import mmap
import re
import struct
from typing import NamedTuple

Content = bytes | mmap.mmap  # of a whole file

# A program that writes to a pipe cannot go back to fill in a size, and leaves one about this large.
_UNKNOWN_SIZE = {4: 0x7F000000, 8: 1 << 62}  # by the size's width in bytes
_LONGEST_OGG_PAGE = 65307


class _Layout(NamedTuple):
    first: int  # the offset of the first chunk
    name_bytes: int
    size: str  # a format of `struct`
    alignment: int
    counted: int = 0  # bytes of a chunk's own header that its size includes


_LAYOUTS = {
    b"RIFF": _Layout(12, 4, "<I", 2),
    b"RF64": _Layout(12, 4, "<I", 2),
    b"RIFX": _Layout(12, 4, ">I", 2),
    b"FORM": _Layout(12, 4, ">I", 2),  # AIFF
    b"caff": _Layout(8, 4, ">Q", 1),
    b"riff": _Layout(40, 16, "<Q", 8, 24),  # Wave64
}


class SampleChunk(NamedTuple):
    """The header says that `size` bytes of samples begin at `start`."""

    start: int
    size: int
    field: int  # the offset at which it says so
    coding: str  # the field's format, for `struct`
    counted: int = 0

    @property
    def size_is_unknown(self) -> bool:
        return self.size >= _UNKNOWN_SIZE[struct.calcsize(self.coding)]


def sample_chunk(content: Content) -> SampleChunk | None:
    """Find the samples of a WAV, AIFF, CAF or AU file, past any amount of tags."""
    magic = content[:4]
    try:
        if magic == b".snd":
            start, size = struct.unpack_from(">II", content, 4)
            return SampleChunk(start, size, 8, ">I")
        at, name_bytes, coding, alignment, counted = _LAYOUTS[magic]
        while True:
            field, start = at + name_bytes, at + name_bytes + struct.calcsize(coding)
            if found := content[at : at + 4] in (b"data", b"SSND"):
                field, coding = (28, "<Q") if magic == b"RF64" else (field, coding)
            size = max(struct.unpack_from(coding, content, field)[0] - counted, 0)
            if found:
                return SampleChunk(start, size, field, coding, counted)
            if not content[at : at + 1].isalnum() and not content[at + 1 : at + 2].isalnum():
                return None
            at = start + size
            at += -at % alignment if content[at : at + 1] == b"\0" else 0  # not all writers pad
    except (KeyError, OverflowError, struct.error):
        return None


def truncation(content: Content) -> str | None:
    """How the file falls short of its header, if that shows without decoding."""
    if content[:4] == b"OggS":
        tail = content[-_LONGEST_OGG_PAGE:]
        page = tail[tail.rfind(b"OggS") :]
        whole = len(page) > 26 and len(page) >= 27 + page[26] + sum(page[27 : 27 + page[26]])
        return None if whole else "its last Ogg page is incomplete"
    if content[:7] == b"NIST_1A":
        header = content[:4096].partition(b"end_head")[0]
        fields = {k: int(v) for k, v in re.findall(rb"(\w+) -(?:i|s\d) (\d+)\s", header)}
        width = fields.get(b"channel_count", 1) * fields.get(b"sample_n_bytes", 1)
        start = int(size[1]) if (size := re.match(rb"NIST_1A\s+(\d+)", header)) else 1024
        promised = fields.get(b"sample_count", 0) * width
    elif (chunk := sample_chunk(content)) and not chunk.size_is_unknown:
        start, promised = chunk.start, chunk.size
    else:
        return None
    if (held := max(len(content) - start, 0)) < promised:
        return f"its header promises {promised:,} bytes of samples, but it holds {held:,}"
    return None
