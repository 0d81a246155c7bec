"""Draw this study's tables, figures and claims."""

from dataclasses import replace

from speechrepro.core.files import read_json
from speechrepro.corpus.about import About
from speechrepro.studies.malcom import section
from stages.run import Run


def main(run: Run) -> None:
    corpus = About.load(run.input("corpus/about.json").parent)
    corpus = replace(corpus, skipped=read_json(run.input("features/skipped.json")))
    voices = About.load(run.input("corpus/voices/about.json").parent)
    results = {"inversion": read_json(run.input("inversion.json"))}
    results |= read_json(run.input("results/results.json"))
    section.write(run.output("../sections/malcom"), results, corpus, voices)
