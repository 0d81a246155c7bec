"""The corpus, and the stages on a user's own recordings."""

import importlib
from pathlib import Path

import numpy as np
import pytest
import soundfile
from ruamel.yaml import YAML

from speechrepro.core.errors import InputError
from speechrepro.core.files import read_json, write_csv
from speechrepro.corpus.manifest import Utterance
from speechrepro.report import section
from speechrepro.studies.endpoints.detection import differences
from speechrepro.studies.endpoints.evaluate import within
from speechrepro.studies.endpoints.noisy_calls import make_call, trim
from speechrepro.studies.endpoints.recipes import OwnCalls
from stages.endpoints.params import Study
from stages.run import Run

PARAMS = Path(__file__).parents[3] / "params.yaml"
NOISES = {"white": np.random.default_rng(0).standard_normal(30000)}


def word(hertz, seconds=0.3):
    t = np.arange(round(8000 * seconds)) / 8000
    return np.sin(2 * np.pi * hertz * t) + 0.5 * np.sin(4 * np.pi * hertz * t)


def test_trim_keeps_a_closure_but_not_a_distant_click():
    clip = np.concatenate(
        [word(500, 0.01), np.zeros(2000), 2 * word(500), np.zeros(480), word(900)]
    )
    assert len(trim(np.pad(clip, 800), 8000)) == 2400 + 480 + 2400


def test_a_call_has_its_endpoints_and_snr():
    call = make_call([word(500), word(900)], 20, 0, NOISES, np.random.default_rng(0))
    start, end = round(8000 * call.speech_start), round(8000 * call.speech_end)
    before, speech, after = (np.var(part) for part in np.split(call.samples, [start, end]))
    assert 10 * np.log10([speech / before, speech / after]) == pytest.approx(20, abs=0.5)
    assert np.var(call.samples[start : start + 80]) > 20 * before
    assert np.var(call.samples[end - 80 : end]) > 20 * after


def test_a_refused_file_misses_at_both_ends():
    known = Utterance("a", speech_start=1, speech_end=2)
    gaps = [differences(known, found) for found in ((0.9, 1.89, None), (None, None, "ERR"))]
    assert gaps[0] == (10, -11)
    assert within(np.array(gaps))["within10"] == 25


@pytest.fixture
def study(tmp_path, monkeypatch):
    """Run every stage on recordings by speakers in these splits, and return the section."""
    params = YAML(typ="safe").load(PARAMS)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(section, "save_figure", lambda figure, path: None)  # drawing is slow

    def run(splits, columns):
        rng, rows = np.random.default_rng(0), []
        for speaker, split in enumerate(splits):
            for take in range(4):
                words = [word(hertz + 70 * speaker) for hertz in (400, 900)]
                samples, start, end, *_ = make_call(words, 25, 0, NOISES, rng)
                name = f"{speaker}-{take}.wav"
                soundfile.write(name, samples * (name != "0-0.wav"), 8000)
                rows.append([name, speaker, split, start, end][:columns])
        header = ["audio", "speaker", "split", "speech_start", "speech_end"][:columns]
        write_csv(Path("calls.csv"), header, rows)
        params["suite"] = "mine"
        params["suites"]["mine"] = {"endpoints": {"corpus": {"recipe": "own", "path": "calls.csv"}}}
        params["endpoints"] |= {
            "tuning": {"energy": {"energy": {"threshold": [0.001, 0.5]}}},
            "topologies": {"states": [2, 3], "gaussians": [1]},
            "hmm": {"states": 3, "gaussians": 1},
        }
        YAML().dump(params, Path("params.yaml"))
        Path("data/mine/project/checked/endpoints").mkdir(parents=True)
        for stage in ("prepare", "detect", "verify dtw", "verify hmm", "evaluate", "report"):
            script, *arguments = f"endpoints.{stage}".split()
            importlib.import_module(f"stages.{script}").main(Run(script, arguments), *arguments)
        found = read_json(Path("data/mine/sections/endpoints/section.json"))
        return found, {table["name"]: table["rows"] for table in found["tables"]}

    return run


def test_a_full_corpus(study):
    found, tables = study(["test", "test", "dev", "dev", "train"], 5)
    assert tables["tuned"] == [["energy", "energy.threshold = 0.5"]]
    assert {"table3", "table4", "table7", "topology"} <= set(tables) and "left_out" not in tables
    assert found["metrics"]["within10"]["energy"] == pytest.approx(
        100 * 11 / 12
    )  # all but the silent file
    assert len(found["verdicts"]) == 6
    for trials in Path("data/mine/endpoints/trials").glob("*/*.csv"):
        assert trials.read_text().count("/0-0,target") == 5  # refused, and still tried


def test_speakers_alone_give_verification(study):
    found, tables = study([""] * 3, 2)
    assert "reference" not in found["metrics"]["/verification"]["hmm"]
    assert {"accuracy", "tuning", "the choice of HMM topology"} < dict(tables["left_out"]).keys()


def test_audio_alone_says_what_is_missing(study):
    found, tables = study([""], 1)
    assert set(dict(tables["left_out"])) == {"accuracy", "tuning", "verification"}
    assert not found["verdicts"]


def test_a_speaker_keeps_to_one_split(tmp_path):
    path = tmp_path / "calls.csv"
    path.write_text("audio,speaker,split\na.wav,ann,train\nb.wav,ann,test\n")
    with pytest.raises(InputError, match="ann are in more than one split"):
        OwnCalls(recipe="own", path=str(path)).prepare(tmp_path, tmp_path)


@pytest.mark.parametrize(
    ("tuning", "message"),
    [
        ({"gdmd": {}}, "not one of"),
        ({"gdmd-e": {"gdmd": {"ordre": [1]}}}, "gdmd.ordre: unknown key"),
        ({"gdmd-e": {"gdmd": {"order": []}}}, "empty"),
    ],
)
def test_a_bad_grid_is_refused_before_any_work(tuning, message):
    values = YAML(typ="safe").load(PARAMS)["endpoints"] | {"tuning": tuning}
    with pytest.raises(InputError, match=message):
        Study.parse(values, "params.yaml")
