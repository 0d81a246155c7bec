"""Recipes for the endpoint study: digit strings, and a pass-phrase for speaker verification.

Splits go by speaker. Those in ``test`` are scored, those in ``dev`` are for tuning, and those in
``train`` make the world model.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Annotated, Literal, NamedTuple, Self

import numpy as np
from pydantic import Field, NonNegativeInt, PositiveInt, model_validator

from speechrepro.audio.channel import TELEPHONE_RATE, telephone
from speechrepro.audio.read import read_audio, resample
from speechrepro.core.errors import InputError, some
from speechrepro.core.files import read_versioned, write_json
from speechrepro.core.parallel import rng_for
from speechrepro.core.settings import Settings
from speechrepro.corpus import espeak, fsdd, sources
from speechrepro.corpus.about import About
from speechrepro.corpus.manifest import Utterance, read_manifest, write_corpus
from speechrepro.corpus.own import Own
from speechrepro.studies.common.synthetic import require_distinct, varied
from speechrepro.studies.endpoints.noisy_calls import Condition, Line, make_call, trim

PASS_PHRASE = ("no", "go", "yes")
LEAST_TAKES = 4  # of a client: half are tested, and a threshold needs two more

_FORMAT, _VERSION = "speechrepro.conditions", 1


class _Script(NamedTuple):
    """A call to be made, from trimmed words at 8 kHz."""

    utterance: Utterance
    words: list[np.ndarray]


class _Recipe(Settings):
    seed: NonNegativeInt
    digits: Line
    phrases: Line

    def _record(
        self, folder: Path, sets: Mapping[str, list[_Script]], noises: Mapping[str, np.ndarray]
    ) -> str:
        """Write the corpus, and describe its sizes."""
        conditions = {}

        def calls() -> Iterator[tuple[Utterance, np.ndarray]]:
            for name, scripts in sets.items():
                line: Line = getattr(self, name)
                for index, (utterance, words) in enumerate(scripts):
                    snr, rng = line.snrs[index % len(line.snrs)], rng_for(self.seed, utterance.id)
                    samples, start, end, noise, rt60 = make_call(
                        words, snr, line.reverberant, noises, rng
                    )
                    conditions[utterance.id] = Condition(name, snr, noise, rt60)
                    yield replace(utterance, speech_start=start, speech_end=end), samples

        write_corpus(folder, calls(), TELEPHONE_RATE)
        _write_conditions(folder, conditions)
        digits, phrases = ([s.utterance for s in sets[name]] for name in ("digits", "phrases"))
        return (
            f"Digit strings: {_sizes(digits)}. Pass-phrases: {_sizes(phrases)}. The reference "
            "endpoints come from the energy of the clean words."
        )


class Recorded(_Recipe):
    """FSDD and Speech Commands, in real noise. No clip is used twice."""

    recipe: Literal["recorded"]

    def prepare(self, folder: Path, downloads: Path) -> About:
        noises = {
            Path(path).stem: telephone(*read_audio(Path(path), channel=0, data=data))
            for path, data in sources.fetch(sources.NOISE, downloads).items()
            if path.endswith(".ogg")
        }
        sets = {"digits": self._digits(downloads), "phrases": _phrases(downloads)}
        description = (
            f"Digit strings joined from {fsdd.CREDIT}, and the pass-phrase "
            f'"{" ".join(PASS_PHRASE)}" joined from Speech Commands (Pete Warden, CC BY 4.0). '
            "They pass through a telephone channel, some with reverberation, in real noise: city "
            "(gezortenplotz, CC BY), coffee shop (stephan, public domain), train (SDLx, CC BY 3.0) "
            f"and wind (felix.blume, CC0). {self._record(folder, sets, noises)} A speaker's takes "
            "may share a microphone and a sitting, which flatters verification."
        )
        return About("FSDD and Speech Commands calls", description)

    def _digits(self, downloads: Path) -> list[_Script]:
        """Each speaker's clips, shuffled and dealt into strings of three to five."""
        clips, scripts = fsdd.clips(downloads), []
        for index, speaker in enumerate(sorted({clip.speaker for clip in clips})):
            rng, split = rng_for(self.seed, speaker), "dev" if index % 3 == 0 else "test"
            own = [clip for clip in clips if clip.speaker == speaker]
            ends = np.cumsum(rng.integers(3, 6, len(own)))
            for take, string in enumerate(
                np.split(rng.permutation(len(own)), ends[ends <= len(own)])[:-1]
            ):
                text = " ".join(own[i].word for i in string)
                utterance = Utterance(f"digits-{speaker}-{take}", Path(), speaker, text, split)
                scripts.append(
                    _Script(utterance, [trim(own[i].samples, fsdd.RATE) for i in string])
                )
        return scripts


def _phrases(downloads: Path) -> list[_Script]:
    """Every third client is for dev. Speakers with too few takes make the world model."""
    words: dict[str, dict[str, list[np.ndarray]]] = defaultdict(lambda: defaultdict(list))
    for name, data in sources.fetch(sources.COMMANDS, downloads).items():
        if (path := Path(name)).suffix == ".wav":
            samples, rate = read_audio(path, data=data)
            word = resample(trim(samples, rate, background=True), rate, TELEPHONE_RATE)
            words[path.name.partition("_")[0]][path.parent.name].append(word)
    takes = {
        speaker: list(zip(*(words[speaker][word] for word in PASS_PHRASE), strict=False))
        for speaker in sorted(words)
    }
    clients = [speaker for speaker in takes if len(takes[speaker]) >= LEAST_TAKES]
    splits = dict.fromkeys(clients, "test") | dict.fromkeys(clients[::3], "dev")
    return [
        _Script(_phrase(speaker, take, splits.get(speaker, "train")), list(spoken))
        for speaker in takes
        for take, spoken in enumerate(takes[speaker])
    ]


