import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp

from speechrepro.corpus.transcriptions import read_vocabulary
from speechrepro.studies.phrases.cover import covering_set


@pytest.mark.parametrize("seed", range(2))
def test_annealing_a_phrase_book_comes_within_one_of_the_exact_least(seed):
    rng = np.random.default_rng(seed)
    holds = rng.random((130, 40)) < 0.6 / np.arange(1, 41) ** 0.7
    holds = holds[:, holds.any(axis=0)]
    book = {str(n): [list(map(str, np.flatnonzero(row)))] for n, row in enumerate(holds)}
    least = milp(np.ones(130), constraints=LinearConstraint(holds.T, 1), integrality=1).fun
    chosen, unannealed = (covering_set(book, rng, steps=steps) for steps in (1000, 0))
    assert holds[list(map(int, chosen))].any(axis=0).all()
    assert len(chosen) <= round(least) + 1 and len(chosen) < len(unannealed)


def test_prompts_keeps_a_cover_and_fills_it_with_rare_phonemes(cli, tmp_path):
    (book := tmp_path / "book.txt").write_text("me\nme too\ntomb\nzzyq:Z IY\ntea\nzoo\nmeet me\n")

    def chosen(*options):
        counts = cli("prompts", book, "--out", tmp_path, "--cover", "--json", *options).json
        phrases = read_vocabulary(tmp_path / "chosen.txt")
        assert list(counts.values()) == [len(phrases), *[5 * len(phrases)] * 3]
        return phrases

    two = chosen()
    assert len(two) == 2
    assert {p for words in two.values() for word in words for p in word} == {
        "M",
        "IY",
        "T",
        "UW",
        "Z",
    }
    assert len(chosen("--at-least", 99)) == 7
    book.write_text("me too\nmeet me\nme\nzoo me\nzoo\n")
    assert {"zoo", "zoo me"} < set(chosen("--at-least", 4))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("book.txt --cover", "no transcription is known for 'zzyq'"),
        ("book.txt --at-least 3", "give both"),
        ("--numbers --cover", "chooses from a vocabulary"),
        ("chosen.txt --cover", "would be overwritten"),
    ],
)
def test_prompts_refuses_what_it_cannot_cover(cli, tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    for name in ("book.txt", "chosen.txt"):
        (tmp_path / name).write_text("me\nzzyq\n")
    outcome = cli("prompts", *arguments.split(), "--out", ".")
    assert outcome.code == 2 and message in outcome.err
    assert not (tmp_path / "train.lst").exists()
