"""Time and memory at one and at ten times the data, each measured in a fresh process."""

import multiprocessing
import tempfile
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.race import DOWNLOADS, peak_mb, timed
from speechrepro.corpus.lexicon import read_lexicon
from speechrepro.corpus.manifest import read_manifest
from speechrepro.features.archive import Archive
from speechrepro.features.mfcc import Mfcc
from speechrepro.hmm.train import Training
from speechrepro.models.phone import PhoneModel, Topology
from speechrepro.scoring.hter import hter
from speechrepro.scoring.transcripts import write_trn
from speechrepro.scoring.trials import Trials, read_trials
from speechrepro.scoring.wer import score_files
from speechrepro.studies.words.recipes import Commons


def _train(folder: Path, times: int) -> None:
    archive, lexicon = (
        Archive.load(folder / f"train{times}", lazy=True),
        read_lexicon(folder / "lexicon.txt"),
    )
    model, _ = PhoneModel.train(
        archive, lexicon, Topology(states=4, gaussians=2), Training(max_passes=3)
    )
    model.save(folder / "model")


def _decode(folder: Path, times: int) -> None:
    archive = Archive.load(folder / f"test{times}")
    PhoneModel.load(folder / "model").score(archive.features, archive.texts[:600])


def _trials(folder: Path, times: int) -> None:
    hter(*read_trials(folder / f"trials{times}").classes(), threshold=0.5).summary()


def _transcripts(folder: Path, times: int) -> None:
    score_files(folder / f"ref{times}", folder / f"hyp{times}").summary()


def _write_inputs(folder: Path) -> None:
    """The words corpus, repeated; and random trials and transcripts."""
    Commons(recipe="commons").prepare(folder, DOWNLOADS)
    utterances, rng = read_manifest(folder / "manifest.csv"), np.random.default_rng(0)
    for split in ("train", "test"):
        once = Archive.extract([u for u in utterances if u.split == split], Mfcc())
        for n in (1, 10):
            ids = [f"{name}-{copy}" for copy in range(n) for name in once.ids]
            repeated = Archive(
                ids, once.texts * n, once.speakers * n, [*once.features] * n, once.front_end
            )
            repeated.save(folder / f"{split}{n}")
    for n in (1, 10):
        is_target = rng.random(100_000 * n) < 0.1
        ids = [f"t{i}" for i in range(len(is_target))]
        Trials(ids, is_target, rng.normal(is_target)).write(folder / f"trials{n}")
        said = rng.integers(1000, size=(10_000 * n, 15))
        heard = np.where(rng.random(said.shape) < 0.1, 0, said)
        for name, words in ("ref", said), ("hyp", heard):
            texts = {f"u{i}": " ".join(map(str, row)) for i, row in enumerate(words.tolist())}
            write_trn(folder / f"{name}{n}", texts)


def _observe(work: Callable[[Path, int], None], folder: Path, times: int) -> dict[str, Any]:
    seconds, _ = timed(lambda: work(folder, times))
    return {"seconds": round(seconds, 2), "peak_mb": peak_mb()}


def measure() -> dict[str, Any]:
    works = {
        "training_2330_words": _train,
        "decoding_1950_words": _decode,
        "hter_100000_trials": _trials,
        "wer_10000_utterances": _transcripts,
    }
    spawn, results = multiprocessing.get_context("spawn"), {}
    with (
        tempfile.TemporaryDirectory() as folder,
        ProcessPoolExecutor(1, spawn, max_tasks_per_child=1) as pool,
    ):
        _write_inputs(Path(folder))
        for name, work in works.items():
            # The first run is not counted, since it may compile kernels.
            _, once, tenfold = (
                pool.submit(_observe, work, Path(folder), n).result() for n in (1, 1, 10)
            )
            results[name] = {"once": once, "tenfold": tenfold}
    return results
