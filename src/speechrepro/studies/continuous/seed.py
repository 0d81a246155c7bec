"""The other corpus, on which the seed model is trained. It is the folder ``seed`` of a corpus."""

from dataclasses import replace
from itertools import accumulate
from pathlib import Path

from speechrepro.core.errors import InputError, some
from speechrepro.corpus import librispeech
from speechrepro.corpus.about import About
from speechrepro.corpus.lexicon import Lexicon, cmudict, phone_set, read_lexicon, write_lexicon
from speechrepro.corpus.manifest import Utterance, write_corpus

_UNREDUCED = {"AX": "AH", "AXR": "ER"}


def add_librispeech(folder: Path, about: About, minutes: int, downloads: Path) -> About:
    """Give the corpus in `folder` up to `minutes` of seed speech, and say so in its `about`.

    The shortest sentences are taken, since a frame costs more to train on in a long one.
    """
    if not minutes:
        return about
    target, sentences = read_lexicon(folder / "lexicon.txt"), librispeech.sentences(downloads)
    known = in_phones_of(target, cmudict(w for s in sentences for w in s.text.split()))
    spelt = [s for s in sentences if all(word in known for word in s.text.split())]
    seconds = {s: len(s.samples()) / librispeech.RATE for s in spelt}
    spelt.sort(key=seconds.__getitem__)
    totals = accumulate(seconds[s] for s in spelt)
    taken = [s for s, total in zip(spelt, totals, strict=True) if total <= 60 * minutes]
    taken.sort(key=lambda s: s.id)

    rows = (
        (Utterance(s.id, speaker=s.speaker, text=s.text, split="train"), s.samples()) for s in taken
    )
    write_corpus(folder / "seed", rows, librispeech.RATE)
    write_lexicon(folder / "seed/lexicon.txt", {w: known[w] for s in taken for w in s.text.split()})
    description = (
        f"{about.description} The seed model hears {sum(seconds[s] for s in taken) / 60:.0f} "
        f"minutes of {librispeech.CREDIT}: {len(taken):,} sentences by "
        f"{len({s.speaker for s in taken})} speakers. They are the shortest of the {len(spelt):,} "
        f"whose words are all in CMUdict; {len(sentences) - len(spelt):,} have another word."
    )
    return replace(about, description=description)


def in_phones_of(target: Lexicon, lexicon: Lexicon) -> Lexicon:
    """Without the reduced vowels, if `target` does not tell them apart."""
    phones = phone_set(target)
    if foreign := sorted(set(phones) - set(phone_set(lexicon))):
        raise InputError(
            f"the corpus's lexicon has the phones {some(map(repr, foreign))}, which CMUdict "
            "lacks; spell it in ARPAbet, or set seed_minutes to 0 in params.yaml"
        )
    merged = {old: new for old, new in _UNREDUCED.items() if old not in phones}
    return {
        word: list(dict.fromkeys(tuple(merged.get(p, p) for p in way) for way in ways))
        for word, ways in lexicon.items()
    }
