"""Score every system in words, syllables and characters, and keep its trn files."""

from speechrepro.core.files import read_json, write_json
from speechrepro.corpus.lexicon import read_lexicon
from speechrepro.corpus.manifest import read_manifest
from speechrepro.studies.continuous.evaluate import Scorer, evaluate
from stages.run import Run


def main(run: Run) -> None:
    utterances = read_manifest(run.input("corpus/manifest.csv"))
    scorer = Scorer(utterances, read_lexicon(run.input("corpus/lexicon.txt")), run.output("trn"))
    results = evaluate(
        scorer,
        *(read_json(run.input(f"{name}.json")) for name in ("folds", "rescored", "transcribed")),
    )
    for name, conditions in (results["systems"] | results["full"]).items():
        rates = {
            unit: {condition: scores[unit] for condition, scores in conditions.items()}
            for unit in ("wer", "ser", "cer")
        }
        files = {f"{c}/ref.trn": scorer.folder / c / "ref.trn" for c in conditions}
        files |= {f"{c}/hyp.trn": scorer.folder / c / f"{name}.trn" for c in conditions}
        run.system(name, rates, files)
    write_json(run.output("results.json", attach=True), results)
