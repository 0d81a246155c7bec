"""A user's recordings, through `speechrepro invert` and through the pipeline's stages."""

import csv
from pathlib import Path

import numpy as np
import pytest
import soundfile
from scipy.signal import resample_poly

from speechrepro.audio.read import read_audio
from speechrepro.core.files import read_json, write_text
from speechrepro.studies.malcom.results import OwnFeatures
from speechrepro.systems.system import load_function
from stages.malcom.params import Suite
from tests.pipeline.projects import change
from tests.studies.harness import run_stages, write_params

VERBS = ["synthesise", "prepare", "extract", "sweep", "correlate", "train", "evaluate", "report"]
VOWELS = {"iy": (300, 2200), "aa": (750, 1200), "uw": (320, 800)}
BURSTS = {"b": (250, 700), "d": (250, 1800)}


def voice(formants, pitch):
    """Harmonics at 8 kHz under two peaks, whose frequencies (samples, 2) are the articulators."""
    hertz = np.arange(pitch, 3800, pitch)[:, None]
    gain = sum(1 / (1 + ((hertz - formant) / 120) ** 2) for formant in formants.T)
    return (gain * np.sin(2 * np.pi * hertz * np.arange(len(formants)) / 8000)).sum(axis=0) / 20


def glide(points, seconds):
    at = np.linspace(0, len(points) - 1, round(8000 * seconds))
    return np.column_stack(
        [np.interp(at, range(len(points)), axis) for axis in np.transpose(points)]
    )


@pytest.fixture(scope="module")
def sentences(tmp_path_factory):
    """At 48 kHz with noise round them; tracks at 250 Hz with gaps, noise and a dead channel."""
    folder, rng = tmp_path_factory.mktemp("sentences"), np.random.default_rng(0)
    lines = ["audio,articulators,articulator_rate"]
    for n in range(12):
        formants = glide(rng.uniform([300, 1000], [900, 2400], (8, 2)), 1.2)
        samples = resample_poly(np.pad(voice(formants, 110), 4000), 6, 1)
        soundfile.write(folder / f"{n}.wav", samples + rng.normal(0, 1e-3, len(samples)), 48000)
        tracks = np.pad(formants, ((4000, 4000), (0, 0)), "edge")[::32]
        tracks = np.column_stack([tracks, rng.normal(size=len(tracks)), np.ones(len(tracks))])
        tracks[200:230, n % 2] = np.nan
        header = "Jaw,Tongue,noise,dead"
        np.savetxt(folder / f"{n}.csv", tracks, "%.2f", ",", header=header, comments="")
        lines.append(f"{n}.wav,{n}.csv,250")
    soundfile.write(folder / "silent.wav", np.zeros(8000), 8000)
    (folder / "measured.csv").write_text("\n".join([*lines, "silent.wav,,"]))
    (folder / "bare.csv").write_text("\n".join(line.split(",")[0] for line in lines))
    return folder


def test_invert_recovers_articulators_that_it_never_sees(cli, sentences, tmp_path):
    outcome = cli("invert", sentences / "measured.csv", "--out", tmp_path / "a", "--json")
    r = outcome.json["r"]
    assert min(r["Jaw"], r["Tongue"]) > 0.7 and r["noise"] < 0.4 and r["dead"] is None
    assert list(outcome.json["skipped"]) == ["silent"] and "no r for dead" in outcome.err
    with (tmp_path / "a" / "paths.csv").open() as file:
        times = [float(row["time"]) for row in csv.DictReader(file)]
    assert 0.4 < min(times) < 0.52 and 1.68 < max(times) < 1.8
    assert (tmp_path / "a" / "paths.png").read_bytes().startswith(b"\x89PNG")

    assert "r" not in cli("invert", sentences / "bare.csv", "--out", tmp_path / "b", "--json").json
    assert (tmp_path / "a/paths.csv").read_bytes() == (tmp_path / "b/paths.csv").read_bytes()


