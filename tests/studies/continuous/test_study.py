"""The stages, from a user's corpus to the report, and what must not leak on the way."""

import csv
import json
import shutil
import signal
from contextlib import chdir
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest

from speechrepro.core.files import write_csv, write_text
from speechrepro.corpus.lexicon import write_lexicon
from speechrepro.corpus.manifest import read_manifest, write_corpus, write_manifest
from speechrepro.features.archive import Archive
from speechrepro.features.mfcc import Mfcc
from speechrepro.models.continuous.acoustic import AcousticModel
from speechrepro.models.continuous.bigram import Bigram
from speechrepro.models.continuous.maxent import JointModel
from speechrepro.pipeline.guests import run_guests
from speechrepro.pipeline.progress import Progress
from speechrepro.scoring.wer import score_files
from speechrepro.studies.continuous import plan
from speechrepro.studies.continuous.combining import errors
from speechrepro.studies.continuous.lists import Lists
from speechrepro.studies.continuous.results import Plan, Rescored, Results
from speechrepro.systems.exchange import alias
from speechrepro.tracking.record import Record
from tests.pipeline.projects import change
from tests.studies.harness import ROOT, contents, garble, run_stages, write_params

FOLDS = "extract", "train_baselines", "generate_lists", "train_maxent"
FULL = "train_transcriber", "decode"
LARGE = "train_baselines large", "generate_lists large", "train_maxent large"
SMALL = {"gaussians": 1, "rounds": 1, "training": {"min_passes": 1, "max_passes": 1}}
DATA = Path("data/mine/continuous")


def prepare(toy, rows, folds, **more):
    shutil.copy(toy.folder / "lexicon.txt", ".")
    write_manifest(Path("mine.csv"), rows)
    corpus = {"recipe": "own", "path": "mine.csv", "lexicon": "lexicon.txt"}
    changes = {
        "features": {band: {"cepstra": 4, "deltas": 0} for band in ("wide", "narrow")},
        "acoustics": SMALL,
        "seed_acoustics": SMALL,
        "nbest": {"adapt": 3, "test": 3},
        "maxent": {"steps": 2, "rounds": 1, "competitors": 2},
        "large.acoustics": SMALL,
        "large.maxent": {"steps": 2, "rounds": 1, "competitors": 2, "reach": 150, "widths": [1, 2]},
    }
    suite = {"suite": "mine", "suites.mine.continuous": {"corpus": corpus, "folds": folds} | more}
    write_params(suite | {f"continuous.{key}": value for key, value in changes.items()})
    run_stages("continuous", "prepare")


@pytest.fixture(scope="module", autouse=True)
def _one_process():
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SPEECHREPRO_WORKERS", "1")
        patch.setattr("speechrepro.scoring.significance._RESAMPLES", 20)
        yield


@pytest.fixture(scope="module")
def project(toy, tmp_path_factory):
    """A finished run with a seed corpus, on speech so slurred that every system errs."""
    folder, rng = tmp_path_factory.mktemp("project"), np.random.default_rng(1)
    slurred = [(u, toy.say(u.text, rng, jitter=0.2)) for u in toy.utterances]
    seed = [(u, toy.say(u.text, rng, 1.2)) for u in toy.utterances[:16]]
    with chdir(folder):
        prepare(toy, write_corpus(Path("slurred"), slurred, toy.rate), folds=2)
        write_corpus(DATA / "corpus/seed", seed, toy.rate)
        write_lexicon(DATA / "corpus/seed/lexicon.txt", toy.lexicon)
        run_stages("continuous", *FOLDS, *FULL, "evaluate")
    return folder


@pytest.fixture
def copy(project, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(project, tmp_path / "copy"))


def spoil(chosen):
    """Garble, and add a word to each text, so that any bigram that counts them must change."""
    garble(DATA / "corpus", chosen)
    rows = read_manifest(manifest := DATA / "corpus/manifest.csv")
    write_manifest(manifest, [replace(u, text=f"dee {u.text}") if chosen(u) else u for u in rows])


def learnt(fold):
    """All that was trained or chosen in a fold."""
    lists = [DATA / "nbest" / fold / part for part in ("dev", "adapt", "ml/dev", "ml/adapt")]
    tested = [Lists.load(DATA / "nbest" / fold / part).search for part in ("test", "ml/test")]
    files = contents(DATA / "baselines/seed", DATA / "baselines" / fold, *lists)
    return files, tested, Rescored.load(DATA / "rescored.json").folds[fold].choices


