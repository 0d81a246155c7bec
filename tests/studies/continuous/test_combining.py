import numpy as np
import pytest

from speechrepro.corpus.manifest import Utterance
from speechrepro.studies.common.sampling import sample
from speechrepro.studies.continuous.combining import (
    Ranked,
    errors,
    normalised,
    rescorer_weights,
    transcriber_weights,
)

DEV = {f"d{n}": "a b" for n in range(10)}
IDS = [*DEV, "test"]


def lists(*texts):
    return dict.fromkeys(IDS, Ranked([*texts], -10.0 * np.arange(len(texts)), np.zeros(len(texts))))


def test_both_sides_are_normalised_alike():
    assert normalised(" Don\u2019t, [noise] GO-kart {2.5 / @}!") == "don't go kart 2.5"
    assert errors("It's FINE.", "<unk> it's fine") == errors("caf\u00e9", "cafe\u0301") == 0


@pytest.mark.parametrize(("scores", "wanted"), [([-3, -1], "a b"), ([-1, -3], "a c")])
def test_dev_trusts_a_rescorer_only_if_it_helps(scores, wanted):
    """On test, each prefers the second text by far."""
    given = dict.fromkeys(DEV, scores) | {"test": [-9, 0]}
    found = rescorer_weights(lists("a c", "a b"), given, DEV)
    assert found.texts["test"] == wanted
    assert found.weights.startswith("weight 0,") == (wanted == "a c")


@pytest.mark.parametrize(
    ("texts", "said"),
    [(["x y", "a b"], "A, b z."), (["x y", "z"], "a b"), (["a b", "x y"], "x y"), ([], "a b")],
)
def test_a_combination_takes_the_best_of_the_lists_and_the_transcriber(texts, said):
    found = transcriber_weights(lists(*texts), dict.fromkeys(IDS, said), DEV)
    assert found.texts["test"] == "a b"


def test_a_sample_has_as_many_of_each_speaker_and_holds_a_smaller_one():
    rows = [Utterance(f"u{n}", speaker=str(n % 3)) for n in range(30)]
    two, four = sample(rows, 2), sample(rows, 4)
    assert [u.speaker for u in two] == [*"001122"]
    assert set(two) < set(four) < set(sample(rows, None)) == set(rows)
    assert set(two) != set(rows[:6])