def test_invert_with_full_malcom(cli, sentences, tmp_path):
    outcome = cli("invert", sentences / "measured.csv", "--out", tmp_path, "--full", "--dims", 3)
    assert outcome.code == 0 and "3 dimensions" in outcome.out
    assert read_json(tmp_path / "summary.json")["r"]["Tongue"] > 0.85
    cli("invert", sentences / "measured.csv", "--out", tmp_path / "simplified", "--dims", 3)
    full, simplified = (
        np.loadtxt(folder / "map.csv", delimiter=",", skiprows=1)
        for folder in (tmp_path, tmp_path / "simplified")
    )
    # The same codes, but only MALCOM 1 holds its dimensions at unit variance.
    assert np.array_equal(full[:, :2], simplified[:, :2])
    spreads = [np.cov(places[:, 2:].T, fweights=places[:, 1]) for places in (full, simplified)]
    assert [np.allclose(spread, np.eye(3), atol=0.01) for spread in spreads] == [False, True]


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        ("0.wav,0.csv,100", [], "correct articulator_rate"),
        ("0.wav,0.csv,", [], "frame rate is unknown"),
        ("0.wav,gone.csv,250\ngone.wav,,", [], "gone.wav"),
        ("0.wav,,", [], "add recordings"),
        ("silent.wav,,", [], "silent or too short"),
        ("0.wav,,", ["--cutoff", "50"], "removes nothing"),
        ("0.wav,,", ["--cutoff", "0"], "greater than 0"),
    ],
)
def test_invert_refuses_bad_input(cli, sentences, tmp_path, rows, options, message):
    (sentences / "bad.csv").write_text(f"audio,articulators,articulator_rate\n{rows}\n")
    outcome = cli("invert", sentences / "bad.csv", "--out", tmp_path / "out", *options)
    assert outcome.code == 2 and message in outcome.err
    assert not (tmp_path / "out").exists()


FEATURES = """
import numpy as np
from speechrepro.studies.malcom.features import Analysis

def cepstra(samples, rate):
    own = Analysis(rate=8000)(samples, rate)[:, 1:]
    return np.vstack([own[:1], own]), 100  # its first frame is centred on 12.5 ms

def either(samples, rate, noise=False):
    frames, per_second = cepstra(samples, rate)
    return np.random.default_rng(len(samples)).normal(size=frames.shape) if noise else frames, 100

def halved(samples, rate):
    return cepstra(samples, rate)[0][::2], 50

def one(samples, rate):
    return cepstra(samples, rate)[0][:, :1], 100

def crash(samples, rate):
    return 1 / 0
"""


def test_invert_with_features_at_another_rate(cli, sentences, tmp_path):
    (tmp_path / "f.py").write_text(FEATURES)

    def inverted(function):
        flags = "--features", f"{tmp_path}/f.py:{function}", "--json"
        return cli("invert", sentences / "measured.csv", "--out", tmp_path / function, *flags)

    assert inverted("halved").json["frame_r"]["Tongue"] > 0.7
    failed = inverted("crash")
    assert failed.code == 2 and "ZeroDivisionError" in failed.err and "utterance" in failed.err


def run_study(folder, monkeypatch, manifest, voices, features=None, **recipe):
    """Every stage, with only params.yaml changed. Returns the report's section."""
    monkeypatch.chdir(folder)
    monkeypatch.setattr("speechrepro.report.section.save_figure", lambda *_: None)
    own = {"recipe": "own", "path": str(manifest), "rate": 8000}
    sweep = {"dimensions": [2, 5], "cutoffs_hz": [], "codebooks": 2, "folds": 2}
    study = {
        "corpus": own | recipe,
        "speakers": own | {"path": str(voices)},
        "codes": 32,
        "sweep": sweep,
    }
    quick = {"malcom.learning.rounds": 2, "malcom.codebooks": 1, "malcom.coding.steps": [2, 6]}
    quick["systems.features"] = features = features or {}
    write_params({"suite": "mine", "suites.mine.malcom": study, **quick})
    Path("f.py").write_text(FEATURES)
    for name in features:
        write_text(Path("data/code/systems", f"features.{name}"), "")
    Suite.parse(study, "params.yaml")
    run_stages("malcom", *VERBS[:-1], *(f"own_features {name}" for name in features), "report")
    return read_json(Path("data/mine/sections/malcom/section.json"))


def test_pipeline_on_measured_sentences(sentences, tmp_path, monkeypatch):
    body = ["Jaw", "Tongue"]
    manifest = sentences / "measured.csv"
    section = run_study(tmp_path, monkeypatch, manifest, manifest, tongue_body=body)
    metrics = section["metrics"]
    assert metrics["tongue_body_r"] > 0.85 > 0.6 > metrics["inversion"]["shuffled"]["r"]
    assert metrics["inversion"]["malcom1"]["held_out_r"] > 0.7
    rates = metrics["bits_per_second"]
    assert rates["first_order"] < rates["plain"] and rates["malcom"] < rates["plain"]
    assert [row[0] for row in section["tables"][-1]["rows"]] == ["diphones", "speakers"]
    assert list(section["corpus"]["skipped"]) == ["silent"]


