from dataclasses import replace

import numpy as np
import pytest

from speechrepro.core.errors import InputError
from speechrepro.core.files import load_bundle, save_bundle
from speechrepro.corpus import librispeech, speechocean
from speechrepro.corpus.about import About
from speechrepro.corpus.lexicon import read_lexicon
from speechrepro.corpus.manifest import Utterance, read_manifest, write_corpus
from speechrepro.features.archive import Archive
from speechrepro.models.continuous.bigram import Bigram, pairs
from speechrepro.models.continuous.decoder import Search
from speechrepro.models.continuous.maxent import Learning
from speechrepro.scoring.units import characters, syllabary
from speechrepro.studies.continuous import ablation, english
from speechrepro.studies.continuous.ablation import fit, fit_width, run_fold, usable, variants
from speechrepro.studies.continuous.evaluate import Scorer
from speechrepro.studies.continuous.folds import draw_folds
from speechrepro.studies.continuous.interpolated import interpolated
from speechrepro.studies.continuous.lists import TRANSITIONS, Lists
from speechrepro.studies.continuous.recipes import Speechocean
from speechrepro.studies.continuous.results import MAIN, TUNED, Choices, Curves, Outcome
from speechrepro.studies.continuous.seed import add_librispeech


def test_folds_keep_speakers_apart_and_test_each_once():
    splits = ["train"] * 9 + ["dev", "test"]
    rows = [
        Utterance(f"{s}-{i}", speaker=str(s), split=x) for s, x in enumerate(splits) for i in "ab"
    ]
    folds, notes = draw_folds(rows, 3)
    for fold in folds.values():
        parts = [{name.split("-")[0] for name in ids} for ids in (fold.train, fold.dev, fold.test)]
        assert sum(map(len, parts)) == len(set().union(*parts))
        assert "10-a" not in fold.train
        assert set(fold.half) < set(fold.train)
    tested = sorted(name for fold in folds.values() for name in fold.test)
    assert (tested, notes) == (sorted(u.id for u in rows if u.split != "dev"), [])

    folds, notes = draw_folds([replace(u, speaker="") for u in rows], 3)
    assert list(folds) == [MAIN]
    assert (len(folds[MAIN].half), len(folds[MAIN].train)) == (9, 18)
    assert "Cross-validation is left out" in notes[0]
    assert [len(draw_folds(rows[2 * gone :], 4)[0]) for gone in (1, 2)] == [5, 1]  # of 8, and 7


def test_errors_are_summed_by_speaker_and_a_wers_interval_is_over_speakers(tmp_path):
    """One of four speakers makes every error, so 100 words say no more than a handful would."""
    rows = [Utterance(f"u{i}", speaker=f"s{i % 4}", text="sixty") for i in range(100)]
    lexicon = {"sixty": [("S", "IH", "K", "S", "T", "IY")], "six": [("S", "IH", "K", "S")]}
    scorer = Scorer(rows, lexicon, tmp_path)
    texts = {u.id: "six" if u.speaker == "s1" else "sixty" for u in rows}
    low, high = scorer.score("baseline", "test", texts).ci95
    assert low < 5 < 70 < high
    lists = {name: [text, "six", "sixty"] for name, text in texts.items()}
    assert scorer.oracle(lists) == [25, 25, 0]
    choices = Choices(searches={}, trained_on=0, curves={})
    fold = Outcome(choices=choices, lists=lists, systems={"baseline": texts})
    tested = scorer.tested(fold, "speakers", {"s1": "children"})
    errors = {unit: e["baseline"] for unit, e in tested.errors.items()}
    assert errors == {"wer": [0, 25, 0, 0], "per": [0, 50, 0, 0], "ser": [0, 50, 0, 0]}
    assert tested.groups == ["", "children", "", ""]


def test_the_papers_method_does_not_follow_the_params():
    found = variants(Learning(competitors=4, optimiser="lbfgs", groups=["mixture"], reach=9))
    papers = [settings for name, settings in found.items() if name.startswith("paper-")]
    assert [(s.competitors, s.optimiser, s.reach) for s in papers] == [(1, "gis", None)] * 7
    assert found["paper-maxent"].groups == ["ngram", "transition", "first"]
    assert (found["ngram+first"].competitors, found["ngram+first"].optimiser) == (4, "lbfgs")
    assert found["near-first"] == found["paper-first"].model_copy(update={"reach": 9})
    assert found["lbfgs-first"] == found["paper-first"].model_copy(update={"optimiser": "lbfgs"})


def test_syllables_and_characters():
    spelt = {"sixty": "S IH K S T IY", "stop": "S T AA P", "area": "EH R IY AX", "hm": "HH M"}
    assert syllabary({word: [phones.split()] for word, phones in spelt.items()}) == {
        "sixty": "S-IH-K S-T-IY",
        "stop": "S-T-AA-P",
        "area": "EH-R IY AX",
        "hm": "HH-M",
    }
    assert characters("go on") == "g o o n"


