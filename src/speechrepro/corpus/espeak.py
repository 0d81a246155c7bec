"""Synthetic speech from eSpeak NG."""

import ctypes
import multiprocessing
import os
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import espeakng_loader
import numpy as np

from speechrepro.core.errors import InputError

RATE = 22050

# From speak_lib.h.
_SYNCHRONOUS, _CHARACTER_POSITION, _UTF8 = 2, 1, 1
_SPEED, _PITCH = 1, 3
_CALLBACK = ctypes.CFUNCTYPE(
    ctypes.c_int, ctypes.POINTER(ctypes.c_short), ctypes.c_int, ctypes.c_void_p
)


@dataclass(frozen=True)
class Prompt:
    """`voice` is a variant of American English such as m1 or f2; `speed` is in words a minute."""

    text: str
    voice: str
    speed: int = 175
    pitch: int = 50


def synthesise(prompts: Sequence[Prompt]) -> list[np.ndarray]:
    """Speak each prompt, as float32 samples at `RATE`.

    eSpeak carries state from call to call, so only a fresh process gives the same samples again.
    """
    variants = Path(espeakng_loader.get_data_path(), "voices", "!v")
    for voice in {prompt.voice for prompt in prompts}:
        if not (variants / voice).is_file():
            raise InputError(f"eSpeak has no voice {voice!r}; choose one such as m1-m8 or f1-f5")
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        spoken = pool.submit(_speak, prompts).result()
    return [np.frombuffer(data, np.int16) / np.float32(32768) for data in spoken]


def _speak(prompts: Sequence[Prompt]) -> list[bytes]:
    library = ctypes.CDLL(espeakng_loader.get_library_path())
    # eSpeak has 160 bytes for a path. This process is ours alone, so it can go to the data.
    os.chdir(espeakng_loader.get_data_path())
    if library.espeak_Initialize(_SYNCHRONOUS, 0, b".", 0) < 0:
        raise RuntimeError("eSpeak did not start")
    library.espeak_ng_SetRandSeed(ctypes.c_long(1))  # breathy voices are otherwise seeded by time
    chunks: list[bytes] = []

    @_CALLBACK
    def collect(samples: ctypes.c_void_p, count: int, _events: int) -> int:
        chunks.append(ctypes.string_at(samples, 2 * count))
        return 0

    library.espeak_SetSynthCallback(collect)
    spoken = []
    for prompt in prompts:
        text = prompt.text.encode()
        size = ctypes.c_size_t(len(text) + 1)
        if (
            library.espeak_SetVoiceByName(f"en-us+{prompt.voice}".encode())
            or library.espeak_SetParameter(_SPEED, int(prompt.speed), 0)
            or library.espeak_SetParameter(_PITCH, int(prompt.pitch), 0)
            or library.espeak_Synth(text, size, 0, _CHARACTER_POSITION, 0, _UTF8, None, None)
        ):
            raise RuntimeError(f"eSpeak could not speak {prompt}")
        spoken.append(b"".join(chunks))
        chunks.clear()
    return spoken
