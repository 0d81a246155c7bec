"""Leaks, choices and signs, on cepstra that are a noisy, curved view of a hidden smooth path."""

from itertools import product
from pathlib import Path

import numpy as np
import pytest

from speechrepro.features.codebook import Codebook
from speechrepro.models.malcom.atlas import Atlas
from speechrepro.models.malcom.templates import stretch
from speechrepro.report.claims import judge
from speechrepro.scoring.hter import hter
from speechrepro.scoring.trials import read_trials
from speechrepro.studies.malcom import claims
from speechrepro.studies.malcom.diphones import HMMS, Recognisers
from speechrepro.studies.malcom.features import Item, Speech
from speechrepro.studies.malcom.jackknife import jackknife, malcom1_refit, r_without_each
from speechrepro.studies.malcom.results import Figure2, Proposed
from speechrepro.studies.malcom.speakers import against_cohort, enrolment, verify
from speechrepro.studies.malcom.sweep import folds
from tests.studies.harness import contents, run_stages, write_params

PLACES = {"a": (-1, -1), "i": (1, 1), "b": (-1, 1), "d": (1, -1)}
DATA = Path("data/demo/malcom")
PARAMS = {
    "suites.demo.malcom": {
        "corpus": {"recipe": "own", "path": "unused.csv", "tongue_body": ["x", "y"]},
        "codes": 24,
        "sweep": {"dimensions": [4], "cutoffs_hz": [], "codebooks": 2, "folds": 2},
    },
    "malcom.maps.inversion": {"dimensions": 2, "cutoff_hz": 8},
    "malcom.learning": {"rounds": 2, "path_steps": 2, "map_steps": 2},
    "malcom.tuning": {"dimensions": [1, 3], "states": [4, 1], "fewest_dev": 5},
    "malcom.coding": {"steps": [0.5, 1, 2, 4, 8, 16], "widenings": [0.7, 1, 1.4, 2, 3]},
    "malcom.codebooks": 2,
    "malcom.path_steps": 3,
}


