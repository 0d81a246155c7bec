"""speechocean762: English sentences read by 250 speakers of Mandarin, half of them children."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from speechrepro.audio.read import read_audio, resample
from speechrepro.corpus import sources
from speechrepro.corpus.lexicon import Lexicon, of_lines

RATE = 16000
CREDIT = "speechocean762 (Zhang et al., Interspeech 2021; free for any use, by its README)"
_ADULT = 18  # years; its children are 6 to 15


@dataclass(frozen=True, eq=False)
class Sentence:
    id: str
    speaker: str
    text: str  # in lower case
    split: str  # train or test
    child: bool
    wav: bytes

    def samples(self) -> np.ndarray:
        return resample(*read_audio(Path(f"{self.id}.wav"), data=self.wav), RATE)


def load(downloads: Path) -> tuple[list[Sentence], Lexicon]:
    """The sentences that its Kaldi directories list, and its lexicon."""
    files, sentences = sources.fetch(sources.SPEECHOCEAN, downloads), []
    for split in "train", "test":
        paths, texts, speakers, ages = (
            dict(line.split(None, 1) for line in files[f"{split}/{name}"].decode().splitlines())
            for name in ("wav.scp", "text", "utt2spk", "spk2age")
        )
        for name, path in sorted(paths.items()):
            child = int(ages[speakers[name]]) < _ADULT
            text = " ".join(texts[name].lower().split())
            sentences.append(Sentence(name, speakers[name], text, split, child, files[path]))
    return sentences, of_lines(files["resource/lexicon.txt"].decode().splitlines())
