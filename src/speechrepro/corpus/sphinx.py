"""PocketSphinx with its bundled US English model, which none of our stages trains."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from speechrepro.audio.read import Audio, resample
from speechrepro.corpus.lexicon import Lexicon

RATE = 16000
_FRAMES_A_SECOND = 100
_FULL_VOWELS = {"AX": "AH", "AXR": "ER"}  # its model has no reduced ones
_ANY_SPEECH = "[SPEECH]"


class Span(NamedTuple):
    word: str
    start: float  # seconds
    end: float


def decoder(lexicon: Lexicon, **options: Any) -> Any:
    """A PocketSphinx decoder that knows these words alone, and has no grammar yet."""
    from pocketsphinx import Decoder

    made = Decoder(lm=None, dict=None, bestpath=False, loglevel="FATAL", **options)
    for word, ways in lexicon.items():
        spellings = dict.fromkeys(" ".join(_FULL_VOWELS.get(p, p) for p in way) for way in ways)
        for number, phones in enumerate(spellings, 1):
            made.add_word(word if number == 1 else f"{word}({number})", phones, False)
    return made


def listen(prepared: Any, audio: Audio) -> list[Span]:
    """The best path through a decoder's grammar, with its silences; empty if there is none."""
    samples = np.clip(resample(*audio, RATE), -1, 1)
    prepared.reinit_feat()  # or its estimate of the noise would carry over from the last recording
    prepared.start_utt()
    prepared.process_raw((32767 * samples).astype(np.int16).tobytes(), full_utt=True)
    prepared.end_utt()
    return [
        Span(
            part.word.partition("(")[0],
            part.start_frame / _FRAMES_A_SECOND,
            (part.end_frame + 1) / _FRAMES_A_SECOND,
        )
        for part in prepared.seg() or []
    ]


def transcribe(recordings: Iterable[Audio]) -> list[str]:
    """With its own dictionary, trigram and settings."""
    from pocketsphinx import Decoder

    own = Decoder(loglevel="FATAL")
    return [found.hypstr if listen(own, x) and (found := own.hyp()) else "" for x in recordings]


def align(audio: Audio, text: str, lexicon: Lexicon) -> list[Span]:
    """Where each word of `text` lies; empty if the text does not fit the recording.

    A word that the lexicon lacks is matched by a model of any speech, and gets no span.
    """
    words = text.split()
    aligner = decoder({word: lexicon[word] for word in words if word in lexicon})
    aligner.set_align_text(" ".join(word if word in lexicon else _ANY_SPEECH for word in words))
    spans = [span for span in listen(aligner, audio) if span.word in lexicon]
    whole = [span.word for span in spans] == [word for word in words if word in lexicon]
    return spans if whole else []
