"""Our model and features in CMU Sphinx's formats, so that both sides do the same work."""

import shutil
import subprocess
from collections.abc import Sequence
from itertools import product
from pathlib import Path

import numpy as np

from benchmarks.race import NotRunError
from speechrepro.hmm.model import Hmm
from speechrepro.models.continuous.triphones import FIRST, LAST, SILENCE, STATES, Triphones

_FAR = 30
_POSITIONS = {"i": 0, "b": FIRST, "e": LAST, "s": FIRST + LAST}
# The features are read as they are: 39 dimensions, with nothing subtracted or appended.
FEATURES = ["-feat", "1s_c", "-ceplen", "39", "-cmn", "none", "-agc", "none", "-varnorm", "no"]


def program(name: str, package: str) -> str:
    """Debian keeps SphinxTrain's programs off the PATH."""
    hidden = [
        *Path("/usr/lib").glob(f"**/sphinxtrain/{name}"),
        *Path("/usr/libexec").glob(f"sphinxtrain/{name}"),
    ]
    if not (found := shutil.which(name) or next(map(str, hidden), None)):
        raise NotRunError(f"{name} is not installed; it is in the Debian package {package}")
    return found


def run(command: Sequence[str], folder: Path) -> str:
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    if done.returncode:
        raise RuntimeError(f"{command[0]} failed:\n{done.stderr[-2000:]}")
    return done.stdout + done.stderr


def write_features(folder: Path, ids: Sequence[str], features: Sequence[np.ndarray]) -> None:
    (folder / "ids").write_text("".join(f"{name}\n" for name in ids))
    for name, x in zip(ids, features, strict=True):
        (folder / f"{name}.mfc").write_bytes(np.int32(x.size).tobytes() + x.astype("f4").tobytes())


def write_model(folder: Path, triphones: Triphones, hmm: Hmm) -> None:
    """Sphinx ties transitions by phone, so `hmm` must have the same ones in every state."""
    names = ["SIL", *triphones.phones[1:]]
    phones = sorted(range(len(names)), key=names.__getitem__)
    # Sphinx wants states of its own for each phone without a context. They come first.
    plain = [pdf for p in phones for pdf in triphones.pdfs(SILENCE, p, SILENCE, 0)]
    rows = []
    for i, p in enumerate(phones):
        kind = "filler" if p == SILENCE else "n/a"
        rows.append(f"{names[p]} - - - {kind} {i} {3 * i} {3 * i + 1} {3 * i + 2} N")
    needed = set()
    for _, word in triphones.spellings():
        for i, p in enumerate(word):
            position = FIRST * (i == 0) + LAST * (i == len(word) - 1)
            lefts, rights = word[i - 1 : i] or phones, word[i + 1 : i + 2] or phones
            needed |= {(p, left, right, position) for left, right in product(lefts, rights)}
    for p, left, right, (code, position) in product(
        phones, phones, phones, sorted(_POSITIONS.items())
    ):
        if (p, left, right, position) in needed:
            before = triphones.edge(left) if position & FIRST else left
            after = triphones.edge(right) if position & LAST else right
            states = " ".join(
                str(len(plain) + s) for s in triphones.pdfs(before, p, after, position)
            )
            rows.append(
                f"{names[p]} {names[left]} {names[right]} {code} n/a {phones.index(p)} {states} N"
            )

    mixtures = hmm.mixtures
    pdfs, size = np.r_[plain, np.arange(len(mixtures))], np.diff(mixtures.first).max()
    counts = {
        "n_base": len(phones),
        "n_tri": len(rows) - len(phones),
        "n_state_map": (STATES + 1) * len(rows),
        "n_tied_state": len(pdfs),
        "n_tied_ci_state": len(plain),
        "n_tied_tmat": len(phones),
    }
    header = ["0.3", *(f"{value} {name}" for name, value in counts.items())]
    (folder / "mdef").write_text("\n".join([*header, *rows, ""]))

    # A mixture with fewer Gaussians is padded with weightless ones. They lie far away, since Sphinx
    # takes the best few of a mixture before it looks at their weights.
    slots = mixtures.first[pdfs, None] + np.arange(size)
    gaussians = np.minimum(slots, mixtures.first[pdfs + 1, None] - 1)
    shape = len(pdfs), 1, size
    means = mixtures.mean[gaussians] + _FAR * (slots != gaussians)[..., None]
    _write_array(folder / "means", (*shape, 39), means)
    _write_array(folder / "variances", (*shape, 39), mixtures.variance[gaussians])
    _write_array(
        folder / "mixture_weights", shape, mixtures.weight[gaussians] * (slots == gaussians)
    )
    stay, leave = hmm.probability[:2]
    moves = np.tile(stay * np.eye(3, 4) + leave * np.eye(3, 4, 1), (len(phones), 1, 1))
    _write_array(folder / "transition_matrices", moves.shape, moves)

    entries = (
        f"{word.upper()}{f'({i + 1})' * (i > 0)} {' '.join(way)}\n"
        for word in triphones.words
        for i, way in enumerate(triphones.lexicon[word])
    )
    (folder / "dict").write_text("".join(entries))
    (folder / "noisedict").write_text("<s> SIL\n</s> SIL\n<sil> SIL\n")


def _write_array(path: Path, shape: Sequence[int], values: np.ndarray) -> None:
    sizes = np.array([0x11223344, *shape, values.size], np.int32)
    path.write_bytes(
        b"s3\nversion 1.0\n  endhdr\n" + sizes.tobytes() + values.astype("f4").tobytes()
    )
