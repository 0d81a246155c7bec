"""A recogniser of ordinary read English, from all of Mini LibriSpeech, beside PocketSphinx's."""

from collections.abc import Iterator, Sequence
from itertools import chain, pairwise

import numpy as np

from speechrepro.core.parallel import parallel_map, shards
from speechrepro.corpus import sphinx
from speechrepro.corpus.lexicon import cmudict
from speechrepro.corpus.librispeech import RATE, Sentence
from speechrepro.features.archive import Archive
from speechrepro.features.mfcc import Mfcc
from speechrepro.hmm.train import Fit
from speechrepro.models.continuous.acoustic import AcousticModel, Acoustics, align
from speechrepro.models.continuous.transcriber import Transcriber
from speechrepro.models.continuous.triphones import STATES
from speechrepro.scale.processes import process_map
from speechrepro.scale.spool import spool
from speechrepro.studies.continuous.results import English

_ANY_SPEECH: list[tuple[str, ...]] = [("?",)]  # for a training word that CMUdict lacks
_ROUGH = Acoustics(states=1, gaussians=4, rounds=0)  # monophones, which only have to find pauses
_ROUGH_SHARE = 8  # they hear one in so many of the sentences, the shortest
_PAUSE, _PIECE = 6, 150  # frames, at least


def _archive(sentences: Sequence[Sentence], front_end: Mfcc) -> Archive:
    features = parallel_map(lambda s: front_end(s.samples(), RATE), sentences, "Features")
    ids, texts, speakers = zip(*((s.id, s.text, s.speaker) for s in sentences), strict=True)
    return Archive([*ids], [*texts], [*speakers], spool(features), front_end.model_dump())


def cut_at_pauses(archive: Archive, model: AcousticModel) -> Archive:
    """In shorter pieces, since each frame of training is scored by all the states of its text."""
    examples = model.examples(archive)

    def pieces(row: int) -> list[tuple[str, str, str, np.ndarray]]:
        name, centred, graph = examples[row]
        path, words = align(model.plain, graph, centred), archive.texts[row].split()
        spoken, cuts = np.flatnonzero(path.pdfs >= STATES), [(0, 0)]
        for word, start in enumerate(path.label_frames[1:].tolist(), 1):
            pause = start - 1 - int(spoken[np.searchsorted(spoken, start) - 1])
            if pause >= _PAUSE and cuts[-1][1] + _PIECE <= start <= len(centred) - _PIECE:
                cuts.append((word, start - pause // 2))
        features, speaker = archive.features[row], archive.speakers[row]
        return [
            (f"{name}-{start}", " ".join(words[first:last]), speaker, features[start:stop])
            for (first, start), (last, stop) in pairwise([*cuts, (len(words), len(centred))])
        ]

    rows: list[list[str]] = []

    def frames() -> Iterator[np.ndarray]:
        for *row, x in chain.from_iterable(parallel_map(pieces, range(len(examples)), "Cutting")):
            rows.append(row)
            yield x

    features = spool(frames())
    ids, texts, speakers = map(list, zip(*rows, strict=True))
    return Archive(ids, texts, speakers, features, archive.front_end)


def train(
    sentences: Sequence[Sentence], front_end: Mfcc, settings: Acoustics, words: Sequence[str]
) -> tuple[AcousticModel, Fit]:
    """A model of those of `words` that CMUdict has."""
    archive, known = _archive(sentences, front_end), cmudict()
    vocabulary = {word: known[word] for word in words if word in known}
    said = {word: known.get(word, _ANY_SPEECH) for s in sentences for word in s.text.split()}
    short = sorted(sentences, key=lambda s: len(s.text))[: -(-len(sentences) // _ROUGH_SHARE)]
    rough, _ = AcousticModel.train(archive.select([s.id for s in short]), said, _ROUGH)
    model, fit = AcousticModel.train(cut_at_pauses(archive, rough), said | vocabulary, settings)
    return model.with_lexicon(vocabulary), fit


def _by_pocketsphinx(sentences: Sequence[Sentence]) -> list[str]:
    return sphinx.transcribe((s.samples(), RATE) for s in sentences)


def compare(transcriber: Transcriber, test: Sequence[Sentence]) -> English:
    rankings = transcriber.recognize([(s.samples(), RATE) for s in test], 1)
    texts = {
        "english": [ranking[0][0] if ranking else "" for ranking in rankings],
        "pocketsphinx": chain(*process_map(_by_pocketsphinx, shards(test, 10), "PocketSphinx")),
    }
    ids = [s.id for s in test]
    return English(
        references={s.id: s.text for s in test},
        speakers={s.id: s.speaker for s in test},
        systems={name: dict(zip(ids, own, strict=True)) for name, own in texts.items()},
    )
