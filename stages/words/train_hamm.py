"""Train one HAMM: on the mapping, or on a control of it such as ``arbitrary-3``."""

from pathlib import Path

from speechrepro.corpus.lexicon import read_lexicon
from speechrepro.features.archive import Archive
from speechrepro.models.hamm.mapping import read_mapping
from speechrepro.models.hamm.model import Hamm, HammSettings
from speechrepro.models.hamm.space import FEATURES
from stages.run import Run
from stages.words.fit import note


def main(run: Run, name: str) -> None:
    mapping = read_mapping(run.input(Path(run.param("words.mapping"))))
    control, _, seed = name.partition("-")
    if seed:
        draw = {"arbitrary": mapping.arbitrary, "permutation": mapping.permutation}[control]
        mapping = draw(int(seed))
    model, fit, sizes = Hamm.train(
        Archive.load(run.input("features/train"), lazy=True),
        read_lexicon(run.input("corpus/lexicon.txt")),
        mapping,
        run.param("words.hamm", HammSettings),
    )
    model.save(run.output(f"models/{name}"))
    first = {p: dict(zip(FEATURES, row[0].low, strict=True)) for p, row in mapping.targets.items()}
    note(run, name, fit, sizes, first_targets=first)
