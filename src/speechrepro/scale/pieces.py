"""The arrays of a bundle (see `core.files`), written and read a piece at a time."""

import os
import struct
import weakref
import zipfile
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from speechrepro.core.errors import InputError
from speechrepro.core.files import atomic, save_bundle


def save_pieces(
    path: Path,
    kind: str,
    version: int,
    meta: Mapping[str, Any],
    arrays: Mapping[str, Sequence[np.ndarray]],
) -> None:
    """As `save_bundle`, where each array is its pieces joined along their first axis."""
    if path.exists() and not (path / "meta.json").exists() and any(path.iterdir()):
        raise InputError(f"{path}: holds other files, which would be lost; choose a new directory")
    with atomic(path) as scratch:
        save_bundle(scratch, kind, version, meta, {})
        with zipfile.ZipFile(scratch / "arrays.npz", "w") as archive:
            for name, pieces in arrays.items():
                shapes, types = zip(*((piece.shape, piece.dtype) for piece in pieces), strict=True)
                if len({shape[1:] for shape in shapes}) > 1:
                    raise ValueError(f"the pieces of {name} differ in width")
                dtype = np.result_type(*set(types))
                shape = sum(shape[0] for shape in shapes), *shapes[0][1:]
                header = {"descr": dtype.str, "fortran_order": False, "shape": shape}
                with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                    np.lib.format.write_array_header_1_0(member, header)
                    for piece in pieces:
                        member.write(piece.astype(dtype, copy=False).tobytes())


def row_reader(path: Path, name: str) -> Callable[[int, int | None], np.ndarray]:
    """Gives ``array[start:stop]``. An npz file is not compressed, so rows are read in place."""
    try:
        with (path / "arrays.npz").open("rb") as file, zipfile.ZipFile(file) as archive:
            with archive.open(f"{name}.npy") as member:
                np.lib.format.read_magic(member)
                shape, _, dtype = np.lib.format.read_array_header_1_0(member)
                header = member.tell()
            # The zip member's own header has 30 bytes, and then two fields whose sizes end it.
            file.seek(archive.getinfo(f"{name}.npy").header_offset + 26)
            first = sum(struct.unpack("<HH", file.read(4))) + file.tell() + header
            descriptor = os.dup(file.fileno())
    except (OSError, ValueError, KeyError, zipfile.BadZipFile) as error:
        raise InputError(f"{path / 'arrays.npz'}: unreadable ({error}); make it again") from None
    width = dtype.itemsize * int(np.prod(shape[1:]))

    def read(start: int, stop: int | None) -> np.ndarray:
        rows = np.empty((len(range(shape[0])[start:stop]), *shape[1:]), dtype)
        os.preadv(descriptor, [rows.reshape(-1).data], first + start * width)
        return rows

    weakref.finalize(read, os.close, descriptor)
    return read
