"""A recogniser of one sentence from an unknown speaker, on a wide or a narrow channel."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

import numpy as np

from speechrepro.audio.read import Audio
from speechrepro.core.errors import InputError
from speechrepro.core.files import atomic, read_versioned, write_json
from speechrepro.corpus.lexicon import read_lexicon
from speechrepro.features.mfcc import frame
from speechrepro.models.continuous.acoustic import AcousticModel, align
from speechrepro.models.continuous.bigram import Bigram
from speechrepro.models.continuous.decoder import Decoder, Search
from speechrepro.models.continuous.triphones import STATES
from speechrepro.models.trace import Ranking, Trace

_FORMAT, _VERSION = "speechrepro.transcriber", 2  # version 1 has no word_beam and no active
_LONGEST = 120  # seconds
_EMPTY_DB = 40  # a band this far below the speech under it is taken to have been filtered out
_RIVALS = 5  # searched at least, since exact scores can reorder the search's list


@dataclass(frozen=True, eq=False)
class Transcriber:
    """Decoders that share a lexicon and a bigram, and were trained on different bands."""

    decoders: dict[str, Decoder]

    def decoder_for(self, recording: Audio) -> Decoder:
        """The one with the widest band that the recording fills, or else the narrowest."""
        narrow, *wider = sorted(self.decoders.values(), key=_top)
        for decoder in wider:
            if _fills(*recording, _top(narrow), _top(decoder)):
                narrow = decoder
        return narrow

    def limited_to(self, words: Path) -> Self:
        """Any sequence of the file's words, all equally likely."""

        def limited(decoder: Decoder) -> Decoder:
            model = decoder.acoustic
            lexicon = read_lexicon(words, model.triphones.lexicon)
            return replace(
                decoder, acoustic=model.with_lexicon(lexicon), language=Bigram.flat(lexicon)
            )

        return type(self)({name: limited(decoder) for name, decoder in self.decoders.items()})

    def recognize(self, recordings: Sequence[Audio], n: int) -> list[Ranking]:
        """Each recording is taken to have a speaker of its own."""
        if long := [len(x) / rate for x, rate in recordings if len(x) > _LONGEST * rate]:
            raise InputError(
                f"a recording lasts {long[0]:.0f} s, and this model takes up to {_LONGEST} s; cut "
                "it into sentences"
            )
        chosen = [self.decoder_for(recording) for recording in recordings]
        rankings: list[Ranking] = [[] for _ in recordings]
        for decoder in dict.fromkeys(chosen):
            rows = [r for r, (x, _) in enumerate(recordings) if chosen[r] is decoder and np.ptp(x)]
            features = [decoder.acoustic.front_end(*recordings[row]) for row in rows]
            lists = decoder.lists(decoder.adapt(features, [""] * len(rows)), max(n + 1, _RIVALS))
            for row, found in zip(rows, lists, strict=True):
                if found.texts and found.texts[0]:  # else the best answer is that nothing was said
                    scored = zip(found.texts, found.scores(decoder.search).tolist(), strict=True)
                    rankings[row] = [(text, score) for text, score in scored if text][:n]
        return rankings

    def trace(self, recording: Audio, text: str) -> Trace:
        decoder = self.decoder_for(recording)
        model = decoder.acoustic
        (features,) = decoder.adapt([model.front_end(*recording)], [""])
        path = align(model.adapted, model.triphones.sentence(text), features)
        names = dict(zip(path.label_frames.tolist(), text.split(), strict=True))
        silent = path.pdfs < STATES
        names |= dict.fromkeys(np.flatnonzero(silent & ~np.r_[False, silent[:-1]]).tolist(), "sil")
        return Trace(model.front_end.times(len(features)), [(names[t], t) for t in sorted(names)])

    def save(self, path: Path) -> None:
        """Write ``meta.json``, ``bigram.arpa``, and a directory for each band's acoustic model."""
        with atomic(path) as scratch:
            searches = {name: d.search.model_dump() for name, d in self.decoders.items()}
            meta = {"format": _FORMAT, "version": _VERSION, "bands": searches}
            write_json(scratch / "meta.json", meta)
            next(iter(self.decoders.values())).language.write(scratch / "bigram.arpa")
            for name, decoder in self.decoders.items():
                decoder.acoustic.save(scratch / name)

    @classmethod
    def load(cls, path: Path) -> Self:
        bands = read_versioned(path / "meta.json", _FORMAT, _VERSION)["bands"]
        language = Bigram.read(path / "bigram.arpa")
        return cls(
            {
                name: Decoder(AcousticModel.load(path / name), language, Search.parse(search, path))
                for name, search in bands.items()
            }
        )


def _top(decoder: Decoder) -> float:
    return decoder.acoustic.front_end.high_hz


def _fills(samples: np.ndarray, rate: int, low: float, high: float) -> bool:
    """Is there sound near `high` Hz? A high rate proves nothing, as audio may be upsampled."""
    size = rate // 30
    if rate / 2 < high or not len(frames := frame(samples, size, size)):
        return False
    power = np.square(np.abs(np.fft.rfft(frames * np.blackman(size)))).mean(axis=0)
    hertz = np.fft.rfftfreq(size, 1 / rate)
    upper, lower = power[(hertz > 0.8 * high) & (hertz <= high)], power[hertz <= low]
    return bool(upper.mean() > np.median(lower) * 10 ** (-_EMPTY_DB / 10))