def test_the_first_texts_of_the_attached_lists_are_the_systems_answers(project):
    record = Record.load(project / DATA / "runs/generate_lists.json")
    for system in "baseline", "ml":
        with (project / record.stage.artifacts[f"{system}.csv"]).open() as file:
            rows = list(csv.DictReader(file))
        answers = (project / DATA / "trn/test" / f"{system}.trn").read_text().splitlines()
        assert sorted(f"{r['text']} ({r['id']})" for r in rows if r["rank"] == "1") == sorted(
            answers
        )
        assert all(
            float(a["score"]) >= float(b["score"]) for a, b in pairwise(rows) if b["rank"] != "1"
        )


def test_garbling_the_test_set_changes_nothing_that_was_learnt(copy):
    def state():
        metrics = json.loads((DATA / "runs/decode.json").read_text())["stage"]["metrics"]
        flat = {key: value for key, value in metrics.items() if key.startswith("flat")}
        assert flat
        return (
            flat,
            contents(DATA / "models", DATA / "full"),
            *map(learnt, ["main", "fold1", "fold2"]),
        )

    before, tested = state(), Results.load(DATA / "results.json")
    spoil(lambda utterance: utterance.split == "test")
    run_stages("continuous", *FOLDS, *FULL, "evaluate")
    assert state() == before
    garbled = Results.load(DATA / "results.json")
    for name, scores in tested.systems["test"].items():
        assert 0 < scores.wer < garbled.systems["test"][name].wer - 20
    for name in "full-flat", "full-flat-joint":
        assert tested.full[name].wer < garbled.full[name].wer - 20


def test_a_fold_learns_nothing_from_the_speakers_that_it_tests(copy):
    before, main = learnt("fold1"), learnt("main")
    held = Plan.load(DATA / "folds.json").folds["fold1"].test
    spoil(lambda utterance: utterance.id in held)
    run_stages("continuous", *FOLDS)
    assert learnt("fold1") == before
    assert learnt("main") != main


def test_the_baseline_is_the_seed_model_adapted_and_its_rival_is_not(project):
    seed, baseline, ml = (
        AcousticModel.load(project / DATA / "baselines" / name).adapted.mixtures.mean
        for name in ("seed", "main/acoustic", "main/ml")
    )
    assert baseline.shape == seed.shape
    assert np.abs(baseline - seed).max() > 1
    assert not np.array_equal(baseline, ml)


def test_training_lists_are_made_without_their_own_sentences(project, toy):
    """With the fold's own bigram, a text would have one score in every list."""
    for part in "adapt", "ml/adapt":
        lists = Lists.load(project / DATA / "nbest/main" / part).lists
        scored = {pair for found in lists for pair in zip(found.texts, found.language, strict=True)}
        assert len(scored) > len(dict(scored))


def test_frames_and_their_states_stay_in_step_from_the_audio_to_the_stored_lists(project):
    utterance = read_manifest(project / DATA / "corpus/manifest.csv")[3]
    archive = Archive.load(project / DATA / "features/wide").select([utterance.id])
    np.testing.assert_array_equal(archive.features[0], Mfcc(**archive.front_end)(*utterance.read()))

    hmm = AcousticModel.load(project / DATA / "baselines/main/acoustic").adapted
    for part in "adapt", "dev", "test":
        stored = Lists.load(project / DATA / "nbest/main" / part)
        untrained = JointModel.from_baseline(hmm, stored.search, stored.lists)
        for found in stored.lists:
            assert untrained.rescore(found)[1] == pytest.approx(found.scores(stored.search))


def test_the_folds_add_up_to_the_pooled_rates(project):
    results = Results.load(project / DATA / "results.json")
    folds = results.folds.values()
    assert [len(fold.words) for fold in folds] == [2, 2, 2]
    for name, scores in results.systems["pooled"].items():
        assert sum(sum(fold.words) for fold in folds) == scores.words
        errors = sum(sum(fold.errors["wer"][name]) for fold in folds)
        assert 100 * errors / scores.words == pytest.approx(scores.wer)


