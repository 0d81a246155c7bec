"""The open corpora: fetched by pinned commit or read from a mirror, and always verified."""

import hashlib
import io
import lzma
import os
import re
import subprocess
import tarfile
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from filelock import FileLock

from speechrepro.core.errors import InputError
from speechrepro.core.files import atomic
from speechrepro.core.parallel import say

_CONNECT_SECONDS = 15


@dataclass(frozen=True)
class Source:
    """The files of a git commit whose paths match `pattern`.

    `buckets` thins out the MP3 files: one is kept if the SHA-256 of its name starts with one of
    these digits.
    """

    archive: str
    url: str
    commit: str
    pattern: str
    digest: str
    buckets: str = "0123456789abcdef"

    def wants(self, path: str) -> bool:
        kept = not path.endswith(".mp3") or bucket(path) in self.buckets
        return kept and re.fullmatch(self.pattern, path) is not None


WORDS = Source(
    "words.tar",
    "https://github.com/mcyph/help_pronounce",
    "8b865b59a73f4b2309b2d44e450076f3847b8c9e",
    r"help_pronounce/data/sound/eng-wcp-us/(index\.tags\.txt|[^/]+/En-us-[a-z]+\.mp3)",
    "9fefcae63ce21ae0caf9ce547e88c4c8090cd4cc68cccd3f26b2d444cb9b978b",
    buckets="0123456789ab",
)
AN4 = Source(
    "an4.tar.xz",
    "https://github.com/cmusphinx/an4",
    "b567d132f43304e70a2b2eca6077f22255311812",
    r"LICENSE|wav/.+\.wav|etc/an4(\.(dic|filler|lm|phone)|_(train|test)\.(fileids|transcription))",
    "a53cbb59e20b13f878d308932f7c35b27c0ae98d1f371790a7b8a018bb609a19",
)
FSDD = Source(
    "fsdd.tar.xz",
    "https://github.com/Jakobovski/free-spoken-digit-dataset",
    "26eb9aaf76e81b692f806f9140c2d2777410d7a1",
    r"recordings/[^/]+\.wav",
    "04e1baae96c6a26e39c623f2b01d0182ddae627ba0ac02a3cdc17ba2af99fd9b",
)
COMMANDS = Source(
    "commands.tar.xz",
    "https://github.com/thegtagamer/PICO-tinyML-benchmark",
    "c66f6b0d78fe9218f6de9d07189691cfae077bee",
    r"MLTK_keyworkSpotting/dataset/(LICENSE|(no|go|yes)/[^/]+\.wav)",
    "2f3e2df56098671cf6e64fba810a26cbd2a44b6afd56c0cf2151da611dc8cc79",
)
LIBRISPEECH = Source(
    "librispeech.tar",
    "https://github.com/zhangrui0712/Voice-Age",
    "c13f844098b754edb9c60b8deb1aa586bc461d8a",
    r"LibriSpeech/(LICENSE\.TXT|SPEAKERS\.TXT|train-clean-5/.+\.(flac|trans\.txt))",
    "18b497c68e176900b581424390cc7966494068fb6a798ec2aa596606f66f50d5",
)
CALLS = Source(
    "calls.tar",
    "https://github.com/wake-up-word/wuw-corpus-ii",
    "edd16fe0e8c861daef05e6778016764e20b3d628",
    r"LICENSE\.md|data\.json|calls/\d+/WUWII\d+_0(0[1-9]|10)\.ulaw",
    "9ef6a33fe52f988714aec281cdaf0151c6e6f102e544f72825f388bc7df30a54",
)
NOISE = Source(
    "noise.tar",
    "https://github.com/rafaelmardojai/blanket",
    "8b1c27aedde1d6ad8053ce5ad351a2924bcdb766",
    r"SOUNDS_LICENSING\.md|data/resources/sounds/(city|coffee-shop|train|wind)\.ogg",
    "99e4ef3a33e27a695cf004e5a556ad78ed1f3767616a25a2f561ba6f2d08ea34",
)


def bucket(path: str) -> str:
    """The first hex digit of the SHA-256 of a file's name."""
    return hashlib.sha256(PurePosixPath(path).name.encode()).hexdigest()[0]


def digest(files: Mapping[str, bytes]) -> str:
    """The SHA-256 of the lines ``<sha256 of file>  <path>``, sorted by path."""
    lines = (f"{hashlib.sha256(files[path]).hexdigest()}  {path}\n" for path in sorted(files))
    return hashlib.sha256("".join(lines).encode()).hexdigest()


