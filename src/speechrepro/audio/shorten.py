"""SPHERE compressed with shorten, which many LDC corpora use and libsndfile cannot decode."""

import shlex
import shutil
import subprocess
import tempfile
from pathlib import Path

from speechrepro.audio.damage import Content
from speechrepro.core.errors import InputError

_SPH2PIPE = ["sph2pipe", "-f", "wav", "-p"]
_FFMPEG = ["ffmpeg", "-nostdin", "-v", "error", "-xerror", "-f", "nistsphere", "-i"]


def is_shortened(content: Content) -> bool:
    return content[:7] == b"NIST_1A" and b"embedded-shorten" in content[:1024]


def unshorten(content: Content, path: Path) -> bytes:
    """The recording as a WAV. ffmpeg decodes only linear samples, and sph2pipe also mu-law."""
    commands = [_SPH2PIPE] if b"law,embedded" in content[:1024] else [_SPH2PIPE, _FFMPEG]
    command = next((command for command in commands if shutil.which(command[0])), None)
    if command is None:
        names = " or ".join(command[0] for command in commands)
        example = shlex.join([*_SPH2PIPE, str(path), f"{path.with_suffix('')}.pcm.wav"])
        raise InputError(f"is SPHERE compressed with shorten; install {names}, or run: {example}")
    with tempfile.TemporaryDirectory() as folder:
        source, wav = Path(folder, "source.sph"), Path(folder, "decoded.wav")
        source.write_bytes(content)
        done = subprocess.run(
            [*command, source, wav], capture_output=True, text=True, errors="replace"
        )
        if done.returncode or not wav.exists():
            cause = done.stderr.strip().partition("\n")[0]
            remedy = "copy it again" if command is _SPH2PIPE else "try sph2pipe instead"
            raise InputError(f"{command[0]} cannot decode it ({cause}); {remedy}")
        return wav.read_bytes()
