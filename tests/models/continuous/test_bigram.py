import math
from collections import Counter

import numpy as np
import pytest

from speechrepro.core.errors import InputError
from speechrepro.models.continuous import general
from speechrepro.models.continuous.bigram import END, START, Bigram, pairs

ARPA = """A preamble, which may name the \\data\\ mark.
\\data\\
ngram 1=4
ngram 2=1

\\1-grams:
-99 <s> -0.5
-0.5 </s>
-1 YES\t-0.25
-2 NO

\\2-grams:
-0.125 <s> YES
\\end\\
"""


def random_texts(seed, sentences, size):
    rng, words = np.random.default_rng(seed), [f"w{i}" for i in range(size)]
    chance = 1 / np.arange(1, size + 1)
    draws = (
        rng.choice(words, rng.integers(1, 8), p=chance / chance.sum()) for _ in range(sentences)
    )
    return [" ".join(draw) for draw in draws], words


@pytest.mark.parametrize(("sentences", "size"), [(1, 5), (20, 2), (30, 10), (500, 60)])
def test_every_history_sums_to_one(sentences, size):
    texts, words = random_texts(0, sentences, size)
    model = Bigram.katz(texts, words)
    for history in [START, *words]:
        total = sum(math.exp(model.log_probability(history, word)) for word in [*words, END])
        assert total == pytest.approx(1)


def test_katz_takes_from_seen_bigrams_the_count_of_singletons():
    """Katz chose his discounts so that they free n1 counts, and only from counts up to five."""
    texts, words = random_texts(1, 3000, 200)
    model, counts = Bigram.katz(texts, words), Counter(p for text in texts for p in pairs(text))
    totals = Counter(history for history, _ in counts.elements())
    lost = {p: n - totals[p[0]] * math.exp(model.log_probability(*p)) for p, n in counts.items()}
    assert sum(lost.values()) == pytest.approx(sum(n == 1 for n in counts.values()))
    assert max(abs(lost[p]) for p, n in counts.items() if n > 5) < 1e-9


def test_arpa_round_trip(tmp_path):
    texts, words = random_texts(2, 50, 12)
    model = Bigram.katz(texts[:25], words)
    model.write(tmp_path / "lm")
    again = Bigram.read(tmp_path / "lm")
    assert list(map(again.score, texts)) == pytest.approx(list(map(model.score, texts)), abs=1e-5)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_arpa_scores(tmp_path, encoding):
    (tmp_path / "lm").write_text(ARPA, encoding, newline="\r\n")
    model = Bigram.read(tmp_path / "lm")
    assert model.score("yes") / math.log(10) == pytest.approx(-0.125 - 0.25 - 0.5)
    assert model.score("no") / math.log(10) == pytest.approx(-0.5 - 2 - 0.5)


def test_longer_ngrams_are_passed_over_only_on_request(tmp_path):
    three = ARPA.replace("2=1", "2=1\nngram 3=1").replace(
        "\\end", "\\3-grams:\n-1 <s> YES NO\n\\end"
    )
    (tmp_path / "three").write_text(three)
    (tmp_path / "two").write_text(ARPA)
    model, reading = Bigram.parse(tmp_path / "three", any_order=True)
    assert model == Bigram.read(tmp_path / "two")
    assert "without its 1 longer n-grams" in str(reading)


def test_a_cut_model_sums_to_one_and_keeps_the_pairs_that_matter():
    texts, words = random_texts(3, 500, 30)
    whole = Bigram.katz([*texts, *["w19 w18"] * 40], words)
    cut = whole.cut(words[:20], 25)
    assert (sorted(cut.words), sum(map(len, cut.bigrams.values()))) == (sorted(words[:20]), 25)
    assert cut.bigrams["w19"]["w18"] == whole.bigrams["w19"]["w18"]
    for history in [START, *cut.words]:
        total = sum(math.exp(cut.log_probability(history, word)) for word in cut.unigrams)
        assert total == pytest.approx(1)


def test_the_general_model_has_pocketsphinxs_own_probabilities():
    from pocketsphinx import NGramModel

    source, rng = general.General(), np.random.default_rng(0)
    ranked = sorted(source.unigrams, key=source.unigrams.get, reverse=True)
    words = [word for word in [*ranked[:30], *rng.choice(ranked, 30).tolist()] if word != END]
    ours, theirs = source.among(set(words)), NGramModel.readfile(str(general.model_file()))
    assert len(ranked) == 72_546
    assert 800 < sum(map(len, ours.bigrams.values())) < 2000
    for history in [START, *words]:
        wanted = [math.log(1.0001) * theirs.prob([word, history]) for word in [*words, END]]
        found = [ours.log_probability(history, word) for word in [*words, END]]
        assert found == pytest.approx(wanted, abs=3e-4)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("\n\\data\\", "", "no .data. line"),
        ("-2 NO", "-2,5 NO", "line 10"),
        ("-2 NO", "0.2 NO", "line 10"),
        ("-2 NO\n", "", "declares 5"),
        ("<s> YES", "<s> MAYBE", "lack 'maybe'"),
        ("\\2-grams", "\\3-grams", "give a bigram"),
    ],
)
def test_bad_arpa(tmp_path, old, new, message):
    (tmp_path / "lm").write_text(ARPA.replace(old, new))
    with pytest.raises(InputError, match=message):
        Bigram.read(tmp_path / "lm")
