import itertools
import random
import re
import shutil
import subprocess

import jiwer
import numpy as np
import pytest
from scipy.stats import binomtest

from speechrepro.core.errors import InputError
from speechrepro.scoring.align import align
from speechrepro.scoring.significance import (
    bootstrap,
    paired_test,
    proportion,
    rate_difference,
    rate_interval,
    relative_cut,
)
from speechrepro.scoring.wer import oracle_errors, word_errors


def random_text(rng, alternatives):
    def words(most):
        return " ".join(rng.choices("abcd", k=rng.randint(0, most)))

    if not alternatives:
        return words(14)
    choice = lambda: "{ " + " / ".join(words(2) or "@" for _ in range(rng.randint(2, 3))) + " }"  # noqa: E731
    return " ".join(rng.choice("abcd") if rng.random() < 0.6 else choice() for _ in range(6))


@pytest.mark.skipif(not shutil.which("sctk"), reason="needs NIST's sctk")
@pytest.mark.parametrize("alternatives", [(False, False), (True, False), (True, True)])
def test_every_count_equals_sclites(tmp_path, alternatives):
    """Four words in long random strings make ties common, so this tests the tie rule too."""
    rng = random.Random(0)
    pairs = [[random_text(rng, side) for side in alternatives] for _ in range(1500)]
    for side, name in enumerate("rh"):
        (tmp_path / name).write_text("".join(f"{p[side]} (s_{i})\n" for i, p in enumerate(pairs)))
    command = "sctk sclite -r r trn -h h trn -i spu_id -o pra stdout"
    report = subprocess.run(command.split(), cwd=tmp_path, capture_output=True, text=True).stdout
    theirs = re.findall(r"id: \(s_(\d+)\)\nScores: \(#C #S #D #I\) (.*)", report)
    assert len(theirs) == len(pairs)
    for index, counts in theirs:
        assert align(*pairs[int(index)]) == tuple(map(int, counts.split()))


@pytest.mark.parametrize(
    ("reference", "hypothesis", "counts"),
    [
        ("a b c", "a x c d", (2, 1, 0, 1)),
        ("a b", "", (0, 0, 2, 0)),
        ("", "a b", (0, 0, 0, 2)),
        ("a b", "b a", (1, 0, 1, 1)),
        ("i { will / shall not / @ } go", "i shall go", (3, 0, 1, 0)),
        ("i {will/shall} go", "i shall go", (3, 0, 0, 0)),
        ("i { will / @ } go", "i go", (2, 0, 0, 0)),
        ("and/or", "and/or", (1, 0, 0, 0)),
    ],
)
def test_known_alignments(reference, hypothesis, counts):
    assert align(reference, hypothesis) == counts


def test_rates_come_from_pooled_counts():
    result = word_errors({"1": "a", "2": "a b c d", "3": ""}, {"3": "x", "2": "a b c d", "1": "b"})
    assert (result.errors, result.words, result.wer) == (2, 5, 40)
    assert oracle_errors({"1": "a b", "2": "c"}, {"1": ["x y", "a y"], "2": []}).errors == 2
    with pytest.raises(InputError, match="no words"):
        word_errors({"1": ""}, {"1": "a"})


@pytest.mark.parametrize("wrong", [0, 7, 50])
def test_the_interval_of_isolated_words_is_wilsons(wrong):
    expected = binomtest(wrong, 50).proportion_ci(method="wilson")
    ours = rate_interval(np.arange(50) < wrong, np.ones(50))
    assert ours == pytest.approx((100 * expected.low, 100 * expected.high))


def test_the_interval_covers_the_truth_when_errors_cluster():
    rng, covered = np.random.default_rng(0), 0
    for _ in range(1000):
        words = rng.integers(5, 30, 150)
        low, high = rate_interval(rng.binomial(words, rng.beta(0.5, 4.5, 150)), words)
        covered += low < 10 < high
    assert 925 < covered < 975
    low, high = rate_interval([5, 9], [2, 3])
    assert low < 280 < high


def test_the_paired_test_is_the_permutation_test():
    a, b = np.array([[3, 0, 1, 2, 0, 4, 1, 1], [0, 1, 1, 0, 0, 1, 0, 2]])
    sums = np.array([signs @ (a - b) for signs in itertools.product([-1, 1], repeat=8)])
    assert paired_test(a, b) == pytest.approx(np.mean(abs(sums) >= abs(sum(a - b))))
    assert paired_test(a, a) == 1
    for wins, losses, tolerance in (12, 3, 1e-9), (3100, 2950, 0.04):
        ours = paired_test([1] * wins + [0] * losses, [0] * wins + [1] * losses)
        assert ours == pytest.approx(binomtest(wins, wins + losses).pvalue, rel=tolerance)