def _phrase(speaker: str, take: int, split: str) -> Utterance:
    return Utterance(f"phrase-{speaker}-{take}", Path(), speaker, " ".join(PASS_PHRASE), split)


class Espeak(_Recipe):
    """The same from eSpeak's voices, each word at a speed and pitch of its own."""

    recipe: Literal["espeak"]
    train: list[str]
    dev: list[str]
    test: list[str] = Field(min_length=1)
    strings: PositiveInt  # of digits, by each dev and test voice
    takes: PositiveInt  # of the pass-phrase, by each voice

    @model_validator(mode="after")
    def _unseen_voices(self) -> Self:
        require_distinct(self.train, self.dev, self.test)
        return self

    def prepare(self, folder: Path, downloads: Path) -> About:
        voices = [(v, split) for split in ("train", "dev", "test") for v in getattr(self, split)]
        rng = np.random.default_rng(self.seed)
        planned = {
            "digits": [
                Utterance(f"digits-{voice}-{take}", Path(), voice, text, split)
                for voice, split in voices
                if split != "train"
                for take in range(self.strings)
                for text in [" ".join(rng.choice(fsdd.DIGITS, rng.integers(3, 6)))]
            ],
            "phrases": [_phrase(v, take, s) for v, s in voices for take in range(self.takes)],
        }
        prompts = [
            varied(word, u.speaker, rng, speeds=(140, 190), pitches=(40, 60))
            for utterances in planned.values()
            for u in utterances
            for word in u.text.split()
        ]
        spoken = (
            resample(trim(word, espeak.RATE), espeak.RATE, TELEPHONE_RATE)
            for word in espeak.synthesise(prompts)
        )
        sets = {
            name: [_Script(u, [next(spoken) for _ in u.text.split()]) for u in utterances]
            for name, utterances in planned.items()
        }
        description = (
            "Synthetic speech from eSpeak NG, through a telephone channel with white, pink or "
            f"brown noise, some with reverberation. {self._record(folder, sets, _coloured(rng))}"
        )
        return About("eSpeak calls", description, synthetic=True)


def _coloured(rng: np.random.Generator) -> dict[str, np.ndarray]:
    spectrum = np.fft.rfft(rng.standard_normal(1 << 17))
    hertz = np.arange(1, len(spectrum) + 1)
    return {
        name: telephone(np.fft.irfft(spectrum / hertz**slope), TELEPHONE_RATE)
        for name, slope in (("white", 0), ("pink", 0.5), ("brown", 1))
    }


class OwnCalls(Own):
    """A user's recordings, as they are. The commonest text is the pass-phrase."""

    def prepare(self, folder: Path, downloads: Path) -> About:
        utterances = self.utterances()
        if half := [u.id for u in utterances if (u.speech_start is None) != (u.speech_end is None)]:
            raise InputError(
                f"{self.path}: {some(half)} must have both speech_start and speech_end, or neither"
            )
        phrase = Counter(u.text for u in utterances).most_common(1)[0][0]
        takes = Counter(u.speaker for u in utterances if u.speaker and u.text == phrase)
        clients = sorted(speaker for speaker in takes if takes[speaker] >= LEAST_TAKES)
        world = set()
        if len(clients) > 1 and not any(u.split for u in utterances):
            spare = set(takes) - set(clients)
            world = spare if len(spare) >= 3 else spare | set(clients[2::3])
        utterances = [
            replace(u, split=u.split or ("train" if u.speaker in world else "test"))
            for u in utterances
        ]
        splits = Counter(speaker for speaker, _ in {(u.speaker, u.split) for u in utterances})
        if shared := sorted(speaker for speaker, count in splits.items() if speaker and count > 1):
            raise InputError(
                f"{self.path}: the speakers {some(shared)} are in more than one split; this study "
                "splits by speaker, so keep each in one, or remove the split column"
            )
        about = self.pack(folder, utterances)
        conditions = {
            u.id: Condition("phrases" if clients and u.speaker and u.text == phrase else "others")
            for u in utterances
        }
        _write_conditions(folder, conditions)
        return about


Recipe = Annotated[Recorded | Espeak | OwnCalls, Field(discriminator="recipe")]


def _sizes(utterances: Sequence[Utterance]) -> str:
    roles = {"test": "for test", "dev": "for dev", "train": "for the world model"}
    speakers = {split: [u.speaker for u in utterances if u.split == split] for split in roles}
    return ", ".join(
        f"{len(said)} by {len(set(said))} speakers {roles[split]}"
        for split, said in speakers.items()
        if said
    )


def _write_conditions(folder: Path, conditions: Mapping[str, Condition]) -> None:
    rows = {name: asdict(condition) for name, condition in conditions.items()}
    write_json(folder / "conditions.json", {"format": _FORMAT, "version": _VERSION, "rows": rows})


def read_calls(folder: Path) -> list[tuple[Utterance, Condition]]:
    """What a recipe prepared."""
    rows = read_versioned(folder / "conditions.json", _FORMAT, _VERSION)["rows"]
    return [(u, Condition(**rows[u.id])) for u in read_manifest(folder / "manifest.csv")]