def fetch(source: Source, downloads: Path) -> dict[str, bytes]:
    """The content of each file, by its upstream path, in order of path.

    It comes from ``SPEECHREPRO_MIRROR`` if that is set. Otherwise it is downloaded once and kept
    in `downloads`, which can then serve as another machine's mirror.
    """
    if mirror := os.environ.get("SPEECHREPRO_MIRROR"):
        return _read_archive(source, Path(mirror) / source.archive)
    kept = downloads / source.archive
    downloads.mkdir(parents=True, exist_ok=True)
    with FileLock(downloads / f".{source.archive}.lock"):  # two studies may want it at once
        if kept.exists():
            try:
                return _read_archive(source, kept)
            except InputError:
                say(f"{kept} is damaged, so it is fetched again")
        files = _verified(source, _download(source), source.url)
        with atomic(kept) as scratch:
            _write_archive(scratch, files)
    return files


def _verified(source: Source, files: dict[str, bytes], origin: object) -> dict[str, bytes]:
    if (found := digest(files)) != source.digest:
        raise InputError(
            f"{origin}: the {len(files)} files have digest {found}, expected {source.digest}; "
            f"point SPEECHREPRO_MIRROR at a directory with an intact {source.archive}"
        )
    return dict(sorted(files.items()))


def _read_archive(source: Source, path: Path) -> dict[str, bytes]:
    files = {}
    try:
        with tarfile.open(path) as archive:
            for member in archive:
                name = member.name.removeprefix("./")
                if member.isfile() and source.wants(name) and (file := archive.extractfile(member)):
                    files[name] = file.read()
    except (OSError, EOFError, tarfile.TarError, lzma.LZMAError) as error:
        raise InputError(
            f"{path}: {getattr(error, 'strerror', None) or 'not an intact tar archive'}; point "
            f"SPEECHREPRO_MIRROR at a directory that holds {source.archive}, or unset it to "
            "download the corpus"
        ) from None
    return _verified(source, files, path)


def _write_archive(path: Path, files: Mapping[str, bytes]) -> None:
    with tarfile.open(path, "w:xz") if path.suffix == ".xz" else tarfile.open(path, "w") as archive:
        for name, data in files.items():
            member = tarfile.TarInfo(name)
            member.size = len(data)
            archive.addfile(member, io.BytesIO(data))


def _download(source: Source) -> dict[str, bytes]:
    """A shallow, blob-less, sparse checkout, which transfers the wanted files alone."""
    say(f"Fetching {source.url} at {source.commit[:12]}")
    # A git hook or `dvc exp run` may have aimed these at the project's own repository.
    local = ("GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE")
    environment = {name: value for name, value in os.environ.items() if name not in local}
    environment |= {
        "GIT_DEFAULT_HASH": "sha1",  # that of the commits we pin, whatever the user prefers
        "GIT_TERMINAL_PROMPT": "0",
        "GIT_HTTP_LOW_SPEED_LIMIT": "1",
        "GIT_HTTP_LOW_SPEED_TIME": "120",
    }
    with tempfile.TemporaryDirectory() as folder:

        def git(*words: str, timeout: float | None = None) -> str:
            try:
                return subprocess.run(
                    ["git", "-C", folder, *words],
                    env=environment,
                    capture_output=True,
                    text=True,
                    errors="replace",
                    check=True,
                    timeout=timeout,
                ).stdout
            except subprocess.CalledProcessError as error:
                cause = error.stderr.strip().partition("\n")[0]
            except (OSError, subprocess.TimeoutExpired) as error:
                cause = str(error)
            raise InputError(
                f"cannot fetch {source.url} ({cause}). Connect to the internet, or set "
                f"SPEECHREPRO_MIRROR to a directory that holds {source.archive}. The demo suite "
                "needs neither."
            )

        git("init", "--quiet")
        git("remote", "add", "origin", source.url)
        git("ls-remote", "origin", "HEAD", timeout=_CONNECT_SECONDS)
        git("fetch", "--quiet", "--depth=1", "--filter=blob:none", "origin", source.commit)
        listed = git("ls-tree", "-rz", "--name-only", source.commit).split("\0")
        paths = [path for path in listed if source.wants(path)]
        info = Path(folder, ".git", "info")
        info.mkdir(exist_ok=True)
        (info / "sparse-checkout").write_text("".join(f"/{path}\n" for path in paths))
        (info / "attributes").write_text("* -text -filter -ident\n")  # keep every byte as it is
        sparse = ("-c", "core.sparseCheckout=true", "-c", "core.sparseCheckoutCone=false")
        git(*sparse, "checkout", "--quiet", source.commit)
        return {path: Path(folder, path).read_bytes() for path in paths}
