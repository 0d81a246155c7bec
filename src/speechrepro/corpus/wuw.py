"""WUW Corpus II: five keywords, each said alone in 317 telephone calls, with their endpoints.

The corpus has no speaker ids, but each call opens with the caller's name. Names serve only to
group calls, here and in memory: nothing that this module returns or raises holds one.
"""

import json
import re
from collections import Counter, defaultdict
from collections.abc import Container, Mapping
from dataclasses import dataclass, replace
from difflib import SequenceMatcher
from itertools import combinations, cycle
from pathlib import Path
from typing import Any, NamedTuple, Self

import numpy as np

from speechrepro.audio.read import read_audio
from speechrepro.core.parallel import rng_for
from speechrepro.corpus import sources

RATE = 8000
KEYWORDS = ("operator", "thinkengine", "onword", "wildfire", "voyager")  # utterances 001 to 005
CREDIT = "WUW Corpus II (Veton Kepuska, CC BY-SA 4.0)"

# Names were written down by ear. With a difflib ratio of _SAME they are one caller's; with _ALIKE
# they may be, so they share a split.
_SAME, _ALIKE = 0.85, 0.75
# Callers are dealt in turn: those with several calls can be verified across calls.
_SEVERAL_CALLS = ("test", "dev", "test", "test")
_ONE_CALL = ("train", "test", "train", "dev", "train")
_NOISE = re.compile(r"[\[{][^\]}]*[\]}]")  # such as [click] and {breath}
_LEAST_MARGIN = 0.1  # seconds


@dataclass(frozen=True, eq=False)
class Keyword:
    """`start` and `end` are in seconds, and were marked by the corpus's authors."""

    text: str
    call: str  # the corpus's session number, such as 00042
    caller: str | None  # such as caller007; None for a call without a full name
    split: str  # train, dev or test; a call without a caller is in train
    samples: np.ndarray  # float32, at RATE
    start: float
    end: float

    @property
    def id(self) -> str:
        return f"{self.call}-{self.text}"

    def cropped(self, seed: int) -> Self:
        """With each margin cut to a uniform length between 0.1 s and all that it has.

        As recorded, the margins vary so little that fixed offsets would pass for a detector.
        """
        rng, margins = rng_for(seed, self.id), (self.start, len(self.samples) / RATE - self.end)
        head, tail = (int(rng.uniform(0, max(m - _LEAST_MARGIN, 0)) * RATE) for m in margins)
        start, end = (round(time - head / RATE, 6) for time in (self.start, self.end))
        samples = self.samples[head : len(self.samples) - tail]
        return replace(self, samples=samples, start=start, end=end)


class Keywords(NamedTuple):
    kept: list[Keyword]  # in order of call and utterance
    left_out: dict[str, int]  # how many of the isolated rows, by reason


def keywords(downloads: Path) -> Keywords:
    files = sources.fetch(sources.CALLS, downloads)
    rows = _rows(files)
    callers = _callers(
        {r["sessionNumber"]: r["transcription"] for r in rows if not int(r["utteranceNumber"])}
    )
    copies = Counter(files.values())
    kept, left_out = [], Counter[str]()
    for row in rows:
        if not 1 <= (number := int(row["utteranceNumber"])) <= len(KEYWORDS):
            continue
        path, call, text = row["filePath"], row["sessionNumber"], KEYWORDS[number - 1]
        start, end = float(row["startTime"]), float(row["endTime"])
        if copies[files[path]] > 1:
            left_out["byte-identical to another file"] += 1
        elif reason := _fault(row["transcription"], text):
            left_out[reason] += 1
        elif not 0 <= start < end <= len(files[path]) / RATE:
            left_out["no endpoints"] += 1
        else:
            samples, _ = read_audio(Path(path), data=files[path])
            caller, split = callers.get(call, (None, "train"))
            kept.append(Keyword(text, call, caller, split, samples, start, end))
    return Keywords(kept, dict(left_out.most_common()))


def sentences(downloads: Path, calls: Container[str]) -> list[np.ndarray]:
    """The samples of those `calls`' sentences in which no noise was transcribed.

    Their endpoints are not marked.
    """
    files = sources.fetch(sources.CALLS, downloads)
    return [
        read_audio(row["filePath"], data=files[row["filePath"]])[0]
        for row in _rows(files)
        if row["sessionNumber"] in calls
        and int(row["utteranceNumber"]) > len(KEYWORDS)
        and not _NOISE.search(row["transcription"])
        and len(_words(row["transcription"])) > 1
    ]


def _rows(files: Mapping[str, bytes]) -> list[dict[str, Any]]:
    return sorted(json.loads(files["data.json"])["entries"], key=lambda row: row["filePath"])


def _words(transcript: str) -> list[str]:
    """Without noises, and without the brackets of a ((guess)). Speech not made out is ``?``."""
    spoken = re.sub(r"\(\(\s*\)\)", " ? ", _NOISE.sub(" ", transcript))
    return re.findall(r"[a-z'-]+|\?", spoken.lower())


def _fault(transcript: str, keyword: str) -> str | None:
    words = _words(transcript)
    if "".join(words) == keyword:
        return None
    return {0: "no word", 1: "another word, or part of one"}.get(len(words), "several words")


def _callers(transcripts: Mapping[str, str]) -> dict[str, tuple[str, str]]:
    """The caller and the split of each call whose transcript, by call, is a full name."""
    names = {
        call: f"{words[0]} {words[-1]}"
        for call, transcript in sorted(transcripts.items())
        if len(words := _words(transcript)) > 1 and "?" not in words
    }
    spellings = list(dict.fromkeys(names.values()))
    ratios = {pair: SequenceMatcher(None, *pair).ratio() for pair in combinations(spellings, 2)}
    person, family = (_groups(spellings, ratios, least) for least in (_SAME, _ALIKE))
    calls = Counter(person[name] for name in names.values())
    most: dict[int, int] = defaultdict(int)  # calls by any one person of a family
    for name in spellings:
        most[family[name]] = max(most[family[name]], calls[person[name]])
    several = sorted((group for group in most if most[group] > 1), key=lambda group: -most[group])
    splits = dict(zip(several, cycle(_SEVERAL_CALLS)))
    splits |= zip((group for group in most if most[group] == 1), cycle(_ONE_CALL))
    return {
        call: (f"caller{person[name]:03}", splits[family[name]]) for call, name in names.items()
    }


def _groups(
    names: list[str], ratios: Mapping[tuple[str, str], float], least: float
) -> dict[str, int]:
    """A number for each name, which it shares with those that a chain of like names reaches."""
    group = {name: number for number, name in enumerate(names)}
    for pair, ratio in ratios.items():
        if ratio >= least:
            kept, merged = sorted(group[name] for name in pair)
            group = {name: kept if old == merged else old for name, old in group.items()}
    return group