def test_the_bootstrap_gives_the_standard_error_of_a_mean():
    x = np.random.default_rng(0).normal(size=400)
    estimate = bootstrap(lambda total, n: total / n, [x, np.ones(400)])
    assert estimate.value == pytest.approx(x.mean())
    assert estimate.error == pytest.approx(x.std() / 20, rel=0.05)
    assert proportion(20, 20).error > 0


def test_no_interval_saves_more_than_all_the_errors():
    found = relative_cut([[5, 0, 0]], [0, 1, 1])
    assert found.ci95[0] < 0 < found.value < found.ci95[1] == 100


@pytest.mark.parametrize("characters", [False, True])
def test_jiwer_finds_as_many_errors_or_by_its_equal_costs_a_few_less(characters):
    rng = random.Random(1)
    said = [rng.choices("abcdefgh", k=rng.randint(1, 12)) for _ in range(300)]
    heard = [
        [w for word in s for w in rng.choice([[word]] * 4 + [[], ["a"], [word, "b"]])] for s in said
    ]
    gap, peer = ("", jiwer.process_characters) if characters else (" ", jiwer.process_words)
    texts = [{f"{i:03}": " ".join(s) for i, s in enumerate(side)} for side in (said, heard)]
    ours = word_errors(*texts, characters=characters).utterance_errors
    outputs = (peer(gap.join(s), gap.join(h)) for s, h in zip(said, heard, strict=True))
    theirs = np.array([o.substitutions + o.deletions + o.insertions for o in outputs])
    assert (ours >= theirs).all()
    assert np.mean(ours == theirs) > 0.98


def test_the_command(cli, tmp_path):
    ref, a, b = (tmp_path / name for name in ("ref.trn", "a.txt", "b.trn"))
    ref.write_text("NA null a (007)\n(7)\nDon\u2019t, stop. (x)\n", "utf-16")
    a.write_bytes(b"\xef\xbb\xbfx don't stop\r\n\r\n7\r\n007\tna null a\r\n")
    b.write_text("um (7)\n (x)\nna a (007)\n")
    assert cli("wer", ref, a, "--json").json["errors"] == 2
    assert cli("wer", ref, a, "--json", "--strip-punctuation").json["wer"] == 0
    assert cli("wer", ref, a, "--json", "--strip-punctuation", "--case-sensitive").json["wer"] == 40
    both = cli("wer", ref, a, b, "--json", "--strip-punctuation").json
    assert [both["b"][key] for key in ("words", "deletions", "insertions")] == [5, 3, 1]
    assert both["p_value"] == 0.25
    assert "4 errors in 5 words" in cli("wer", ref, b).out


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a (1)\nb (3)\n", "1 without a hypothesis: 2; 1 without a reference: 3"),
        ("a (1)\nb (1)\n", "hyp, line 2: the id '1' is repeated"),
        ("a (1)\nb (2)\nc\n", "hyp, line 3: other lines end in (id)"),
        ("a { b (1)\nb (2)\n", "hyp, line 1: the braces do not match"),
        ("a " * 30_001 + "(1)\nb (2)\n", "over 30,000 words"),
    ],
    ids=["unpaired", "repeated", "no id", "braces", "long"],
)
def test_bad_transcripts_are_named(cli, tmp_path, text, message):
    (tmp_path / "ref").write_text("a (1)\nb (2)\n")
    (tmp_path / "hyp").write_text(text)
    outcome = cli("wer", tmp_path / "ref", tmp_path / "hyp", "--json")
    assert (outcome.code, outcome.out) == (2, "")
    assert message in outcome.err


def test_a_handful_of_errors_never_looks_certain():
    errors = [1] + [0] * 19
    assert rate_difference(errors, errors, [1] * 20).error == 5
    assert relative_cut([errors], [0] * 20).error == 100
    assert relative_cut([[0] * 20], errors).error == np.inf
    few = bootstrap(lambda total, n: total / n, [[1, 2, 4, 9], [1] * 4])
    assert few.error == pytest.approx(np.std([1, 2, 4, 9], ddof=1) / 2, rel=0.04)
