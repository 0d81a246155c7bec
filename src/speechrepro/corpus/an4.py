"""AN4: spelt words, numbers and dates, recorded at Carnegie Mellon University in 1991."""

from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np

from speechrepro.audio.read import read_audio
from speechrepro.corpus.manifest import Utterance

RATE = 16000


def recordings(files: Mapping[str, bytes]) -> Iterator[tuple[Utterance, np.ndarray]]:
    """The 948 training and 130 test utterances, with samples at `RATE` and lower-case text.

    `files` comes from ``sources.fetch(sources.AN4, downloads)``.
    """
    for split in ("train", "test"):
        names = files[f"etc/an4_{split}.fileids"].decode().split()
        lines = files[f"etc/an4_{split}.transcription"].decode().splitlines()
        for name, line in zip(names, lines, strict=True):
            _, speaker, utterance = name.split("/")
            words = [w for w in line.rpartition("(")[0].lower().split() if not w.startswith("<")]
            path = f"wav/{name}.wav"
            samples, _ = read_audio(Path(path), data=files[path])
            yield Utterance(utterance, speaker=speaker, text=" ".join(words), split=split), samples
