import numpy as np

from speechrepro.models.continuous.speakers import batches, by_speaker, per_speaker


def test_groups_are_bounded_and_results_keep_their_order():
    speakers = np.random.default_rng(0).choice(["a", "b", ""], 1000, p=[0.7, 0.2, 0.1]).tolist()
    groups = by_speaker(speakers)
    assert max(map(len, groups)) <= 200
    assert all(len({speakers[row] for row in rows}) == 1 for rows in groups)
    assert sum(len(rows) == 1 for rows in groups) == speakers.count("")
    assert sorted(row for rows in batches(groups) for row in rows) == list(range(1000))
    assert max(map(len, batches(groups))) < 328
    done = per_speaker(lambda rows: [-row for row in rows], speakers)
    assert list(done) == [-row for row in range(1000)]
