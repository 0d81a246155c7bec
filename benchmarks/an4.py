"""Baum-Welch, decoding and Gaussian scoring on AN4, with one tied-state model for both sides."""

import re
import tempfile
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks import sphinx
from benchmarks.race import DOWNLOADS, race
from speechrepro.corpus import an4, sources
from speechrepro.corpus.lexicon import read_lexicon
from speechrepro.features.archive import Archive
from speechrepro.features.mfcc import Mfcc
from speechrepro.hmm.graph import chain, sequence_graph
from speechrepro.hmm.model import Hmm
from speechrepro.hmm.statistics import Example, accumulate
from speechrepro.models.continuous.acoustic import AcousticModel, Acoustics
from speechrepro.models.continuous.bigram import Bigram
from speechrepro.models.continuous.decoder import Decoder, Search
from speechrepro.models.continuous.triphones import FIRST, LAST, SILENCE
from speechrepro.scoring.wer import word_errors

_FRONT_END = Mfcc(rate=16000, low_hz=60, high_hz=7600, filters=26, deltas=2)
_STAY = 0.7


@cache
def _system() -> tuple[AcousticModel, dict[str, Archive], bytes]:
    """The model, each split's features, and the corpus's flat language model."""
    files = sources.fetch(sources.AN4, DOWNLOADS)
    samples = dict(an4.recordings(files))
    archives = {}
    for split in ("train", "test"):
        chosen = [u for u in samples if u.split == split]
        ids, texts, speakers = (
            [getattr(u, name) for u in chosen] for name in ("id", "text", "speaker")
        )
        features = [_FRONT_END(samples[u], an4.RATE) for u in chosen]
        archives[split] = Archive(ids, texts, speakers, features, _FRONT_END.model_dump())
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "dict")).write_bytes(files["etc/an4.dic"])
        model, _ = AcousticModel.train(archives["train"], read_lexicon(path), Acoustics())
    return (
        replace(model, plain=Hmm.for_chains(model.plain.mixtures, _STAY)),
        archives,
        files["etc/an4.lm"],
    )


def baum_welch() -> dict[str, Any]:
    """One pass, on SphinxTrain's sentence model: first pronunciations, silence at each end."""
    bw = sphinx.program("bw", "sphinxtrain")
    model, archives, _ = _system()
    train, triphones = archives["train"], model.triphones
    features = model.centre(train.features, train.speakers)
    spelling = dict(list(triphones.spellings())[::-1]) | {"": [SILENCE]}

    @cache
    def unit(word: str) -> Any:
        phones = [SILENCE, *spelling[word], SILENCE]
        pdfs: list[int] = []
        for i in range(1, len(phones) - 1):
            position = FIRST * (i == 1) + LAST * (i == len(phones) - 2)
            pdfs += triphones.pdfs(phones[i - 1], phones[i], phones[i + 1], position)
        return chain(pdfs)

    def ours() -> float:
        graphs = (sequence_graph(map(unit, ["", *text.split(), ""])) for text in train.texts)
        statistics = accumulate(
            model.plain, list(map(Example, train.ids, features, graphs)), 90 * np.log(10)
        )
        return statistics.likelihood / statistics.frames

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        sphinx.write_model(folder, triphones, model.plain)
        sphinx.write_features(folder, train.ids, features)
        lines = (
            f"<s> {text.upper()} </s> ({i})\n"
            for i, text in zip(train.ids, train.texts, strict=True)
        )
        (folder / "text").write_text("".join(lines))
        options = (
            "-hmmdir . -moddeffn mdef -ts2cbfn .cont. -dictfn dict -fdictfn noisedict -ctlfn ids "
            "-lsnfn text -cepdir . -accumdir . -topn 8 -abeam 1e-90 -bbeam 1e-10 -timing no"
        )
        command = [bw, *options.split(), *sphinx.FEATURES]
        result, mine, log = race(
            ours, lambda: sphinx.run(command, folder), sum(map(len, features)), "frames"
        )
    theirs = float(re.findall(r"overall> +\S* *\d+ \(-\d+\) +(\S+)", log)[0])
    likelihoods = {"ours": round(mine, 3), "peer": round(theirs, 3)}
    return result | {"log_likelihood": likelihoods, "agree": abs(mine / theirs - 1) < 0.002}


def decode() -> dict[str, Any]:
    """The test set from its features, without speaker adaptation, which the peer lacks."""
    batch = sphinx.program("pocketsphinx_batch", "pocketsphinx")
    model, archives, arpa = _system()
    test, search = archives["test"], Search(weight=12, penalty=16, beam=250)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        sphinx.write_model(folder, model.triphones, model.plain)
        sphinx.write_features(folder, test.ids, model.centre(test.features, test.speakers))
        (folder / "lm").write_bytes(arpa)
        options = "-hmm . -dict dict -lm lm -ctl ids -cepdir . -hyp hyp -ncep 39"
        recipe = "-lw 10 -beam 1e-80 -wbeam 1e-40 -wip 0.2"  # as SphinxTrain's AN4 recipe decodes
        command = [batch, *options.split(), *recipe.split(), *sphinx.FEATURES]

        def ours() -> list[str]:
            decoder = Decoder(model, Bigram.read(folder / "lm"), search)
            return decoder.transcribe(test.features, test.speakers, adapt=False)

        seconds = sum(map(len, test.features)) * _FRONT_END.hop_ms / 1000
        result, mine, _ = race(
            ours, lambda: sphinx.run(command, folder), seconds, "seconds of audio"
        )
        theirs = re.findall(r"(?m)^(.*)\(", (folder / "hyp").read_text().lower())
    references = dict(zip(test.ids, test.texts, strict=True))
    wer = {
        side: round(word_errors(references, dict(zip(test.ids, texts, strict=True))).wer, 2)
        for side, texts in (("ours", mine), ("peer", theirs))
    }
    return result | {"wer": wer, "agree": wer["ours"] <= wer["peer"]}


def gaussians() -> dict[str, Any]:
    """All the mixtures' scores, against square float32 products with as many operations."""
    model, archives, _ = _system()
    mixtures, features = model.plain.mixtures, archives["test"].features
    operations = 2 * sum(map(len, features)) * mixtures.parameters()
    square = np.ones((1024, 1024), np.float32)
    products = round(operations / (2 * 1024**3))
    result, _, _ = race(
        lambda: [mixtures.scores(x).shape for x in features],
        lambda: [(square @ square).shape for _ in range(products)],
        operations / 1e9,
        "billion operations",
    )
    peak = result["peer"] * products * 2 * 1024**3 / operations
    return {
        "gflops": result["ours"],
        "matrix_product_gflops": round(peak, 1),
        "share_percent": round(100 * result["ours"] / peak),
    }
