"""A toy language whose phones are tones, so that a whole recogniser trains in a second."""

import numpy as np
import pytest

from speechrepro.corpus.lexicon import write_lexicon
from speechrepro.corpus.manifest import Utterance, write_corpus
from speechrepro.features.archive import Archive
from speechrepro.features.mfcc import Mfcc
from speechrepro.models.continuous.acoustic import AcousticModel, Acoustics
from speechrepro.models.continuous.bigram import Bigram
from speechrepro.models.continuous.decoder import Decoder, Search

RATE = 16000
TONES = {"AA": 400, "IY": 700, "B": 1100, "D": 1700, "S": 2500}
LEXICON = {
    "ah": [("AA",)],
    "bee": [("B", "IY")],
    "dee": [("D", "IY")],
    "sad": [("S", "AA", "D"), ("S", "IY", "D")],
}


class Toy:
    lexicon, rate = LEXICON, RATE
    front_end = Mfcc(rate=RATE, high_hz=7000, cepstra=6)
    settings = Acoustics(states=30, state_frames=20, gaussians=2, rounds=1)

    @staticmethod
    def say(text, rng, pitch=1.0, jitter=0.0):
        """With `jitter`, each tone strays by about that share, and may be taken for another."""
        parts = [np.zeros(1600)]
        for word in text.split():
            for phone in LEXICON[word][rng.integers(len(LEXICON[word]))]:
                time = np.arange(rng.integers(1000, 1600)) / RATE
                stray = np.exp(rng.normal(0, jitter)) if jitter else 1
                tone = np.sin(2 * np.pi * pitch * stray * TONES[phone] * time)
                parts.append(0.3 * tone * np.linspace(1, 0.2, len(time)))
            parts.append(np.zeros(800 * rng.integers(2)))
        samples = np.concatenate([*parts, np.zeros(1600)])
        return (samples + 0.01 * rng.standard_normal(len(samples))).astype(np.float32)

    def __init__(self, folder):
        rng, recordings = np.random.default_rng(0), []
        for speaker, split in enumerate(["train"] * 4 + ["dev", "test", "test"]):
            pitch = rng.uniform(0.95, 1.05)
            for take in range(8):
                text = " ".join(rng.choice(list(LEXICON), rng.integers(1, 4)))
                row = Utterance(f"s{speaker}-{take}", speaker=f"s{speaker}", text=text, split=split)
                recordings.append((row, self.say(text, rng, pitch)))
        self.folder, self.utterances = folder, write_corpus(folder, recordings, RATE)
        write_lexicon(folder / "lexicon.txt", LEXICON)
        self.train, self.test = self.archive("train"), self.archive("test")
        self.model = AcousticModel.train(self.train, LEXICON, self.settings)[0]
        bigram = Bigram.katz(self.train.texts, LEXICON)
        self.decoder = Decoder(self.model, bigram, Search(weight=5, penalty=3, beam=1000))

    def archive(self, split, front_end=front_end):
        return Archive.extract([u for u in self.utterances if u.split == split], front_end)


@pytest.fixture(scope="session")
def toy(tmp_path_factory):
    return Toy(tmp_path_factory.mktemp("toy"))