def test_added_features_are_paired_with_cepstra(sentences, tmp_path, monkeypatch, cli):
    features = {name: {"call": f"f.py:{name}"} for name in ("cepstra", "one", "crash")}
    features["tuned"] = {"call": "f.py:either", "tune": {"noise": [True, False]}}
    features["noise"] = {"call": "f.py:either", "params": {"noise": True}}
    manifest, body = sentences / "measured.csv", ["Jaw", "Tongue"]
    section = run_study(tmp_path, monkeypatch, manifest, manifest, features, tongue_body=body)
    own = {n: OwnFeatures.load(Path(f"data/mine/malcom/results/own.{n}.json")) for n in features}
    same = own["cepstra"].rows[0]
    assert (same.own.value, same.lead.value) == (same.cepstra, 0)
    assert same.cepstra == pytest.approx(section["metrics"]["tongue_body_r"], abs=1e-3)
    assert own["noise"].rows[0].lead.ci95[1] < 0
    assert own["tuned"].notes[0] == "for inversion, dev chose noise False"
    assert own["tuned"].rows[0].cepstra != same.cepstra  # it is measured without dev
    assert own["one"].rows[0].lead.value < 0
    assert "ZeroDivisionError" in own["crash"].failure

    assert cli("export", "features", "data/mine", "out").code == 0
    extract = load_function("f.py:cepstra")
    frames = {path.stem: extract(*read_audio(path))[0] for path in Path("out/audio").iterdir()}
    np.savez("mine.npz", frames_per_second=100, **frames)
    change(Path(), "systems.features.cepstra", {"outputs": "mine.npz"})
    run_stages("malcom", "own_features cepstra")
    brought = OwnFeatures.load(Path("data/mine/malcom/results/own.cepstra.json"))
    assert brought.rows[0].own.value == pytest.approx(same.cepstra, abs=0.02)


def test_pipeline_on_two_speakers_stops(tmp_path, monkeypatch):
    rng, lines = np.random.default_rng(1), ["audio,speaker,text"]
    texts = [(a, c, b) for a in VOWELS for c in BURSTS for b in VOWELS]
    for speaker, pitch in (("low voice", 100), ("high", 290)):
        for a, c, b in texts * 2:
            into = voice(glide([VOWELS[a], VOWELS[a], BURSTS[c]], rng.uniform(0.12, 0.16)), pitch)
            out = voice(glide([BURSTS[c], VOWELS[b], VOWELS[b]], rng.uniform(0.12, 0.16)), pitch)
            samples, name = np.concatenate([into, np.zeros(480), out]), f"{len(lines)}.wav"
            soundfile.write(tmp_path / name, samples + rng.normal(0, 1e-3, len(samples)), 8000)
            lines.append(f"{name},{speaker},{a} {c} {b}")
    (tmp_path / "one.csv").write_text("\n".join(lines[:37]))
    (tmp_path / "both.csv").write_text("\n".join(lines))
    noise = {"noise": {"call": "f.py:either", "params": {"noise": True}}}
    section = run_study(tmp_path, monkeypatch, tmp_path / "one.csv", tmp_path / "both.csv", noise)
    assert section["metrics"]["own"]["noise"]["diphones_error"] > 50
    assert [v["measured"] < -20 for v in section["verdicts"][-2:]] == [True, True]
    assert max(section["metrics"]["diphone_error"].values()) < 25  # chance is 83
    assert max(section["metrics"]["speaker_error"].values()) < 10
    assert section["metrics"]["speaker_hter"]["gmm"] < 25 and "det" in section["captions"]
    assert section["tables"][-1]["rows"] == [["inversion", "it needs measured articulators"]]


def test_invert_keeps_an_id_as_text_and_tells_what_it_read(cli, sentences, tmp_path):
    (manifest := tmp_path / "m.csv").write_text(f"id,clip\n=1+1,{sentences / '0.wav'}")
    flags = "--codes", 8, "--dims", 1, "--column", "audio=clip", "--json"
    read = cli("invert", manifest, "--out", tmp_path, *flags).json["read"]
    assert read["corpus"]["columns"] == {"id": "id", "audio": "clip"}
    with (tmp_path / "paths.csv").open() as file:
        assert {row["id"] for row in csv.DictReader(file)} == {"'=1+1"}
