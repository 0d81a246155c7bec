from pathlib import Path

import numpy as np
import soundfile

SOURCE = """
def find(samples, rate):
    return {8000: None, 16000: (0.5, 1)}[len(samples)]
"""


def test_a_users_function_is_tried_on_files_and_a_crash_costs_only_its_own(
    tmp_path, monkeypatch, cli
):
    monkeypatch.chdir(tmp_path)
    Path("my_vad.py").write_text(SOURCE)
    hiss = np.random.default_rng(0).standard_normal(16000) * np.repeat([1e-3, 0.1, 0.1, 1e-3], 4000)
    for name, length in ("long", 16000), ("short", 8000), ("odd", 9000):
        soundfile.write(f"{name}.wav", hiss[:length], 8000)
    mine = "--detector", "my_vad.py:find"

    (found,) = cli("endpoints", "long.wav", *mine, "--plot", "long.png", "--json").json
    assert (found["start"], found["end"], found["error"]) == (0.5, 1, None)
    assert found["warning"].startswith("sound between 1.00 and 1.5")
    assert Path("long.png").exists()

    outcome = cli("endpoints", "odd.wav", "short.wav", *mine)
    assert outcome.code == 2
    assert "short.wav\tERR_LOWSPEECH" in outcome.out
    assert all(part in outcome.err for part in ("odd.wav", '"my_vad.py", line 3', "KeyError: 9000"))
    assert "choose from gdmd-e" in cli("endpoints", "long.wav", "--detector", "mine").err
