import shutil
from pathlib import Path

import espeakng_loader
import numpy as np

from speechrepro.corpus.espeak import Prompt, synthesise


def test_it_speaks_alike_when_installed_under_a_long_path(tmp_path, monkeypatch):
    prompts = [Prompt("seven", "m1"), Prompt("eight", "f2")]
    expected = synthesise(prompts)
    deep = tmp_path / ("a" * 200)
    shutil.copytree(Path(espeakng_loader.__file__).parent, deep / "espeakng_loader")
    monkeypatch.syspath_prepend(deep)  # for the process that speaks
    for found, samples in zip(synthesise(prompts), expected, strict=True):
        assert samples.std() > 0.01
        np.testing.assert_array_equal(found, samples)
