import math

import pytest

from speechrepro.core.errors import InputError
from speechrepro.core.results import Stored
from speechrepro.scoring.significance import Estimate


class Cuts(Stored):
    FORMAT = "toy.cuts"

    by_size: dict[int, Estimate]


def test_a_result_comes_back_with_its_types_and_a_wrong_key_is_named(tmp_path):
    path, cuts = tmp_path / "cuts.json", Cuts(by_size={75: Estimate(0.1, math.inf, 2)})
    cuts.save(path)
    assert Cuts.load(path) == cuts
    path.write_text(path.read_text().replace("by_size", "sizes"))
    with pytest.raises(InputError, match=r"cuts\.json: by_size: Field required"):
        Cuts.load(path)
