"""Decoding with 33,000 words, on the dev speakers and the baseline of the open suite."""

import multiprocessing
import re
import tempfile
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any

from benchmarks import sphinx
from benchmarks.race import NotRunError, peak_mb, timed
from speechrepro.features.archive import Archive
from speechrepro.hmm.model import Hmm
from speechrepro.models.continuous.acoustic import AcousticModel
from speechrepro.models.continuous.bigram import Bigram
from speechrepro.models.continuous.decoder import Decoder, Search
from speechrepro.pipeline.params import load_params
from speechrepro.scoring.wer import word_errors
from speechrepro.studies.continuous.lists import Lists
from speechrepro.studies.continuous.results import MAIN, Plan

_DATA = Path("data/open/continuous")
_MODELS = _DATA / "large/baselines" / MAIN
_STAY = 0.75
_TREE_ONLY = "-fwdflat no -bestpath no"
# Its look-ahead scores phones without a context, which our model was not trained to have.
_FIXED = "-hmm . -dict dict -lm lm -cepdir . -hyp hyp -ncep 39 -topn 8 -pl_window 0 -silprob 0.5"


def _dev() -> Archive:
    if not _MODELS.is_dir():
        raise NotRunError("it needs the models of make SUITE=open STUDY=continuous")
    ids = Plan.load(_DATA / "large/folds.json").folds[MAIN].dev
    return Archive.load(_DATA / "features/large/wide", lazy=True).select(ids)


def _search() -> Search:
    return Search.parse(load_params()["continuous"]["large"]["search"], "params.yaml")


def _seconds(archive: Archive) -> float:
    return sum(map(len, archive.features)) * archive.front_end["hop_ms"] / 1000


def _point(archive: Archive, seconds: float, texts: list[str]) -> dict[str, float]:
    references, found = (dict(zip(archive.ids, t, strict=True)) for t in (archive.texts, texts))
    wer = word_errors(references, found).wer
    return {"wer": round(wer, 2), "real_time_factor": round(seconds / _seconds(archive), 4)}


def _options(weight: int, penalty: int, beam: int, passes: str = _TREE_ONLY) -> str:
    """The penalty and the beam are powers of ten."""
    weights = " ".join(f"-{name} {weight}" for name in ("lw", "fwdflatlw", "bestpathlw"))
    shares = {"beam": 1, "pbeam": 1, "lpbeam": 0.8, "wbeam": 0.6, "lponlybeam": 0.6}
    beams = " ".join(f"-{name} 1e-{round(share * beam)}" for name, share in shares.items())
    return f"{weights} -wip 1e{-penalty} {beams} {passes}".strip()


def pocketsphinx() -> dict[str, Any]:
    """One pass over every second dev sentence. Both sides' times include loading the bigram."""
    batch, dev = sphinx.program("pocketsphinx_batch", "pocketsphinx"), _dev()
    model = AcousticModel.load(_MODELS / "acoustic")
    model = replace(model, plain=Hmm.for_chains(model.plain.mixtures, _STAY))
    centred = model.centre(list(dev.features), dev.speakers)
    tuning, timing = dev.select(dev.ids[1::4]), dev.select(dev.ids[::2])

    def ours(beam: int) -> dict[str, Any]:
        def work() -> list[str]:
            fresh, search = model.with_lexicon(model.triphones.lexicon), _search()
            bigram = Bigram.read(_MODELS / "bigram.arpa")
            decoder = Decoder(fresh, bigram, search.model_copy(update={"beam": beam}))
            return [decoder.best(fresh.plain, x) for x in centred[::2]]

        return {"beam": beam} | _point(timing, *timed(work))

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        sphinx.write_model(folder, model.triphones, model.plain)
        sphinx.write_features(folder, dev.ids, centred)
        arpa = (_MODELS / "bigram.arpa").read_text()
        (folder / "lm").write_text(
            re.sub(r"(?<=\s)(?!ngram )[^\s<\\]+", lambda w: w[0].upper(), arpa)
        )

        def peer(archive: Archive, options: str) -> dict[str, Any]:
            (folder / "ids").write_text("".join(f"{name}\n" for name in archive.ids))
            command = [batch, *f"{_FIXED} -ctl ids {options}".split(), *sphinx.FEATURES]
            seconds, _ = timed(lambda: sphinx.run(command, folder))
            texts = re.findall(r"(?m)^(.*)\(", (folder / "hyp").read_text().lower())
            return {"options": options} | _point(archive, seconds, texts)

        tried = {w: peer(tuning, _options(*w, 55))["wer"] for w in product((8, 11, 14), (0, 6))}
        weights = min(tried, key=tried.__getitem__)
        theirs = [peer(timing, _options(*weights, beam)) for beam in (40, 50, 60, 70)]
        theirs.append(peer(timing, _options(*weights, 60, "")))
    ours(100)  # loads the compiled kernels
    mine = [ours(beam) for beam in (100, 120, 130, 140, 160, 180)]

    def lead(point: dict[str, Any]) -> float:
        times = [own["real_time_factor"] for own in mine if own["wer"] <= point["wer"]]
        return round(point["real_time_factor"] / min(times), 2) if times else 0

    ratio = lead(min(theirs, key=lambda point: point["wer"]))
    return {
        "status": "run",
        "ratio": ratio,
        "least_ratio": min(map(lead, theirs)),
        "curves": {"ours": mine, "peer": theirs},
        "peer_tuning": {f"weight {w}, penalty 1e-{p}": wer for (w, p), wer in tried.items()},
        "agree": ratio > 0,
    }


def _both_passes(words: int) -> dict[str, Any]:
    dev, bigram = _dev(), Bigram.read(_MODELS / "bigram.arpa")
    if words < len(bigram.words):
        kept = set(sorted(bigram.words, key=bigram.unigrams.__getitem__)[-words:])
        bigram = bigram.cut(kept, sum(map(len, bigram.bigrams.values())))
    model = AcousticModel.load(_MODELS / "acoustic")
    model = model.with_lexicon({word: model.triphones.lexicon[word] for word in bigram.words})
    seconds, lists = timed(lambda: Lists.decode(Decoder(model, bigram, _search()), dev, 10))
    memory = {"peak_mb": peak_mb()}
    return _point(dev, seconds, ["".join(texts[:1]) for texts in lists.texts]) | memory


def lists() -> dict[str, Any]:
    """Both passes and 10-best lists of all of dev, each vocabulary in a new process."""
    _dev()
    found = {}
    for words in 33000, 3300:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            found[str(words)] = pool.submit(_both_passes, words).result()
    large, small = (own["real_time_factor"] for own in found.values())
    return {"words": found, "time_ratio": round(large / small, 2)}
