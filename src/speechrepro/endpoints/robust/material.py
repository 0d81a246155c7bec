"""The speech and the noise that the network learns from.

It hears nothing that a study tests on: no dev or test call, no call without a name (which a test
caller may have made), no client of Speech Commands, no FSDD, no Arabic, only the training speakers
of the other corpora, and only the first half of each noise recording.
"""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from speechrepro.audio.read import read_audio, resample
from speechrepro.corpus import an4, librispeech, sources, speechocean, sphinx, wuw
from speechrepro.corpus.lexicon import Lexicon, cmudict
from speechrepro.endpoints.robust.clips import Clip, by_words, faster, if_clean, phrases
from speechrepro.endpoints.robust.features import RATE
from speechrepro.scale.processes import process_map

CREDITS = [
    wuw.CREDIT,
    "Wikimedia Commons pronunciations (Dvortygirl, CC BY-SA)",
    "Speech Commands v0.02 (Pete Warden, CC BY 4.0)",
    librispeech.CREDIT,
    speechocean.CREDIT,
    "AN4 (Carnegie Mellon University; BSD-style terms)",
    "noise: city (gezortenplotz, CC BY), coffee shop (stephan, public domain), "
    "train (SDLx, CC BY 3.0) and wind (felix.blume, CC0)",
]
_CLIENT_TAKES = 4


class Speech(NamedTuple):
    corpus: str
    share: float  # of the scenes
    clips: Sequence[Clip]  # with the margins that they were recorded with
    words: bool = False  # they are clean single words, which may be joined


def speech(downloads: Path) -> list[Speech]:
    words = [word for word in wuw.keywords(downloads).kept if word.caller and word.split == "train"]
    keywords = [
        Clip(resample(w.samples, wuw.RATE, RATE), (np.array([[w.start, w.end]]) * RATE).astype(int))
        for w in words
    ]
    said = wuw.sentences(downloads, {word.call for word in words})
    commons = _clean(_read(sources.fetch(sources.WORDS, downloads), ".mp3", buckets="6789"))
    commons[::2] = [faster(clip, 0.78) for clip in commons[::2]]  # all are by one woman
    spelt = an4.recordings(sources.fetch(sources.AN4, downloads))
    learners = [s for s in speechocean.load(downloads)[0] if s.split == "train"]
    sentences = {
        "librispeech": (
            0.25,
            [(s.samples(), s.text) for s in librispeech.sentences(downloads)[::3]],
        ),
        "speechocean": (0.15, [(s.samples(), s.text) for s in learners[::3]]),
        "an4": (0.07, [(x, u.text) for u, x in spelt if u.split == "train"][::2]),
    }
    return [
        Speech("calls", 0.22, keywords),
        Speech("calls", 0.06, _clean([resample(samples, wuw.RATE, RATE) for samples in said])),
        Speech("commons", 0.16, commons, words=True),
        Speech("commands", 0.09, _clean(_world_speakers(downloads)), words=True),
        *(Speech(name, share, _aligned(own)) for name, (share, own) in sentences.items()),
    ]


def noises(downloads: Path) -> list[np.ndarray]:
    return [
        faster(Clip(noise[: len(noise) // 2], np.zeros(0)), speed).samples
        for noise in _read(sources.fetch(sources.NOISE, downloads), ".ogg")
        for speed in (0.7, 0.85, 1, 1.2, 1.4)
    ]


def _read(files: dict[str, bytes], suffix: str, buckets: str = "") -> list[np.ndarray]:
    return [
        resample(*read_audio(path, channel=0, data=data), RATE)
        for path, data in files.items()
        if path.endswith(suffix) and data and (not buckets or sources.bucket(path) in buckets)
    ]


def _world_speakers(downloads: Path) -> list[np.ndarray]:
    """The clips of those speakers of Speech Commands who have too few takes to be clients."""
    files = sources.fetch(sources.COMMANDS, downloads)
    speakers = {path: Path(path).name.partition("_")[0] for path in files}
    takes = Counter((speakers[path], Path(path).parent.name) for path in files)
    world = {
        path: data
        for path, data in files.items()
        if min(takes[speakers[path], word] for word in ("no", "go", "yes")) < _CLIENT_TAKES
    }
    return _read(world, ".wav")


def _clean(recordings: Sequence[np.ndarray]) -> list[Clip]:
    return [clip for clip in map(if_clean, recordings) if clip]


def _words(job: tuple[np.ndarray, str, Lexicon]) -> np.ndarray:
    samples, text, lexicon = job
    return np.array([span[1:] for span in sphinx.align((samples, RATE), text, lexicon)])


def _aligned(sentences: Sequence[tuple[np.ndarray, str]]) -> list[Clip]:
    """The phrases of those whose words are all in CMUdict, model-labelled by PocketSphinx."""
    known = cmudict()
    jobs = [
        (samples, text, {word: known[word] for word in text.split()})
        for samples, text in sentences
        if known.keys() >= set(text.split())
    ]
    found = zip(jobs, process_map(_words, jobs, "Alignment"), strict=True)
    clips = (by_words(job[0], words) for job, words in found if len(words))
    return [phrase for clip in clips if clip for phrase in phrases(clip)]
