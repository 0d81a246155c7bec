"""Recipes for the corpora of continuous speech, in which no speaker is in two splits.

A recipe may add a seed corpus. Without one, half the training speakers stand in for it.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, NonNegativeInt, PositiveInt, model_validator

from speechrepro.audio.read import resample
from speechrepro.core.files import write_json, write_text
from speechrepro.core.parallel import rng_for
from speechrepro.core.settings import Settings
from speechrepro.corpus import an4, espeak, sources, speechocean
from speechrepro.corpus.about import About
from speechrepro.corpus.lexicon import cmudict, write_lexicon
from speechrepro.corpus.manifest import SPLITS, Utterance, write_corpus
from speechrepro.corpus.own import Own
from speechrepro.studies.common.synthetic import in_white_noise, require_distinct, varied
from speechrepro.studies.continuous.seed import add_librispeech

_RATE = 16000
_REPEATED = "a speaker of an earlier split reads the same text"
_DIGITS = "zero one two three four five six seven eight nine"
_TENS = "twenty thirty forty fifty sixty seventy eighty ninety"
_TEENS = "thirteen fourteen fifteen sixteen seventeen eighteen nineteen"
_LETTERS = "b c d e f g j k l m n p s t v x"
# A sentence takes one word from each slot of a pattern. Like AN4's, many of the words rhyme.
_PATTERNS = [
    ["enter erase repeat", _LETTERS, _LETTERS, _LETTERS, _DIGITS],
    ["enter erase", _TENS, _DIGITS, _TEENS],
    [_LETTERS, _LETTERS, _LETTERS, _LETTERS],
    ["code", _DIGITS, _DIGITS, _TENS],
]


class An4(Settings):
    """AN4, with its own dictionary, and its flat language model as ``flat.arpa``."""

    recipe: Literal["an4"]
    dev_every: int = Field(6, ge=2)  # one training speaker in this many is held out
    seed_minutes: NonNegativeInt = 60  # of LibriSpeech

    def prepare(self, folder: Path, downloads: Path) -> About:
        files = sources.fetch(sources.AN4, downloads)
        recordings = list(an4.recordings(files))
        speakers = sorted({u.speaker for u, _ in recordings if u.split == "train"})
        dev = speakers[self.dev_every // 2 :: self.dev_every]
        marked = ((replace(u, split="dev") if u.speaker in dev else u, x) for u, x in recordings)
        utterances = write_corpus(folder, marked, an4.RATE)
        write_text(folder / "lexicon.txt", files["etc/an4.dic"].decode())
        write_text(folder / "flat.arpa", files["etc/an4.lm"].decode())
        description = (
            "Spelt words, numbers and dates from Carnegie Mellon University's AN4 (BSD-style "
            f"terms): {_sizes(utterances)}. The test set is the official one."
        )
        return add_librispeech(folder, About("AN4", description), self.seed_minutes, downloads)


class Speechocean(Settings):
    """No text is in two splits. ``groups.json`` says who is a child."""

    recipe: Literal["speechocean"]
    dev_every: int = Field(5, ge=2)
    seed_minutes: NonNegativeInt = 60

    def prepare(self, folder: Path, downloads: Path) -> About:
        sentences, lexicon = speechocean.load(downloads)
        speakers = sorted({s.speaker for s in sentences if s.split == "train"})
        dev = speakers[self.dev_every // 2 :: self.dev_every]
        sentences = [replace(s, split="dev") if s.speaker in dev else s for s in sentences]
        skipped, heard = dict[str, str](), set[str]()
        for split in SPLITS:
            own = [s for s in sentences if s.split == split]
            skipped |= {s.id: _REPEATED for s in own if s.text in heard}
            heard |= {s.text for s in own}
        rows = (
            (Utterance(s.id, speaker=s.speaker, text=s.text, split=s.split), s.samples())
            for s in sentences
            if s.id not in skipped
        )
        utterances = write_corpus(folder, rows, speechocean.RATE)
        words = {word for u in utterances for word in u.text.split()}
        write_lexicon(folder / "lexicon.txt", {w: lexicon[w] for w in words} | cmudict(words))
        ages = {s.speaker: "children" if s.child else "adults" for s in sentences}
        write_json(folder / "groups.json", ages)
        description = (
            f"English sentences read by children and adults who speak Mandarin, from "
            f"{speechocean.CREDIT}: {_sizes(utterances)}. The test is the official one. "
            f"{len(skipped)} dev and test sentences are left out, as an earlier split has their "
            "text."
        )
        about = About("speechocean762", description, skipped=skipped)
        return add_librispeech(folder, about, self.seed_minutes, downloads)


class Espeak(Settings):
    """Synthetic sentences, each at a random speed, pitch and noise level."""

    recipe: Literal["espeak"]
    seed: NonNegativeInt
    sentences: PositiveInt  # for each voice
    train: list[str] = Field(min_length=2)
    dev: list[str] = Field(min_length=1)
    test: list[str] = Field(min_length=1)

    @model_validator(mode="after")
    def _unseen_voices(self) -> Self:
        require_distinct(self.train, self.dev, self.test)
        return self

    def prepare(self, folder: Path, downloads: Path) -> About:
        rng = np.random.default_rng(self.seed)
        utterances, prompts = [], []
        for split, voices in zip(SPLITS, (self.train, self.dev, self.test), strict=True):
            for voice, index in ((v, i) for v in voices for i in range(self.sentences)):
                pattern = _PATTERNS[rng.integers(len(_PATTERNS))]
                text = " ".join(rng.choice(slot.split()) for slot in pattern)
                name = f"{voice}-{index:03}"
                utterances.append(Utterance(name, speaker=voice, text=text, split=split))
                prompts.append(varied(text, voice, rng))

        def record(utterance: Utterance, spoken: np.ndarray) -> tuple[Utterance, np.ndarray]:
            speech, rng = resample(spoken, espeak.RATE, _RATE), rng_for(self.seed, utterance.id)
            return utterance, in_white_noise(speech, (800, 2400), (0, 25), rng)

        write_corpus(folder, map(record, utterances, espeak.synthesise(prompts)), _RATE)
        words = {word for pattern in _PATTERNS for slot in pattern for word in slot.split()}
        write_lexicon(folder / "lexicon.txt", cmudict(words))
        description = (
            "Synthetic speech from eSpeak NG, in white noise: commands, letters and numbers in "
            f"{_sizes(utterances)}. No dev or test voice is heard in training."
        )
        return About("eSpeak sentences", description, synthetic=True)


class OwnSentences(Own):
    seed_minutes: NonNegativeInt = 0  # of LibriSpeech, which suits English in ARPAbet

    def prepare(self, folder: Path, downloads: Path) -> About:
        about = super().prepare(folder, downloads)
        return add_librispeech(folder, about, self.seed_minutes, downloads)


Recipe = Annotated[An4 | Speechocean | Espeak | OwnSentences, Field(discriminator="recipe")]


def _sizes(utterances: Sequence[Utterance]) -> str:
    count = Counter(u.split for u in utterances)
    speakers = Counter(split for split, _ in {(u.split, u.speaker) for u in utterances})
    return (
        f"{count['train']:,} training, {count['dev']:,} dev and {count['test']:,} test sentences, "
        f"by {speakers['train']}, {speakers['dev']} and {speakers['test']} speakers"
    )
