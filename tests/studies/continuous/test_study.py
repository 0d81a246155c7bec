import json
import shutil
from dataclasses import replace
from importlib import import_module
from pathlib import Path

from ruamel.yaml import YAML

from speechrepro.corpus.manifest import Utterance, write_manifest
from speechrepro.scoring.units import characters, syllabary
from speechrepro.studies.continuous.folds import draw_folds
from speechrepro.studies.continuous.results import MAIN
from stages.run import Run

SCRIPTS = (
    "prepare extract train_baselines generate_lists train_maxent train_transcriber decode evaluate "
    "report"
)


def test_folds_keep_speakers_apart_and_test_each_once():
    splits = ["train"] * 9 + ["dev", "test"]
    rows = [
        Utterance(f"{s}-{i}", speaker=str(s), split=x) for s, x in enumerate(splits) for i in "ab"
    ]
    folds, notes = draw_folds(rows, 3)
    for fold in folds.values():
        parts = [{name.split("-")[0] for name in ids} for _, ids in fold]
        assert sum(map(len, parts)) == len(set().union(*parts))
        assert "10-a" not in fold.seed + fold.adapt
    tested = sorted(name for fold in folds.values() for name in fold.test)
    assert (tested, notes) == (sorted(u.id for u in rows if u.split != "dev"), [])

    folds, notes = draw_folds([replace(u, speaker="") for u in rows], 3)
    assert list(folds) == [MAIN]
    assert (len(folds[MAIN].seed), len(folds[MAIN].adapt)) == (9, 9)
    assert "Cross-validation is left out" in notes[0]


def test_syllables_and_characters():
    spelt = {"sixty": "S IH K S T IY", "stop": "S T AA P", "area": "EH R IY AX", "hm": "HH M"}
    assert syllabary({word: [phones.split()] for word, phones in spelt.items()}) == {
        "sixty": "S-IH-K S-T-IY",
        "stop": "S-T-AA-P",
        "area": "EH-R IY AX",
        "hm": "HH-M",
    }
    assert characters("go on") == "g o o n"


def test_a_users_corpus_from_params_to_report(toy, tmp_path, monkeypatch):
    params = YAML(typ="safe").load(Path(__file__).parents[3] / "params.yaml")
    monkeypatch.chdir(tmp_path)
    shutil.copy(toy.folder / "lexicon.txt", tmp_path)
    # One recording of every speaker is cut too short for any word.
    rows = [replace(u, end=u.start + 0.03) if u.id.endswith("-0") else u for u in toy.utterances]
    write_manifest(tmp_path / "mine.csv", rows)
    corpus = {"recipe": "own", "path": "mine.csv", "lexicon": "lexicon.txt"}
    params |= {"suite": "mine", "suites": {"mine": {"continuous": {"corpus": corpus, "folds": 2}}}}
    params["continuous"]["acoustics"] |= {"gaussians": 1, "rounds": 1}
    params["continuous"]["maxent"]["steps"] = 2
    YAML(typ="safe").dump(params, tmp_path / "params.yaml")
    Path("data/mine/project/checked").mkdir(parents=True)
    Path("data/mine/project/checked/continuous").touch()

    for script in SCRIPTS.split():
        with Run(f"continuous.{script}", []) as run:
            import_module(f"stages.continuous.{script}").main(run)

    section = json.loads(Path("data/mine/sections/continuous/section.json").read_text())
    test = [u for u in rows if u.split == "test"]
    lost = sum(len(u.text.split()) for u in test if u.id.endswith("-0"))
    floor = 100 * lost / sum(len(u.text.split()) for u in test)
    metrics = section["metrics"]
    for wer in metrics["wer"]["baseline"], metrics["wer"]["maxent"], metrics["wer_flat_lm"]:
        assert floor <= wer < floor + 10
    assert len(section["verdicts"]) == 6
    assert "6 recordings are too short to decode" in section["tables"][-1]["note"]
    record = json.loads(Path("data/mine/continuous/runs/evaluate.json").read_text())
    assert len(record["systems"]) == 16
    assert all(Path(p).exists() for s in record["systems"] for p in s["artifacts"].values())