def item(rng, path, text="", speaker="", split="", noise=0.3):
    """The widest direction of its cepstra is noise, which principal components will keep."""
    level = np.where(np.abs(np.arange(len(path)) - len(path) // 2) < 2, -60.0, -20)
    cepstra = np.column_stack([path, np.sin(path.sum(axis=1)), rng.normal(0, 1.2, len(path))])
    cepstra = (cepstra + rng.normal(0, noise, cepstra.shape)).astype(np.float32)
    return Item(f"u{rng.integers(10**9)}", text, speaker, split, 0, level, cepstra, path)


def wander(rng, frames=50):
    return stretch(0.6 * rng.standard_normal((5, 2)), frames)


def run(folder, stages, **speeches):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        write_params(PARAMS)
        for name, items in speeches.items():
            Speech(items, ["x", "y"], 100).save(DATA / "features" / name)
        run_stages("malcom", *stages.split())
    return folder / DATA


def verdicts(ledger):
    return {verdict.id: verdict.verdict for verdict in judge(ledger, "")}


@pytest.fixture(scope="module")
def inverted(tmp_path_factory):
    rng = np.random.default_rng(0)
    items = [item(rng, wander(rng)) for _ in range(40)]
    return items, run(tmp_path_factory.mktemp("inverted"), "sweep correlate", inversion=items)


def test_malcom_beats_each_control_and_full_malcom_stays_by_its_start(inverted):
    found = Figure2.load(inverted[1] / "inversion.json").found
    r = {row.method: found.means(found.row(row.method))["r"] for row in found.rows}
    assert r["malcom1"] > 0.95 > r["shuffled-within"] > 0.6 > r["shuffled"]
    assert max(r["pca"], r["malcom-pca"]) < 0.9 < r["malcom"]
    assert r["pca"] != r["malcom-pca"] and r["malcom1"] != r["malcom"]
    ledger = claims.inversion(found)
    assert ledger[0].estimate.value == pytest.approx(r["malcom1"], abs=1e-4)
    assert [c.kind for c in ledger] == ["paper", "paper", "ours", "ours"]
    assert all(claim.margin(claim.estimate.value) > 0 for claim in ledger)


def test_a_map_that_tells_little_contradicts_every_claim(inverted):
    found, rng = Figure2.load(inverted[1] / "inversion.json").found, np.random.default_rng(0)
    levels = {"malcom1": 0.02, "largest": 0.9, "pca": 0.5, "shuffled-within": 0.5}
    repeats = {name: (r + rng.normal(0, 1e-3, (3, 16, 2))).tolist() for name, r in levels.items()}
    ledger = claims.inversion(found.model_copy(update={"repeats": repeats}))
    assert list(verdicts(ledger).values()) == ["contradicted"] * 4


def test_neither_a_folds_map_nor_its_regression_sees_the_fold(inverted, tmp_path):
    items, before = inverted
    held = folds([one.id for one in items], 2, seed=0) == 0
    garbled = [
        one._replace(cepstra=one.cepstra[::-1], tracks=one.tracks + 1000) if out else one
        for one, out in zip(items, held, strict=True)
    ]
    after = run(tmp_path, "sweep correlate", inversion=garbled)
    same = [
        [*contents(before / "sweep" / name).values()]
        == [*contents(after / "sweep" / name).values()]
        for name in ("fold-0", "fold-1")
    ]
    assert same == [True, False]
    found = Figure2.load(after / "inversion.json").found
    assert min(*found.row("malcom1").held_out.rms, *found.supervised.rms) > 900  # and not 500


def test_the_jackknife_covers_the_r_that_repeats_give():
    rng, group = np.random.default_rng(0), np.arange(15)
    places, estimates = rng.standard_normal((2, 12, 2)), []
    for _ in range(100):
        paths = [wander(rng, 30) for _ in group]
        tracks, values = np.concatenate(paths)[:, :1], []
        for centres in places + rng.normal(0, 0.1, places.shape):
            codes = Codebook(0.7 * centres).encode(np.vstack(paths) + rng.normal(0, 0.5, (450, 2)))
            refit = malcom1_refit(np.split(codes, 15), group, 12, 2, 0.08)
            values.append(r_without_each(refit, codes, tracks, np.repeat(group, 30), [2])[0, :, 0])
        estimates.append(jackknife(np.array(values)))
    values = np.array([estimate.value for estimate in estimates])
    assert np.mean([e.ci95[0] < values.mean() < e.ci95[1] for e in estimates]) >= 0.92
    assert 0.7 < np.mean([e.total_error for e in estimates]) / values.std() < 2


@pytest.fixture(scope="module")
def proposed(tmp_path_factory):
    """The features of the other experiments, and the folder in which they have been run."""
    rng, sequences = np.random.default_rng(1), []
    for split, phones in product(["train"] * 6 + ["test"] * 3, product("ai", "bd", "ai")):
        knots = np.array([PLACES[phone] for phone in phones]) + rng.normal(0, 0.65, (3, 2))
        path = np.column_stack([np.interp(np.linspace(0, 2, 30), range(3), x) for x in knots.T])
        sequences.append(item(rng, path, " ".join(phones), split=split))
    speakers = [
        item(rng, wander(rng, 30) / 2 + PLACES[name], speaker=name, split=split)
        for name, split in product(PLACES, ["train"] * 15 + ["test"] * 8)
    ]
    speeches = {"sequences": sequences, "speakers": speakers}
    return speeches, run(tmp_path_factory.mktemp("proposed"), "train evaluate", **speeches)


def test_garbling_the_test_split_changes_no_model_and_no_choice(proposed, tmp_path):
    (speeches, before), rng = proposed, np.random.default_rng(2)
    garbled = {
        name: [
            i._replace(cepstra=item(rng, wander(rng, 30), noise=2).cepstra)
            if i.split == "test"
            else i
            for i in items
        ]
        for name, items in speeches.items()
    }
    after = run(tmp_path, "train evaluate", **garbled)
    assert [*contents(before / "models").values()] == [*contents(after / "models").values()]
    old, new = (Proposed.load(folder / "results" / "results.json") for folder in (before, after))
    assert old.coding.chosen == new.coding.chosen
    a, b = old.speakers.verified, new.speakers.verified
    assert (a.own, a.rival) == (b.own, b.rival)
    for name, system in a.systems.items():
        assert system.threshold == pytest.approx(b.systems[name].threshold, abs=1e-4)
    for task in ("diphones", "speakers"):
        for name, system in getattr(old, task).systems.items():
            assert system.rate < 40 < getattr(new, task).systems[name].rate


def test_dev_chooses_the_best_size_and_the_model_has_it(proposed):
    found = Proposed.load(proposed[1] / "results" / "results.json")
    for choice in found.diphones.choices:
        assert choice.errors[choice.chosen] == min(choice.errors.values())
    assert len(set(found.diphones.choices[0].errors.values())) == 2
    dimensions, states, _ = (int(choice.chosen) for choice in found.diphones.choices)
    model = Recognisers.load(proposed[1] / "models" / "diphones-0")
    assert (model.map.mean.shape[1], len(model.hmms["hmm"].mixtures)) == (dimensions, 8 * states)
    assert claims.diphones(found.diphones)[0].alternatives
    first, second = (Atlas.load(proposed[1] / "models" / f"coding-{n}") for n in range(2))
    assert not np.array_equal(first.codebook.centres, second.codebook.centres)


def test_the_models_that_dev_scores_never_heard_it(proposed, tmp_path, monkeypatch):
    fit, heard, scored = Recognisers.train, [], []

    def train(items, *settings):
        heard.append({one.id for one in items})
        return fit(items, *settings)

    def recognise(_, tokens):
        scored.append({token.utterance for token in tokens})
        return {system: [""] * len(tokens) for system in ("malcom", *HMMS)}

    monkeypatch.setattr(Recognisers, "train", train)
    monkeypatch.setattr(Recognisers, "recognise", recognise)
    run(tmp_path, "train", **proposed[0])
    assert scored[0] and not scored[0] & heard[0] and scored[0] | heard[0] == heard[-1]


def test_dev_is_no_part_of_a_speakers_enrolment(proposed):
    enrolled, dev = enrolment(Speech(proposed[0]["speakers"], [], 100))
    ids = [one.id for one in [*dev, *(one for own in enrolled.values() for one in own)]]
    assert len(dev) == 12 and len(set(ids)) == len(ids) == 60


def test_savings_have_the_signs_of_the_counts(proposed):
    found = Proposed.load(proposed[1] / "results" / "results.json")
    (claim,), hmm = claims.diphones(found.diphones), found.diphones.systems["hmm"].rate
    assert claim.estimate.value == pytest.approx(
        100 - 100 * np.mean(found.diphones.by_codebook) / hmm
    )
    assert claim.estimate.value and claim.estimate.seeds == 2
    rates = found.coding.rates
    assert rates["malcom"] == pytest.approx(rates["path"] + rates["residual"])
    for claim in claims.coding(found.coding):
        scheme = claim.id.removeprefix("bits_")
        assert claim.estimate.value == pytest.approx(100 - 100 * rates["malcom"] / rates[scheme])
        assert (claim.kind == "paper") == (scheme == "fixed")


def test_a_cohort_leaves_out_the_client_and_the_impostor():
    scores, is_target = np.array([[8.0], [4], [2], [0]]), np.array([[1], [0], [0], [0]], bool)
    assert against_cohort(scores, is_target).ravel().tolist() == [8 - 2, 4 - 1, 2 - 2, 0 - 3]


@pytest.mark.parametrize(("better", "verdict"), [("malcom", "holds"), ("gmm", "contradicted")])
def test_verification_of_made_up_scores(tmp_path, better, verdict):
    rng, clients = np.random.default_rng(0), list("abcdef")
    items = [item(rng, wander(rng), speaker=name) for name in clients * 40]
    own = np.array(clients)[:, None] == [one.speaker for one in items]
    leads = {"malcom": 1, "gmm": 1, "code-frequencies": 0} | {better: 4}
    scores = {name: rng.normal(lead * own) for name, lead in leads.items()}
    found = verify(scores, clients, items[:120], items[120:], tmp_path)
    assert found.rival.startswith("gmm")
    assert verdicts(claims.verification(found, "")) == {"verification": verdict}
    trials, system = read_trials(tmp_path / "gmm-cohort.csv"), found.systems["gmm-cohort"]
    assert trials.speakers.speakers == 6
    assert hter(*trials.classes(), system.threshold).hter == system.hter
