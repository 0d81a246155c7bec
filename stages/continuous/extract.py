"""One feature archive for each band."""

from speechrepro.corpus.manifest import read_manifest
from speechrepro.features.archive import Archive
from speechrepro.features.mfcc import Mfcc
from stages.run import Run


def main(run: Run) -> None:
    utterances = read_manifest(run.input("corpus") / "manifest.csv")
    folder = run.output("features")
    for band, front_end in run.param("continuous.features", dict[str, Mfcc]).items():
        archive = Archive.extract(utterances, front_end)
        archive.save(folder / band)
        run.measure(frames={band: sum(map(len, archive.features))})