def test_the_seed_corpus_takes_the_shortest_sentences_in_the_targets_phones(tmp_path, monkeypatch):
    said = {"1-a": ("seven", 41), "1-b": ("seven", 40), "2-a": ("qqzz", 1), "2-b": ("sun", 20)}
    sentences = [librispeech.Sentence(name, text, b"") for name, (text, _) in said.items()]
    monkeypatch.setattr(librispeech, "sentences", lambda downloads: sentences)
    monkeypatch.setattr(librispeech.Sentence, "samples", lambda s: np.zeros(16000 * said[s.id][1]))
    (tmp_path / "lexicon.txt").write_text("us AH S\n")
    about = add_librispeech(tmp_path, About("mine", "Mine."), 1, tmp_path)
    assert [u.id for u in read_manifest(tmp_path / "seed/manifest.csv")] == ["1-b", "2-b"]
    assert read_lexicon(tmp_path / "seed/lexicon.txt")["seven"] == [("S", "EH", "V", "AH", "N")]
    assert "1 have another word" in about.description
    (tmp_path / "lexicon.txt").write_text("ma m a1\n")
    with pytest.raises(InputError, match=r"'a1'.*seed_minutes"):
        add_librispeech(tmp_path, about, 1, tmp_path)


@pytest.mark.parametrize("one_speaker", [False, True])
def test_a_training_list_has_the_bigram_of_the_other_speakers(toy, one_speaker):
    archive = toy.train.select(toy.train.ids[::4])
    speakers = ["b", "a", "b", "c", "a", "c", "a", "b"]
    archive = replace(archive, speakers=["a"] * 8 if one_speaker else speakers)
    lists, owners = Lists.held_out(toy.decoder, archive, 2), range(8) if one_speaker else speakers
    for owner, text, found in zip(owners, archive.texts, lists.lists, strict=True):
        others = [t for o, t in zip(owners, archive.texts, strict=True) if o != owner]
        bigram = Bigram.katz(others, toy.lexicon)
        assert text in found.texts
        assert found.language == pytest.approx([bigram.score(text) for text in found.texts])


@pytest.fixture(scope="module")
def lists(toy):
    return Lists.decode(toy.decoder, toy.test, 4, train=True)


def test_each_system_rescores_the_lists_of_its_own_base(toy, lists, tmp_path):
    """Both bases love insertions, the baseline more, and training has to mend that."""
    for model, folder, penalty in ("acoustic", ".", -400), ("ml", "ml", -200):
        toy.model.save(tmp_path / model)
        search = lists.search.model_copy(update={"penalty": float(penalty)})
        broken = replace(lists, lists=[x.ranked(search) for x in lists.lists], search=search)
        for part in "adapt", "dev", "test":
            broken.save(tmp_path / "lists" / folder / part)
    outcome = run_fold((tmp_path, tmp_path / "lists"), Learning(steps=6, rounds=1))
    right = {
        name: np.equal([texts[i] for i in lists.ids], lists.references).sum()
        for name, texts in outcome.systems.items()
    }
    risks = {name: curves.dev_risk[0] for name, curves in outcome.choices.curves.items()}
    assert risks["ml+maxent"] < risks["maxent"]
    assert right["baseline"] < right["maxent"]
    assert right["baseline"] < right["ml"] < right["ml+maxent"]
    assert right["baseline"] < min(right["paper-maxent"], right[TUNED])


def test_the_first_best_step_is_kept_and_patience_counts_from_it(toy, lists, monkeypatch):
    risks = iter([5, 4, 4, 6, 4, 1])
    monkeypatch.setattr(ablation, "train", lambda *_: ((n, 0, np.zeros(1)) for n in range(6)))
    monkeypatch.setattr(Lists, "risk", lambda *_: next(risks))
    kept, curves = fit(toy.model.adapted, lists, lists, Learning(patience=3))
    assert (kept, curves.step, curves.dev_risk) == (1, 1, [5, 4, 4, 6, 4])


@pytest.mark.parametrize("wanted", [0.25, 0.5, 1, 4])
def test_dev_finds_the_width_of_the_priors(wanted, monkeypatch):
    def fitted(hmm, adapt, dev, settings):
        risk = abs(np.log(settings.priors.ngram / 30 / wanted))
        return settings.priors.first, Curves(objective=[], dev_risk=[9, risk, 9], step=1)

    monkeypatch.setattr(ablation, "fit", fitted)
    first, curves = fit_width(None, None, None, Learning(widths=[0.25, 0.5, 1, 2, 4]))
    assert (first, curves.width) == (4 * wanted, wanted)


