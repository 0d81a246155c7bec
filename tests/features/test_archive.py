import pickle
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest

from speechrepro.core.errors import InputError
from speechrepro.core.files import save_bundle
from speechrepro.corpus.manifest import Utterance
from speechrepro.features.archive import Archive
from speechrepro.features.mfcc import Mfcc


def extracted(count):
    def noise(utterance):
        rng = np.random.default_rng(int(utterance.id))
        return rng.normal(size=50 if utterance.id == "1" else rng.integers(7000, 9000)), 8000

    return Archive.extract([Utterance(str(n)) for n in range(count)], Mfcc(), noise)


def test_the_file_is_the_one_that_numpy_writes(tmp_path):
    archive = extracted(5)
    archive.save(tmp_path / "ours")
    ends = np.cumsum([len(x) for x in archive.features])
    arrays = {"frames": np.ascontiguousarray(np.concatenate(archive.features)), "ends": ends}
    save_bundle(tmp_path / "numpy", "any", 1, {}, arrays)
    assert len({(tmp_path / n / "arrays.npz").read_bytes() for n in ("ours", "numpy")}) == 1


@pytest.mark.parametrize("lazy", [False, True])
def test_a_selection_and_an_empty_archive(tmp_path, lazy):
    archive = extracted(5)
    for ids in ["3", "1", "0"], []:
        archive.select(ids).save(tmp_path / "part")
        part = Archive.load(tmp_path / "part", lazy=lazy)
        assert part.ids == sorted(ids)
        for name, features in zip(part.ids, part.features, strict=True):
            assert np.array_equal(features, archive.features[int(name)])


def test_it_can_be_sent_to_another_process():
    archive = extracted(3)
    assert np.array_equal(pickle.loads(pickle.dumps(archive)).features[2], archive.features[2])


def test_memory_does_not_grow_with_the_corpus(tmp_path, monkeypatch):
    monkeypatch.setenv("SPEECHREPRO_WORKERS", "1")
    peaks = []
    for count in 1, 64, 640:  # the first fills the caches
        tracemalloc.start()
        extracted(count).save(tmp_path / "features")
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] - peaks[1] < (tmp_path / "features/arrays.npz").stat().st_size / 10


def test_faults_are_named_and_lose_nothing(tmp_path):
    archive = extracted(3)
    archive.save(tmp_path / "features")
    with pytest.raises(ValueError, match="width"):
        replace(archive, features=[np.ones((2, 3)), np.ones((2, 4))]).save(tmp_path / "features")
    with pytest.raises(InputError, match="holds other files"):
        archive.save(tmp_path)
    assert len(Archive.load(tmp_path / "features").features) == 3
    (tmp_path / "features/arrays.npz").write_bytes(b"PK")
    with pytest.raises(InputError, match=r"arrays\.npz: unreadable"):
        Archive.load(tmp_path / "features", lazy=True)