def test_a_users_corpus_from_params_to_report(toy, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    # One recording of every speaker is cut too short for any word.
    rows = [replace(u, end=u.start + 0.03) if u.id.endswith("-0") else u for u in toy.utterances]
    prepare(toy, rows, folds=2)
    run_stages("continuous", *FOLDS, *FULL, "evaluate", "report")

    section = json.loads(Path("data/mine/sections/continuous/section.json").read_text())
    test = [u for u in rows if u.split == "test"]
    lost = sum(len(u.text.split()) for u in test if u.id.endswith("-0"))
    floor = 100 * lost / sum(len(u.text.split()) for u in test)
    metrics = section["metrics"]
    for wer in metrics["wer"]["baseline"], metrics["wer"]["maxent"], metrics["wer_flat_lm"]:
        assert floor <= wer < floor + 10
    assert {"ml", "ml+maxent"} < metrics["wer_pooled"].keys()
    assert len(section["verdicts"]) == len(plan.CLAIMS) - 1  # there is no general bigram to mix
    assert "6 recordings are too short to decode" in section["tables"][-1]["note"]
    assert "no seed corpus" in section["tables"][-1]["note"]
    record = json.loads((DATA / "runs/evaluate.json").read_text())
    assert len(record["systems"]) == 33
    assert all(Path(p).exists() for s in record["systems"] for p in s["artifacts"].values())


def test_a_large_task_with_a_users_bigram_learns_nothing_from_its_test(toy, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("speechrepro.studies.continuous.ablation._FEWEST_WORDS", 1)
    rng = np.random.default_rng(1)
    slurred = [(u, toy.say(u.text, rng, jitter=0.2)) for u in toy.utterances]
    # It lacks a word of the corpus, and has one that cannot be pronounced.
    Bigram.katz(["ah bee", "sad zzyx ah"], []).write(Path("mine.arpa"))
    prepare(toy, write_corpus(Path("slurred"), slurred, toy.rate), 0, large={"bigram": "mine.arpa"})
    run_stages("continuous", *FOLDS, *FULL, *LARGE, "evaluate", "report")
    assert Bigram.read(DATA / "corpus/large/bigram.arpa").words == ["ah", "bee", "sad"]

    section = json.loads(Path("data/mine/sections/continuous/section.json").read_text())
    large = section["metrics"]["large"]
    said = " ".join(u.text for u in toy.utterances if u.split == "test").split()
    assert (large["vocabulary"], large["test_speakers"]) == (3, 2)
    assert large["unknown_words"] == pytest.approx(100 * said.count("dee") / len(said), abs=0.01)
    assert all(large["unknown_words"] <= wer < 80 for wer in large["wer"].values())
    assert {"baseline", "maxent", "ml", "interpolated"} < large["wer"].keys()
    assert len(section["verdicts"]) == len(plan.CLAIMS)

    def state():
        fold = Rescored.load(DATA / "large/rescored.json").folds["main"]
        return contents(DATA / "large/baselines"), fold.choices, fold.lists

    *before, lists = state()
    garble(DATA / "corpus/large")
    run_stages("continuous", "extract", *LARGE)
    *after, garbled = state()
    assert before[1].widths
    assert (after, garbled == lists) == (before, False)


SYSTEMS = """
def hear(samples, rate, text):
    return text
def score(texts, sign=1):
    return [sign * len(text) for text in texts]
def crash(samples, rate):
    raise OSError("no model")
"""


def run_systems(**kinds):
    Path("mine.py").write_text(SYSTEMS)
    (listings := Path("data/code/systems")).mkdir(parents=True, exist_ok=True)
    for kind, systems in kinds.items():
        change(Path(), f"systems.{kind}", systems)
        for name in systems:
            (listings / f"{kind}.{name}").touch()
            run_stages("continuous", f"own_system {kind} {name}")
    run_stages("continuous", "evaluate", "report")
    return json.loads(Path("data/mine/sections/continuous/section.json").read_text())


def test_added_systems_are_tuned_on_dev_and_compared_on_their_own_sample(copy):
    hear = {"call": "mine.py:hear", "tune": {"text": ["x x x x x x", "Ah!"]}, "sample": 3}
    section = run_systems(
        transcribers={"ah": hear | {"trained_on": "nothing"}, "bad": {"call": "mine.py:crash"}},
        rescorers={"long": {"call": "mine.py:score", "tune": {"sign": [1, -1]}}},
    )
    files = DATA / "trn/own/ah"
    wers = {n: score_files(files / "ref.trn", files / f"{n}.trn") for n in ("ah", "ah+lists")}
    own, tables = section["metrics"]["own"], {t["name"]: t for t in section["tables"]}
    assert own["ah"] == {
        "wer": wers["ah"].wer,
        "wer_combined": wers["ah+lists"].wer,
        "sentences": 6,
    }
    assert wers["ah+lists"].wer < wers["ah"].wer <= 100
    assert (own.keys(), own["long"]["sentences"]) == ({"ah", "long"}, 16)
    assert "ah was trained on nothing. ah ran with text Ah!." in tables["own"]["note"]
    rival = Results.load(DATA / "results.json").own["ah"].contrasts[0]
    assert rival.rival_wer == score_files(files / "ref.trn", files / f"{rival.rival}.trn").wer
    assert "OSError: no model" in tables["failed"]["rows"][0][1]
    asked = [v["id"] for v in section["verdicts"] if not v["plan"]]
    assert asked == ["transcriber_ah", "lists_add_to_ah", "rescorer_long", "maxent_adds_to_long"]

    chosen = {
        name: (o.params, o.weights) for name, o in Results.load(DATA / "results.json").own.items()
    }
    spoil(lambda utterance: utterance.split == "test")
    run_stages("continuous", "own_system transcribers ah", "own_system rescorers long", "evaluate")
    again = Results.load(DATA / "results.json").own
    assert {name: (o.params, o.weights) for name, o in again.items()} == chosen


def test_outputs_from_elsewhere_come_back_to_their_own_sentences(copy, cli):
    """They cheat, with references that no export holds."""
    said = {alias(u.id): u.text for u in read_manifest(DATA / "corpus/manifest.csv")}
    for kind in "transcriber", "rescorer":
        assert cli("export", kind, "data/mine", kind).code == 0
    rows, lists, known = (
        list(csv.DictReader(Path(path).read_text().splitlines()))
        for path in ("transcriber/manifest.csv", "rescorer/lists.csv", "rescorer/references.csv")
    )
    assert {r["text"] for r in rows if r["split"] == "test"} == {""}
    assert {r["id"] for r in known} == {r["id"] for r in lists if r["split"] == "dev"}
    texts = [[r["id"], said[r["id"]].upper() + "."] for r in rows if r["split"] != "train"]
    write_csv(Path("texts.csv"), ["id", "text"], texts)
    write_csv(Path("short.csv"), ["id", "text"], texts[1:])
    scores = [[r["id"], r["rank"], -9 * errors(said[r["id"]], r["text"])] for r in lists[::-1]]
    write_csv(Path("scores.csv"), ["id", "rank", "score"], scores)
    run_systems(
        transcribers={"all": {"outputs": "texts.csv"}, "short": {"outputs": "short.csv"}},
        rescorers={"oracle": {"outputs": "scores.csv"}},
    )
    results = Results.load(DATA / "results.json")
    assert results.own["all"].contrasts[0].wer == 0
    assert f"short.csv: lacks {texts[0][0]}" in results.own["short"].failure
    first = results.own["oracle"].contrasts[0]
    assert results.oracle["test"][-1] == pytest.approx(first.wer)
    assert first.wer < first.rival_wer == results.systems["test"]["baseline"].wer


def test_guests_get_a_report_of_their_own_and_leave_the_params_as_they_were(copy, monkeypatch):
    def repro(self, stages):
        assert "own_rescorer@long" in stages and "prepare_words" not in stages
        run_stages("continuous", "own_system rescorers long", "evaluate", "report")
        return True

    shutil.copy(ROOT / "dvc.yaml", ".")
    write_text(Path("mine.py"), SYSTEMS)
    write_text(Path("data/code/systems/rescorers.long"), "")
    write_text(file := Path("toys/systems.yaml"), "rescorers: {long: {call: 'mine.py:score'}}")
    monkeypatch.setattr(Progress, "repro", repro)
    monkeypatch.setattr(signal, "signal", lambda *_: None)
    before = Path("params.yaml").read_bytes()
    run_guests("mine", file)
    assert Path("params.yaml").read_bytes() == before
    assert [path.name for path in Path("reports/toys").glob("tables/*.csv")] == [
        "continuous_own.csv"
    ]
    with Path("reports/toys/claims.csv").open() as ledger:
        assert [row["status"] for row in csv.DictReader(ledger)] == ["exploratory"] * 2
