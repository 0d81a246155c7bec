"""Draw this study's tables, figures and claims."""

from dataclasses import replace

from speechrepro.core.files import read_json
from speechrepro.corpus.about import About
from speechrepro.pipeline.run import Run
from speechrepro.studies.malcom import section
from speechrepro.studies.malcom.results import Figure2, OwnFeatures, Proposed


def main(run: Run) -> None:
    corpus = About.load(run.input("corpus/about.json").parent)
    corpus = replace(corpus, skipped=read_json(run.input("features/skipped.json")))
    voices = About.load(run.input("corpus/voices/about.json").parent)
    inversion = Figure2.load(run.input("inversion.json")).found
    proposed = Proposed.load((results := run.input("results")) / "results.json")
    names, folder = run.param("systems.features"), run.output("../sections/malcom")
    own = {name: OwnFeatures.load(results / f"own.{name}.json") for name in names}
    section.write(folder, inversion, proposed, corpus, voices, results / "speakers", own)
