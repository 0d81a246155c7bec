"""Compile the kernels on toy data when `make` installs, so that no stage has to wait."""

from concurrent.futures import ProcessPoolExecutor

import numpy as np

from speechrepro.core.parallel import workers
from speechrepro.endpoints.detect import find_endpoints
from speechrepro.hmm.beam import Pruning
from speechrepro.hmm.components import Components
from speechrepro.hmm.exhaustive import Batch, Words
from speechrepro.hmm.fmllr import Fmllr
from speechrepro.hmm.gaussians import Mixtures
from speechrepro.hmm.graph import Graph, chain, word_graph
from speechrepro.hmm.lattice import decode
from speechrepro.hmm.model import Hmm
from speechrepro.hmm.search import nbest, viterbi
from speechrepro.hmm.statistics import Example, accumulate
from speechrepro.hmm.threshold import threshold_search
from speechrepro.hmm.tree import Tree
from speechrepro.hmm.tying import Forest
from speechrepro.models import dtw
from speechrepro.models.continuous.bigram import Bigram
from speechrepro.models.continuous.triphones import Triphones
from speechrepro.models.hamm.mapping import read_mapping
from speechrepro.models.malcom.map import Map
from speechrepro.scoring.align import align

_FRAMES = np.random.default_rng(0).normal(size=(8, 2)).astype(np.float32)
_HMM = Hmm.for_chains(Mixtures.flat(2, np.zeros(2), np.ones(2)))


def _graph() -> Graph:
    return word_graph([(0, [chain([1])])], chain([0]))


def training() -> None:
    accumulate(_HMM, [Example("toy", _FRAMES, _graph())], used=_HMM.probability > 0)
    path = np.zeros(len(_FRAMES), np.int32)
    Components(_HMM.mixtures).best(_FRAMES, path[None])
    Fmllr(_HMM.mixtures, 10).estimate(_FRAMES, path, np.ones(len(path)))


def searches() -> None:
    graph = _graph().weighted(_HMM.probability)
    scores = -np.ones((2, len(_FRAMES)), np.float32)
    viterbi(graph, scores)
    nbest(graph, scores, 2)
    threshold_search(graph, scores, 0)
    Words([(chain([1]),)], _HMM.probability).best(Batch(_HMM.mixtures, [_FRAMES]))


def sentences() -> None:
    triphones = Triphones({"a": [("A",)]}, ["sil", "A"], Forest.untied(6), cross_word=False)
    tree = Tree.grow(triphones.vocabulary, Bigram.flat("a").weighted(triphones.labels, 1, 0))
    decode(tree, -np.ones((6, 2)), -np.ones((6, len(_FRAMES))), 2, Pruning())


def others() -> None:
    dtw.costs([_FRAMES, _FRAMES])
    dtw.align(_FRAMES, _FRAMES)
    align("a", "b")
    read_mapping()
    Map.round_about(np.eye(2)).log_likelihood(np.zeros(8, int), _FRAMES)
    find_endpoints(np.hanning(8000) * np.sin(np.arange(8000)), 8000, "ltsd-e")


if __name__ == "__main__":
    with ProcessPoolExecutor(min(workers(), 3)) as pool:
        for done in [pool.submit(work) for work in (training, sentences, searches, others)]:
            done.result()
