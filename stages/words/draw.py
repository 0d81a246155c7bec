"""Deal the dev and test words into disjoint lexicons of each size."""

from speechrepro.core.files import write_json
from speechrepro.core.parallel import rng_for
from speechrepro.corpus.lexicon import read_lexicon
from speechrepro.corpus.manifest import read_manifest
from speechrepro.corpus.vocabularies import draw_vocabularies
from stages.run import Run


def main(run: Run) -> None:
    corpus = run.input("corpus")
    utterances = read_manifest(corpus / "manifest.csv")
    lexicon = read_lexicon(corpus / "lexicon.txt")
    seed, spare = (
        run.param("words.lexicon_seed"),
        [u.text for u in utterances if u.split == "train"],
    )
    drawn = {}
    for split in ("dev", "test"):
        texts = [u.text for u in utterances if u.split == split]
        for size in sorted(set(run.suite_param("sizes"))):
            name = f"{split}.{size}"
            drawn[name] = draw_vocabularies(texts, spare, lexicon, size, rng_for(seed, name))
    write_json(run.output("lexicons.json"), drawn)
    run.measure(lexicons={name: len(lexicons) for name, lexicons in drawn.items()})
