"""The models on other corpora's voices and lines, beside PocketSphinx."""

import tempfile
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from speechrepro.core.parallel import rng_for
from speechrepro.corpus import wuw
from speechrepro.corpus.lexicon import cmudict
from speechrepro.corpus.manifest import Utterance, read_manifest, write_corpus
from speechrepro.features.archive import Archive
from speechrepro.models import pocketsphinx
from speechrepro.models.words import WordModel
from speechrepro.studies.words.evaluate import measure
from speechrepro.studies.words.lexicons import deal, places
from speechrepro.studies.words.own_recogniser import ask
from speechrepro.studies.words.recipes import Commons
from speechrepro.studies.words.results import Rate
from speechrepro.studies.words.scores import Output, Scores


def _commons(folder: Path, downloads: Path) -> list[Utterance]:
    Commons(recipe="commons").prepare(folder, downloads)
    return read_manifest(folder / "manifest.csv")


def _calls(folder: Path, downloads: Path) -> list[Utterance]:
    """The keywords that CMUdict has, with the silence and the noise round them."""
    known = cmudict(wuw.KEYWORDS)
    recordings = (
        (Utterance(k.id, speaker=k.caller or k.call, text=k.text, split=k.split), k.samples)
        for k in wuw.keywords(downloads).kept
        if k.text in known
    )
    return write_corpus(folder, recordings, wuw.RATE)


CORPORA: dict[str, Callable[[Path, Path], list[Utterance]]] = {"commons": _commons, "calls": _calls}


def transfer(
    corpus: str,
    downloads: Path,
    base: tuple[str, WordModel],
    hamm: WordModel,
    weight: float,
    distractors: Sequence[str],
    size: int,
) -> dict[str, Rate]:
    """Each system's errors on one lexicon: the corpus's words, and `distractors` if it has few."""
    with tempfile.TemporaryDirectory() as folder:
        utterances = [u for u in CORPORA[corpus](Path(folder), downloads) if u.split == "test"]
        texts = [utterance.text for utterance in utterances]
        lexicon = cmudict([*texts, *distractors])
        spare = [word for word in distractors if word in lexicon]
        groups = [deal(texts, spare, lexicon, size, rng_for(0, corpus))[0][:size]]
        utterances = list(places(utterances, groups))
        archive = Archive.extract(utterances, hamm.front_end)
        name, phones = base
        a, b = (Scores.decode(replace(m, lexicon=lexicon), archive, groups) for m in (phones, hamm))
        scorer = pocketsphinx.bundled([], lexicon)
        outputs: dict[str, Output] = {
            name: a,
            "hamm": b,
            f"{name}+hamm": a.combined(weight, b),
            "pocketsphinx": ask("pocketsphinx", scorer, utterances, groups, [size]),
        }
    speakers = {utterance.id: utterance.speaker for utterance in utterances}
    return {name: measure(output, size, speakers).rate for name, output in outputs.items()}