def test_tuning_finds_the_weight_of_the_transitions(lists):
    # The right text wins only if the weight is between 3 and 6.
    transition = np.array([-40.0, -20, 0])
    found = replace(
        lists.lists[0].take([0, 1, 2]),
        texts=["bee", "ah", "dee"],
        acoustic=np.array([60.0, 0, -120]) + transition,
        language=np.zeros(3),
        transition=transition,
    )
    start = Lists(["u"], ["ah"], [found], Search())
    assert (start.tuned().search.transitions, start.tuned().texts[0][0]) == (1, "bee")
    tuned = start.tuned(TRANSITIONS)
    assert (tuned.search.transitions, tuned.texts[0][0]) == (4, "ah")


def made_up(lists, references, texts, acoustic):
    """Lists that all hold these texts, which a flat bigram scores."""
    flat = Bigram.flat(["ah", "bee", "dee"])
    found = replace(
        lists.lists[0].take([0] * len(texts)),
        texts=texts,
        acoustic=np.array(acoustic, float),
        language=np.array([*map(flat.score, texts)]),
    )
    ids = [f"u{row}" for row in range(len(references))]
    return flat, Lists(ids, references, [found] * len(ids), Search())


def test_a_list_is_trained_on_if_it_holds_its_reference_within_reach(lists):
    _, own = made_up(lists, ["ah", "bee", "dee", "sad"], ["ah", "bee", "dee"], [0, -20, -200])
    assert usable(own).references == ["ah", "bee", "dee"]
    assert usable(own, 150).references == ["ah", "bee"]


def test_the_mixed_bigram_learns_the_adaptation_text(lists):
    flat, own = made_up(lists, ["dee bee"] * 20, ["ah bee", "dee bee"], [0, -8])
    share, test = interpolated(flat, ["dee bee"] * 5, own, own)
    assert test.texts[0] == ["dee bee", "ah bee"]
    known = Bigram.katz(["dee bee"] * 5, [])
    mixed = [
        (1 - share) / 4 + share * np.exp(known.log_probability(*pair)) for pair in pairs("dee bee")
    ]
    assert test.lists[0].language[0] == pytest.approx(np.log(mixed).sum())


def test_cutting_at_pauses_loses_no_word_and_no_frame(toy, tmp_path, monkeypatch):
    monkeypatch.setattr(english, "_PIECE", 10)
    rng, texts = np.random.default_rng(0), ["sad", "bee", "dee"]
    row = Utterance("u", speaker="s", text=" ".join(texts), split="train")
    said = np.concatenate([toy.say(text, rng) for text in texts])
    archive = Archive.extract(write_corpus(tmp_path, [(row, said)], toy.rate), toy.front_end)
    cut = english.cut_at_pauses(archive, toy.model)
    assert cut.texts == texts
    np.testing.assert_array_equal(np.concatenate(list(cut.features)), archive.features[0])
    assert toy.decoder.transcribe(cut.features, cut.speakers) == texts


def test_speechocean_keeps_speakers_apart_and_leaves_out_repeated_texts(tmp_path, monkeypatch):
    said = [("train", f"s{n}", text) for n, text in enumerate(["one", "one two", "one", "one"])]
    said += [("test", "t", "one two"), ("test", "t", "two zzyx")]
    rows = [
        speechocean.Sentence(f"u{n}", speaker, text, split, speaker == "t", b"")
        for n, (split, speaker, text) in enumerate(said)
    ]
    own = {"one": [("X",)], "two": [("X",)], "zzyx": [("Z", "IH", "K", "S")]}
    monkeypatch.setattr(speechocean, "load", lambda downloads: (rows, own))
    monkeypatch.setattr(speechocean.Sentence, "samples", lambda s: np.zeros(1600))
    about = Speechocean(recipe="speechocean", dev_every=2, seed_minutes=0).prepare(
        tmp_path, tmp_path
    )
    splits = {u.id: u.split for u in read_manifest(tmp_path / "manifest.csv")}
    assert splits == {"u0": "train", "u1": "dev", "u2": "train", "u5": "test"}
    assert list(about.skipped) == ["u3", "u4"]
    lexicon = read_lexicon(tmp_path / "lexicon.txt")
    assert (lexicon["two"], lexicon["zzyx"]) == ([("T", "UW")], own["zzyx"])


def test_lists_of_the_first_format_open(lists, tmp_path):
    lists.save(tmp_path / "new")
    meta, arrays = load_bundle(tmp_path / "new", "speechrepro.sentence-lists", 3)
    del arrays["transition"], meta["search"]["transitions"], meta["search"]["adaptations"]
    save_bundle(tmp_path / "old", meta["format"], 1, meta | {"version": 1}, arrays)
    old = Lists.load(tmp_path / "old")
    for a, b in zip(old.lists, lists.lists, strict=True):
        assert a.scores(old.search) == pytest.approx(b.scores(lists.search))
