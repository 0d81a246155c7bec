"""One feature archive for each band, and one for each seed corpus and the large task's."""

from speechrepro.corpus.manifest import read_manifest
from speechrepro.features.archive import Archive
from speechrepro.features.mfcc import Mfcc
from speechrepro.pipeline.run import Run


def main(run: Run) -> None:
    corpus, folder = run.input("corpus"), run.output("features")
    bands = run.param("continuous.features", dict[str, Mfcc])
    jobs = {band: (corpus, front_end) for band, front_end in bands.items()}
    for name, part in {"seed": "seed", "large/wide": "large", "large/seed": "large/seed"}.items():
        if (corpus / part).exists():
            jobs[name] = corpus / part, bands["wide"]
    for name, (source, front_end) in jobs.items():
        archive = Archive.extract(read_manifest(source / "manifest.csv"), front_end)
        archive.save(folder / name)
        run.measure(frames={name.replace("/", "."): sum(map(len, archive.features))})
