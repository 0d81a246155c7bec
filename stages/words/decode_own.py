"""Train and test one of the user's recognisers, or read the outputs that they made elsewhere."""

from pathlib import Path

from speechrepro.corpus.lexicon import read_lexicon
from speechrepro.corpus.manifest import read_manifest
from speechrepro.pipeline.run import Run
from speechrepro.studies.words.export import read_answers
from speechrepro.studies.words.lexicons import Lexicons
from speechrepro.studies.words.own_recogniser import train_and_test
from speechrepro.studies.words.results import OwnRun
from speechrepro.studies.words.scores import BestWords, Output, Scores
from speechrepro.systems.system import Params
from stages.shared.systems import attempted, own_system
from stages.words.search import note_errors, write_nbest


def main(run: Run, name: str) -> None:
    system, corpus = own_system(run, "recognisers", name), run.input("corpus")
    utterances = read_manifest(corpus / "manifest.csv")
    drawn, folder = Lexicons.load(run.input("lexicons.json")), run.output(f"scores/own.{name}")

    def work() -> tuple[Params, dict[str, Output], str]:
        if system.outputs:
            return {}, read_answers(Path(system.outputs), utterances, drawn), ""
        lexicon = read_lexicon(corpus / "lexicon.txt")
        return *train_and_test(name, system, utterances, lexicon, drawn), ""

    params, outputs, failure = attempted(run, f"system {name}", work, lambda why: ({}, {}, why))
    for split, output in outputs.items():
        note_errors(run, split, output, drawn.sizes)
        if isinstance(output, Scores):
            output.save(folder / split)
    best = {split: output for split, output in outputs.items() if isinstance(output, BestWords)}
    OwnRun(params=params, best_words=best, failure=failure).save(folder / "run.json")
    write_nbest(run, name, outputs.get("test"), drawn.sizes, run.param("words.evaluation.oracle_n"))
