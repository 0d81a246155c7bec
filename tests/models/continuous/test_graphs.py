"""Search graphs against plain chains, one for each way to say each sentence."""

from itertools import product

import numpy as np
import pytest

from speechrepro.hmm.graph import NONE, chain, sequence_graph
from speechrepro.hmm.search import nbest, viterbi
from speechrepro.hmm.tying import Forest
from speechrepro.models.continuous.acoustic import frame_contexts
from speechrepro.models.continuous.bigram import END, START, Bigram
from speechrepro.models.continuous.triphones import FIRST, LAST, Triphones

PHONES = ["sil", "A", "B", "C"]
LEXICON = {"a": [("A",)], "bc": [("B", "C"), ("C", "C")], "cab": [("C", "A", "B")]}
FRAMES = 14  # room for four phones, silences included
# No bigram is less likely than backing off, so the graph's approximation is exact.
MODEL = Bigram(
    {"a": -1.5, "bc": -1.0, "cab": -2.0, END: -1.2},
    {START: -0.3, "a": -0.7, "cab": -0.2},
    {START: {"bc": -0.4}, "a": {"a": -0.9, "bc": -0.5, END: -0.1}},
)


def triphones(cross_word, rng):
    """Every state but silence's asks a random question of each slot in turn."""
    nodes = [[NONE, NONE, 0] for _ in range(12)]
    leaves = list(range(3, 12))
    for slot in range(3):
        parents, leaves = leaves, []
        for parent in parents:
            nodes[parent] = [slot, rng.integers(8), len(nodes)]
            leaves += [len(nodes), len(nodes) + 1]
            nodes += [[NONE, NONE, 0], [NONE, NONE, 0]]
    for pdf, leaf in enumerate([0, 1, 2, *leaves]):
        nodes[leaf][2] = pdf
    return Triphones(LEXICON, PHONES, Forest(np.array(nodes), rng.random((8, 4)) < 0.5), cross_word)


def chains(model, words):
    for spellings in product(*(LEXICON[word] for word in words)):
        for pauses in product(range(5), repeat=len(words) + 1):
            said = [(0, 0)] * pauses[0]
            for phones, pause in zip(spellings, pauses[1:], strict=True):
                for i, phone in enumerate(phones):
                    place = FIRST * (i == 0) + LAST * (i == len(phones) - 1)
                    said.append((PHONES.index(phone), place))
                said += [(0, 0)] * pause
            if 0 < 3 * len(said) <= FRAMES:
                around, pdfs = [0, *(phone for phone, _ in said), 0], []
                for i, (phone, place) in enumerate(said):
                    left = around[i] if model.cross_word or not place & FIRST else 0
                    right = around[i + 2] if model.cross_word or not place & LAST else 0
                    pdfs += model.pdfs(left, phone, right, place)
                yield sequence_graph([chain(pdfs)])


@pytest.mark.parametrize("cross_word", [False, True])
@pytest.mark.parametrize("seed", range(2))
def test_search_and_alignment_against_enumeration(cross_word, seed):
    rng = np.random.default_rng(seed)
    model = triphones(cross_word, rng)
    scores, probability = 3 * rng.normal(size=(75, FRAMES)), rng.uniform(0.1, 0.9, 150)

    def best(graph):
        return viterbi(graph.weighted(probability), scores[graph.pdfs]).score

    wanted = {}
    for words in (w for size in range(5) for w in product(LEXICON, repeat=size)):
        if sum(map(len, words)) <= 4:
            text, acoustic = " ".join(words), max(map(best, chains(model, words)))
            assert best(model.sentence(text)) == pytest.approx(acoustic, abs=1e-4)
            wanted[text] = acoustic + 2 * MODEL.score(text) - 0.5 * len(words)
    for late in False, True:
        graph = model.graph(MODEL, weight=2, penalty=0.5, late=late).weighted(probability)
        found = {model.text(h.labels): h.score for h in nbest(graph, scores[graph.pdfs], 100)}
        assert found == pytest.approx(wanted, abs=1e-4)


@pytest.mark.parametrize("cross_word", [False, True])
def test_trees_are_grown_on_the_contexts_that_graphs_ask_for(cross_word):
    plain = Triphones(LEXICON, PHONES, Forest.untied(12), cross_word=False)
    spoken = np.repeat([3 * p + s for p in [3, 1, 2, 1, 0, 3, 3] for s in range(3)], 2)

    def path(model, pdfs):
        graph = model.sentence("cab a bc")
        return viterbi(graph, np.where(graph.pdfs[:, None] == pdfs, 0.0, -1.0))

    tied = triphones(cross_word, np.random.default_rng(5))
    rows = frame_contexts(path(plain, spoken), cross_word)
    assert path(tied, np.array([tied.forest.pdf(row[0], row[1:]) for row in rows])).score == 0
