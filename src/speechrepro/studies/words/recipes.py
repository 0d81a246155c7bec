"""Recipes for the isolated-word corpora, in which no word is in two splits."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, NonNegativeInt, PositiveInt, model_validator

from speechrepro.audio.channel import TELEPHONE_RATE, telephone
from speechrepro.audio.read import read_audio
from speechrepro.core.errors import InputError
from speechrepro.core.parallel import parallel_map, rng_for
from speechrepro.core.settings import Settings
from speechrepro.corpus import espeak, sources
from speechrepro.corpus.about import About
from speechrepro.corpus.lexicon import cmudict, write_lexicon
from speechrepro.corpus.manifest import SPLITS, Utterance, read_manifest, write_corpus
from speechrepro.corpus.own import Own
from speechrepro.studies.common.synthetic import in_white_noise, varied
from speechrepro.studies.words.cut_words import LibriSpeech


class Commons(Settings):
    """Dvortygirl's pronunciations from Wikimedia Commons, through a telephone channel."""

    recipe: Literal["commons"]
    # Keep one recording in this many, for a quick run.
    every: PositiveInt = 1

    def prepare(self, folder: Path, downloads: Path) -> About:
        files = sources.fetch(sources.WORDS, downloads)
        clips = [path for path in files if path.endswith(".mp3")][:: self.every]
        paths = {Path(path).stem.removeprefix("En-us-"): path for path in clips}
        lexicon = cmudict(paths)
        skipped = {word: "not in CMUdict" for word in paths if word not in lexicon}

        def decode(word: str) -> np.ndarray | None:
            try:
                samples = telephone(*read_audio(Path(paths[word]), data=files[paths[word]]))
            except InputError:
                return None
            return samples if len(samples) >= TELEPHONE_RATE // 20 else None

        def recordings() -> Iterator[tuple[Utterance, np.ndarray]]:
            words = sorted(lexicon)
            for word, samples in zip(words, parallel_map(decode, words, "Decoding"), strict=True):
                if samples is None:
                    skipped[word] = "the recording is empty"
                    continue
                digit = sources.bucket(paths[word])
                split = "test" if digit < "5" else "dev" if digit == "5" else "train"
                yield Utterance(word, speaker="dvortygirl", text=word, split=split), samples

        utterances = write_corpus(folder, recordings(), TELEPHONE_RATE)
        write_lexicon(folder / "lexicon.txt", {u.text: lexicon[u.text] for u in utterances})
        description = (
            "Isolated words recorded by Dvortygirl for Wikimedia Commons (CC BY-SA), brought to "
            f"the telephone band: {_sizes(utterances)}. Unlike PHONEBOOK, this is one speaker."
        )
        return About("Commons words", description, skipped=skipped)


class Voices(Settings):
    words: PositiveInt
    voices: list[str] = Field(min_length=1)


class Espeak(Settings):
    """Synthetic words from CMUdict, each at a random speed, pitch and noise level."""

    recipe: Literal["espeak"]
    seed: NonNegativeInt
    train: Voices
    dev: Voices
    test: Voices
    # Words that are in the lexicon but never said, to fill large test lexicons.
    distractors: NonNegativeInt = 0

    @model_validator(mode="after")
    def _unseen_voices(self) -> Self:
        if shared := set(self.train.voices) & {*self.dev.voices, *self.test.voices}:
            raise ValueError(f"voice {min(shared)} is in train, so it cannot be in dev or test")
        return self

    def prepare(self, folder: Path, downloads: Path) -> About:
        lexicon = cmudict()
        # CMUdict is full of names, which eSpeak says in its own way. Names have no -ing form.
        pool = [
            w
            for w in lexicon
            if w.isalpha() and 3 <= len(w) <= 7 and f"{w.removesuffix('e')}ing" in lexicon
        ]
        wanted = self.train.words + self.dev.words + self.test.words + self.distractors
        if wanted > len(pool):
            raise InputError(
                f"the espeak recipe has {len(pool)} words, not {wanted}; ask for fewer"
            )
        rng = np.random.default_rng(self.seed)
        words = iter(rng.permutation(pool).tolist())
        utterances, prompts = [], []
        for split, part in zip(SPLITS, (self.train, self.dev, self.test), strict=True):
            for index in range(part.words):
                word, voice = next(words), part.voices[index % len(part.voices)]
                utterances.append(Utterance(word, speaker=voice, text=word, split=split))
                prompts.append(varied(word, voice, rng, speeds=(130, 190)))

        def record(utterance: Utterance, spoken: np.ndarray) -> tuple[Utterance, np.ndarray]:
            speech, rng = telephone(spoken, espeak.RATE), rng_for(self.seed, utterance.id)
            return utterance, in_white_noise(speech, (400, 1200), (15, 35), rng)

        write_corpus(folder, map(record, utterances, espeak.synthesise(prompts)), TELEPHONE_RATE)
        known = [*(u.text for u in utterances), *islice(words, self.distractors)]
        write_lexicon(folder / "lexicon.txt", {word: lexicon[word] for word in known})
        description = (
            f"Synthetic speech from eSpeak NG, in the telephone band with white noise: "
            f"{_sizes(utterances)}. No dev or test voice is heard in training."
        )
        return About("eSpeak words", description, synthetic=True)


class OwnWords(Own):
    def prepare(self, folder: Path, downloads: Path) -> About:
        """The paper's test words never occur in training, so say if these do."""
        about, utterances = (
            super().prepare(folder, downloads),
            read_manifest(folder / "manifest.csv"),
        )
        train, test = ({u.text for u in utterances if u.split == s} for s in ("train", "test"))
        if not train & test:
            return about
        overlap = f"{len(train & test):,} of its {len(test):,} test words are also in training."
        return replace(about, description=f"{about.description} {overlap}")


Recipe = Annotated[LibriSpeech | Commons | Espeak | OwnWords, Field(discriminator="recipe")]


def _sizes(utterances: Sequence[Utterance]) -> str:
    count = Counter(utterance.split for utterance in utterances)
    return f"{count['train']:,} training, {count['dev']:,} dev and {count['test']:,} test words"
