"""The open corpora: downloaded or read from a mirror, and always verified."""

import hashlib
import io
import lzma
import os
import re
import shutil
import tarfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from filelock import FileLock

from speechrepro.core.errors import InputError
from speechrepro.core.files import atomic
from speechrepro.core.parallel import say
from speechrepro.corpus.download import download_commit, download_file

FETCHED: dict[str, str] = {}  # the digest of each archive that this process has asked for

_OPENSLR = "https://www.openslr.org/resources"
_CHAPTERS = r"/\d+/\d+/\d+-\d+(-\d{4}\.flac|\.trans\.txt)"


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
    megabytes: int = 1
    openslr: str = ""  # its makers' archive, which is tried first
    folder: str = ""  # of the commit, that the paths start in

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
    megabytes=85,
)
AN4 = Source(
    "an4.tar.xz",
    "https://github.com/cmusphinx/an4",
    "b567d132f43304e70a2b2eca6077f22255311812",
    r"LICENSE|wav/.+\.wav|etc/an4(\.(dic|filler|lm|phone)|_(train|test)\.(fileids|transcription))",
    "a53cbb59e20b13f878d308932f7c35b27c0ae98d1f371790a7b8a018bb609a19",
    megabytes=60,
)
FSDD = Source(
    "fsdd.tar.xz",
    "https://github.com/Jakobovski/free-spoken-digit-dataset",
    "26eb9aaf76e81b692f806f9140c2d2777410d7a1",
    r"recordings/[^/]+\.wav",
    "04e1baae96c6a26e39c623f2b01d0182ddae627ba0ac02a3cdc17ba2af99fd9b",
    megabytes=15,
)
COMMANDS = Source(
    "commands.tar.xz",
    "https://github.com/thegtagamer/PICO-tinyML-benchmark",
    "c66f6b0d78fe9218f6de9d07189691cfae077bee",
    r"MLTK_keyworkSpotting/dataset/(LICENSE|(no|go|yes)/[^/]+\.wav)",
    "2f3e2df56098671cf6e64fba810a26cbd2a44b6afd56c0cf2151da611dc8cc79",
    megabytes=25,
)
LIBRISPEECH = Source(
    "librispeech.tar",
    "https://github.com/zhangrui0712/Voice-Age",
    "c13f844098b754edb9c60b8deb1aa586bc461d8a",
    "LibriSpeech/train-clean-5" + _CHAPTERS,
    "6620ccde55e7fa75a2d62f45dfa06dd1c78107285b1b9ec6a08db3cf4e665984",
    megabytes=340,
    openslr="31/train-clean-5",
)
DEV_CLEAN = Source(
    "librispeech-dev-clean.tar",
    "https://github.com/marpam/GenderClassification",
    "adb639e87235b89b42f7f9adc805d6d3a24390ca",
    "LibriSpeech/dev-clean" + _CHAPTERS,
    "3e950939f55bc58671aafc49952884955c797e8ee258249ed0cccce0ca7497bb",
    megabytes=350,
    openslr="12/dev-clean",
)
TEST_CLEAN = Source(
    "librispeech-test-clean.tar",
    "https://github.com/hooria-malik/speech-preprocessing-librispeech",
    "641b5501ba98efc434178d73871d2a85388fbfa0",
    "LibriSpeech/test-clean" + _CHAPTERS,
    "20dc9164550392405052eede2e98526a83751eb54fc1b7403bcdc110bc71c097",
    megabytes=360,
    openslr="12/test-clean",
    folder="test-clean/",
)
ARABIC = Source(
    "arabic.tar",
    "https://github.com/abdulkaderghandoura/arabic-speech-commands-dataset",
    "72f3438212ff6cf8fbe5ae8068361840646429bd",
    r"LICENSE|README\.md|images/keywords\.jpg|background_noise/(boiler|washing_machine)\.wav"
    r"|dataset/[a-z ]+/\d{8}_NO_\d\d\.wav",
    "87ac3289bc6e9e5da204db9685f36f8dee9d5b458763fc19fbbc969bee62074f",
    megabytes=390,
)
SPEECHOCEAN = Source(
    "speechocean.tar",
    "https://github.com/jimbozhang/speechocean762",
    "613968e3b0b789fc33936fb5eba1973176ba7d11",
    r"README\.md|WAVE/SPEAKER\d+/\d+\.WAV|resource/lexicon\.txt"
    r"|(train|test)/(text|utt2spk|spk2age|spk2gender|wav\.scp)",
    "e6a416a420a85f267a1e9fce436452e3df64f2582386eb9f3364b77bedf7ce29",
    megabytes=690,
)
CALLS = Source(
    "calls.tar",
    "https://github.com/wake-up-word/wuw-corpus-ii",
    "edd16fe0e8c861daef05e6778016764e20b3d628",
    r"LICENSE\.md|data\.json|calls/\d+/WUWII\d+_0(0[1-9]|10)\.ulaw",
    "9ef6a33fe52f988714aec281cdaf0151c6e6f102e544f72825f388bc7df30a54",
    megabytes=100,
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

    A part of LibriSpeech comes from the folder ``SPEECHREPRO_LIBRISPEECH``, if that has it. The
    rest comes from ``SPEECHREPRO_MIRROR`` if that is set. Otherwise it is downloaded once and kept
    in `downloads`, which can then serve as another machine's mirror.
    """
    FETCHED[source.archive] = source.digest
    if source.openslr and (part := _own_copy(source)):
        return _read_folder(source, part)
    if mirror := os.environ.get("SPEECHREPRO_MIRROR"):
        with _advice(
            f"point SPEECHREPRO_MIRROR at a directory with an intact {source.archive}, or unset "
            "it to download the corpus"
        ):
            return _read_archive(source, Path(mirror) / source.archive)
    kept, partial = downloads / source.archive, downloads / f".{source.archive}.download"
    downloads.mkdir(parents=True, exist_ok=True)
    with FileLock(downloads / f".{source.archive}.lock"):  # two studies may want it at once
        if kept.exists():
            try:
                return _read_archive(source, kept)
            except InputError:
                say(f"{kept} is damaged, so it is fetched again")
        partial.mkdir(exist_ok=True)
        with _advice(
            "connect to the internet and run again, which goes on where this stopped; or set "
            f"SPEECHREPRO_MIRROR to a directory that holds {source.archive}. The demo suite needs "
            "neither"
        ):
            files = _from_openslr(source, partial) or _from_git(source, partial)
        with atomic(kept) as scratch:
            _write_archive(scratch, files)
        shutil.rmtree(partial)
    return files


@contextmanager
def _advice(text: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{error}; {text}") from None


def _own_copy(source: Source) -> Path | None:
    if not (named := os.environ.get("SPEECHREPRO_LIBRISPEECH")):
        return None
    if not (folder := Path(named).expanduser()).is_dir():
        raise InputError(f"SPEECHREPRO_LIBRISPEECH is {named}, which is no folder; correct it")
    name = source.openslr.partition("/")[2]
    for part in folder / name, folder / "LibriSpeech" / name:
        if part.is_dir():
            return part
    say(f"{folder} has no folder {name}, so that part is taken from elsewhere")
    return None


def _read_folder(source: Source, part: Path) -> dict[str, bytes]:
    paths = {f"LibriSpeech/{p.relative_to(part.parent).as_posix()}": p for p in part.glob("*/*/*")}
    with _advice("unpack it again from its archive, or unset SPEECHREPRO_LIBRISPEECH"):
        try:
            files = {name: path.read_bytes() for name, path in paths.items() if source.wants(name)}
        except OSError as error:
            raise InputError(f"{error.filename}: {error.strerror}") from None
        return _verified(source, files, part)


def _from_openslr(source: Source, partial: Path) -> dict[str, bytes]:
    """Nothing, if the corpus is not there or cannot be had whole."""
    if not source.openslr:
        return {}
    url = (
        f"{(os.environ.get('SPEECHREPRO_OPENSLR') or _OPENSLR).rstrip('/')}/{source.openslr}.tar.gz"
    )
    say(f"Fetching {url}, about {source.megabytes} MB")
    try:
        download_file(url, packed := partial / url.rpartition("/")[2])
        with _dropped_if_refused(packed):
            return _read_archive(source, packed)
    except InputError as error:
        say(f"warning: {error}; trying the pinned copy")
        return {}


def _from_git(source: Source, partial: Path) -> dict[str, bytes]:
    def wants(path: str) -> bool:
        return path.startswith(source.folder) and source.wants(path.removeprefix(source.folder))

    say(f"Fetching {source.url} at {source.commit[:12]}, about {source.megabytes} MB")
    files = download_commit(source.url, source.commit, wants, store := partial / "git")
    with _dropped_if_refused(store):
        named = {path.removeprefix(source.folder): data for path, data in files.items()}
        return _verified(source, named, source.url)


@contextmanager
def _dropped_if_refused(path: Path) -> Iterator[None]:
    """So that the next try does not resume a damaged download."""
    try:
        yield
    except InputError:
        shutil.rmtree(path) if path.is_dir() else path.unlink()
        raise


def _verified(source: Source, files: dict[str, bytes], origin: object) -> dict[str, bytes]:
    if (found := digest(files)) != source.digest:
        raise InputError(
            f"{origin}: the {len(files)} files have digest {found}, expected {source.digest}"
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
    except (OSError, EOFError, tarfile.TarError, lzma.LZMAError, zlib.error) as error:
        cause = getattr(error, "strerror", None) or "not an intact tar archive"
        raise InputError(f"{path}: {cause}") from None
    return _verified(source, files, path)


def _write_archive(path: Path, files: Mapping[str, bytes]) -> None:
    with tarfile.open(path, "w:xz") if path.suffix == ".xz" else tarfile.open(path, "w") as archive:
        for name, data in files.items():
            member = tarfile.TarInfo(name)
            member.size = len(data)
            archive.addfile(member, io.BytesIO(data))
