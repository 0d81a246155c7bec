"""Search graphs against plain chains, one for each way to say each sentence."""

from itertools import product

import numpy as np
import pytest

from speechrepro.hmm.beam import Pruning, search_tree
from speechrepro.hmm.graph import NONE, chain, sequence_graph
from speechrepro.hmm.lattice import decode
from speechrepro.hmm.search import viterbi
from speechrepro.hmm.tree import Tree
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


def triphones(cross_word, rng, lexicon=LEXICON):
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
    return Triphones(lexicon, PHONES, Forest(np.array(nodes), rng.random((8, 4)) < 0.5), cross_word)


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
    tree = Tree.grow(model.vocabulary, MODEL.weighted(model.labels, weight=2, penalty=0.5))
    moves = np.log(probability).reshape(-1, 2)
    for n in 1, 5, 100:
        found = decode(tree, moves, scores[model.vocabulary.used], n, Pruning())
        assert [model.text(h.labels) for h in found] == sorted(wanted, key=wanted.get)[::-1][:n]
        assert all(h.score == pytest.approx(wanted[model.text(h.labels)], abs=1e-4) for h in found)


class RandomTask:
    """Thirty words of three phones share many prefixes, and some are homophones."""

    def __init__(self, cross_word, seed):
        rng = np.random.default_rng(seed)
        lexicon = {
            f"w{i}": [tuple(rng.choice(PHONES[1:], rng.integers(1, 5))) for _ in range(1 + i % 2)]
            for i in range(30)
        }
        self.model, words = triphones(cross_word, rng, lexicon), sorted(lexicon)
        unigrams = {word: rng.uniform(-5, -2) for word in [*words, END]}
        backoffs = {word: rng.uniform(-2, 0) for word in [START, *words]}
        seen = {
            history: {w: backoff + unigrams[w] + rng.uniform(0, 2) for w in rng.choice(words, 8)}
            for history, backoff in backoffs.items()
        }
        self.bigram = Bigram(unigrams, backoffs, seen)
        self.scores = 3 * rng.normal(size=(75, 150))
        self.probability = rng.uniform(0.1, 0.9, 150)
        self.moves = np.log(self.probability).reshape(-1, 2)
        language = self.bigram.weighted(self.model.labels, weight=1, penalty=0)
        self.tree = Tree.grow(self.model.vocabulary, language)
        self.rows = self.scores[self.model.vocabulary.used].astype(np.float32)

    def decode(self, n, pruning):
        found = decode(self.tree, self.moves, self.rows, n, pruning)
        return {self.model.text(h.labels): h.score for h in found}

    def aligned(self, text):
        graph = self.model.sentence(text).weighted(self.probability)
        return viterbi(graph, self.scores[graph.pdfs]).score + self.bigram.score(text)

    def flat_search(self):
        """The best score by token passing: a chain for each spelling, and each history's pause."""
        model, histories = self.model, [*self.model.words, START]
        chains = [(history, None, model.pdfs(0, 0, 0, 0)) for history in histories]
        for word, way in model.spellings():
            places = [FIRST * (i == 0) + LAST * (i == len(way) - 1) for i in range(len(way))]
            chains.append(
                (word, word, sum(map(model.pdfs, [0, *way], way, [*way[1:], 0], places), ()))
            )
        states = [np.full(len(pdfs), -np.inf) for *_, pdfs in chains]
        ends = dict.fromkeys(histories, -np.inf) | {START: 0}
        for frame in self.scores.T:
            after = dict.fromkeys(histories, -np.inf)
            enter = {
                word: max(ends[h] + self.bigram.log_probability(h, word) for h in histories)
                for word in model.words
            }
            for (history, word, pdfs), own in zip(chains, states, strict=True):
                stay, leave = self.moves[list(pdfs)].T
                moved = np.r_[enter[word] if word else ends[history], (own + leave)[:-1]]
                own[:] = np.maximum(own + stay, moved) + frame[list(pdfs)]
                after[history] = max(after[history], own[-1] + leave[-1])
            ends = after
        return max(score + self.bigram.log_probability(h, END) for h, score in ends.items())


@pytest.mark.parametrize("seed", range(3))
def test_the_unpruned_tree_finds_what_a_flat_search_does(seed):
    task = RandomTask(False, seed)
    assert list(task.decode(1, Pruning()).values()) == pytest.approx([task.flat_search()], abs=1e-2)


@pytest.mark.parametrize("cross_word", [False, True])
def test_a_list_has_true_scores_and_no_better_sentence_lies_one_word_away(cross_word):
    task = RandomTask(cross_word, 3)
    found = task.decode(20, Pruning())
    assert len(found) == 20
    assert list(found.values()) == pytest.approx([*map(task.aligned, found)], abs=1e-2)
    best = next(iter(found)).split()
    for place, word in product(range(len(best)), ["", *task.model.words]):
        other = " ".join(filter(None, [*best[:place], word, *best[place + 1 :]]))
        assert other in found or task.aligned(other) < min(found.values()) + 1e-2


@pytest.mark.parametrize("pruning", [Pruning(20), Pruning(word_beam=5), Pruning(active=60)])
def test_each_kind_of_pruning_saves_work_and_loses_little(pruning):
    task = RandomTask(False, 4)
    moves = task.moves[task.model.vocabulary.used][task.model.vocabulary.rows].reshape(-1, 6)
    exact, pruned = (
        search_tree(task.tree, moves.astype(np.float32), task.rows, p) for p in (Pruning(), pruning)
    )
    assert len(pruned.ends) < len(exact.ends) / 2
    assert pruned.cells <= exact.cells
    [best], [(text, score)] = task.decode(1, Pruning()).values(), task.decode(1, pruning).items()
    assert best - 10 < score <= task.aligned(text) + 1e-2 <= best + 2e-2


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
