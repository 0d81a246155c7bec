"""Checkpoints, from which long work that was interrupted carries on."""

import hashlib
import shutil
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from speechrepro.core.errors import InputError
from speechrepro.core.files import load_bundle, save_bundle

_FORMAT, _VERSION = "speechrepro.checkpoint", 1
_WORTH_SECONDS = 0.1  # less work than this is quicker done again

_homes: list[tuple[Path, Callable[[], str]]] = []


@contextmanager
def resumable(
    folder: Path, code: Callable[[], str], done: Callable[[], bool] = lambda: True
) -> Iterator[None]:
    """Keep checkpoints in `folder` until the block succeeds, and the work is `done`.

    `code` gives a hash of the program.
    """
    _homes.append((folder, code))
    try:
        yield
        if done():
            shutil.rmtree(folder, ignore_errors=True)
    finally:
        _homes.pop()


class Checkpoint:
    """The state of the work that `inputs` determine. Outside `resumable` it keeps nothing."""

    def __init__(self, inputs: Iterable[object]) -> None:
        self._path, self._saved = None, time.monotonic()
        if _homes:
            folder, code = _homes[-1]
            digest = hashlib.sha256(code().encode())
            for part in inputs:
                digest.update(
                    part.tobytes() if isinstance(part, np.ndarray) else repr(part).encode()
                )
            self._path = folder / digest.hexdigest()[:20]

    def load(self) -> tuple[dict[str, Any], dict[str, np.ndarray]] | None:
        if self._path is None or not self._path.exists():
            return None
        try:
            return load_bundle(self._path, _FORMAT, _VERSION)
        except InputError:
            shutil.rmtree(self._path)
            return None

    def save(self, meta: Mapping[str, Any], arrays: Mapping[str, np.ndarray]) -> None:
        if self._path and time.monotonic() - self._saved > _WORTH_SECONDS:
            save_bundle(self._path, _FORMAT, _VERSION, meta, arrays)
            self._saved = time.monotonic()
