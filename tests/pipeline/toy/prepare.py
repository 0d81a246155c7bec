"""A corpus of so many words."""

from speechrepro.corpus.about import About
from speechrepro.scoring.transcripts import write_trn


def main(run):
    folder = run.output("corpus")
    write_trn(folder / "ref.trn", {f"u{i}": "a" for i in range(run.suite_param("corpus"))})
    About("toy words", "Made up.").save(folder)
