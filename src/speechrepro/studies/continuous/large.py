"""The paper's kind of task: a large vocabulary, and a bigram that comes from another corpus."""

from dataclasses import replace
from pathlib import Path
from shutil import copytree

from pydantic import PositiveInt

from speechrepro.core.errors import InputError
from speechrepro.core.parallel import say
from speechrepro.core.settings import Settings
from speechrepro.corpus.about import About
from speechrepro.corpus.lexicon import Lexicon, cmudict, read_lexicon, write_lexicon
from speechrepro.corpus.manifest import read_manifest
from speechrepro.corpus.own import Own
from speechrepro.models.continuous import general
from speechrepro.models.continuous.bigram import Bigram
from speechrepro.studies.continuous.recipes import Recipe
from speechrepro.studies.continuous.seed import in_phones_of

_GENERAL = "general"


class Large(Settings):
    corpus: Recipe | None = None  # by default the study's own
    bigram: str = _GENERAL  # or the path of an ARPA file
    words: PositiveInt = 33000  # at most
    pairs: PositiveInt = 400000

    def files(self) -> list[Path]:
        if self.bigram != _GENERAL and not Path(self.bigram).is_file():
            raise InputError(
                f"params.yaml: large.bigram: {self.bigram}: no such file; give the path of an ARPA "
                f"file from the project's root, or {_GENERAL}"
            )
        return [Path(self.bigram)] * (self.bigram != _GENERAL)

    def prepare(self, folder: Path, study: Recipe, downloads: Path) -> About:
        """Write a corpus with ``bigram.arpa`` into `folder`, which lies in that of the `study`."""
        if self.corpus:
            about = self.corpus.prepare(folder, downloads)
        else:
            about = About.load(copytree(folder.parent, folder))
        recipe, spoken = self.corpus or study, read_lexicon(folder / "lexicon.txt")
        own = recipe.lexicon_path if isinstance(recipe, Own) else None
        known = (read_lexicon(own) if own else in_phones_of(spoken, cmudict())) | spoken
        rows = read_manifest(folder / "manifest.csv")
        heard = {word for u in rows if u.split == "train" for word in u.text.split()}
        bigram = self._bigram(known, heard)
        bigram.write(folder / "bigram.arpa")
        write_lexicon(folder / "lexicon.txt", spoken | {w: known[w] for w in bigram.words})
        description = (
            f"{about.description} The bigram is cut from "
            f"{general.CREDIT if self.bigram == _GENERAL else Path(self.bigram).name}, to "
            f"{len(bigram.words):,} words and {sum(map(len, bigram.bigrams.values())):,} pairs."
        )
        return replace(about, description=description)

    def _bigram(self, known: Lexicon, heard: set[str]) -> Bigram:
        """Of the words that can be pronounced: those of the training text, then the commonest."""
        source = general.General() if self.bigram == _GENERAL else self._read()
        scores = source.unigrams
        ranked = sorted(scores.keys() & known, key=lambda w: (w not in heard, -scores[w], w))
        if not heard & set(ranked):
            raise InputError(
                f"{self.bigram}: has none of the words of the training text; give a model of its "
                "language, in the spelling of its lexicon"
            )
        words = set(ranked[: self.words])
        whole = source if isinstance(source, Bigram) else source.among(words)
        return whole.cut(words, self.pairs)

    def _read(self) -> Bigram:
        bigram, reading = Bigram.parse(Path(self.bigram), any_order=True)
        say(f"Read {reading}")
        return bigram
