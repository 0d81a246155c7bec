"""The ways in which the models that heard all the training speech are tested."""

import time
from collections import defaultdict
from collections.abc import Callable, Sequence

import numpy as np

from speechrepro.audio.channel import TELEPHONE_RATE, telephone
from speechrepro.audio.read import Audio
from speechrepro.corpus.manifest import Utterance
from speechrepro.models.continuous.decoder import Decoder, transcribe_jointly
from speechrepro.models.continuous.speakers import batches, by_speaker
from speechrepro.models.continuous.transcriber import Transcriber
from speechrepro.studies.continuous.results import JOINT, Texts, Transcribed

_LIST = 10  # texts that a second model scores


def transcribe_all(
    transcriber: Transcriber, flat: Sequence[Decoder], utterances: Sequence[Utterance]
) -> tuple[Transcribed, dict[str, float]]:
    """Each condition's texts by id, and its processor time over the duration of the audio.

    The `flat` decoders have the flat language model and one front end. The first also works alone.
    """
    texts: defaultdict[str, Texts] = defaultdict(dict)
    spent: defaultdict[str, float] = defaultdict(float)
    seconds = 0.0
    for rows in batches(by_speaker([u.speaker for u in utterances])):
        some = [utterances[row] for row in rows]
        recordings = [u.read() for u in some]
        seconds += sum(len(samples) / rate for samples, rate in recordings)
        conditions = _conditions(transcriber, flat, recordings, [u.speaker for u in some])
        for name, decode in conditions.items():
            start = time.process_time()
            texts[name].update(zip((u.id for u in some), decode(), strict=True))
            spent[name] += time.process_time() - start
    return Transcribed(systems=texts), {name: total / seconds for name, total in spent.items()}


def _conditions(
    transcriber: Transcriber, flat: Sequence[Decoder], recordings: list[Audio], speakers: list[str]
) -> dict[str, Callable[[], list[str]]]:
    narrow = [(telephone(*recording), TELEPHONE_RATE) for recording in recordings]

    def features(decoder: Decoder) -> list[np.ndarray]:
        return [decoder.acoustic.front_end(*recording) for recording in recordings]

    def together(decoder: Decoder, adapt: bool = True) -> list[str]:
        return decoder.transcribe(features(decoder), speakers, adapt=adapt)

    def jointly() -> list[str]:
        return transcribe_jointly(flat, features(flat[0]), speakers, _LIST)

    def alone(audio: Sequence[Audio]) -> list[str]:
        return [ranking[0][0] if ranking else "" for ranking in transcriber.recognize(audio, 1)]

    return {
        "full-bigram": lambda: together(transcriber.decoders["wide"]),
        "full-flat": lambda: together(flat[0]),
        "full-flat-first-pass": lambda: together(flat[0], adapt=False),
        "full-alone": lambda: alone(recordings),
        "full-alone-telephone": lambda: alone(narrow),
    } | ({JOINT: jointly} if len(flat) > 1 else {})
