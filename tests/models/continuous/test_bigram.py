import math
from collections import Counter

import numpy as np
import pytest

from speechrepro.core.errors import InputError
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
