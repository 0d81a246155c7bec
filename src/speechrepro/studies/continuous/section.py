"""The section on Chueh 2006."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator

from speechrepro.corpus.about import About
from speechrepro.report.claims import Claim
from speechrepro.report.figures import new_figure
from speechrepro.report.section import Plot, published, write_section
from speechrepro.report.tables import Table, interval, p_text
from speechrepro.scoring.significance import Estimate, paired_test, percent_saved, relative_cut

Results = Mapping[str, Any]

_SINGLE = {"ngram": "n-gram", "transition": "transition", "first": "first-order observation"}
_NAMES = {
    "baseline": "Baseline",
    "ngram": "N-gram",
    "transition": "Trans.",
    "first": "Obs1",
    "transition+first": "Trans. + Obs1",
    "ngram+transition": "N-gram + Trans.",
    "ngram+first": "N-gram + Obs1",
    "maxent": "All",
    "maxent-gis": "All, by iterative scaling",
    "maxent-lbfgs": "All, by L-BFGS",
    "maxent-one-competitor": "All, one competitor",
    "maxent-six-groups": "All six groups of eqs. 11-16",
}
_FULL = {
    "full-flat": "Two passes, adapted to each speaker",
    "full-flat-first-pass": "First pass alone",
    "full-bigram": "Two passes, adapted to each speaker",
    "full-alone": "Each sentence alone, as by speechrepro recognize",
    "full-alone-telephone": "Each sentence alone, through a telephone channel",
}
_CONDITIONS = {"test": "test set", "pooled": "all folds"}
_ABOUT = 0.5  # "about" a published gain means within this share of it


def write(folder: Path, results: Results, corpus: About) -> None:
    paper, systems = published(__package__), results["systems"]
    widest = list(systems["baseline"])[-1]
    combined = [name for name in paper["rates"] if "+" in name or name == "maxent"]
    tables = [
        _rates("table1", "Table 1: one group of weights", list(_SINGLE), results, paper),
        _rates("table2", "Table 2: groups together", combined, results, paper),
        _counts(results, widest),
        _full("flat", "The flat language model", results, flat=True),
        _full("bigram", "The bigram", results, flat=False),
        _folds(results),
    ]
    metrics = {
        unit: {name: scores["test"][unit] for name, scores in systems.items()}
        for unit in ("wer", "ser", "cer")
    }
    metrics |= {
        "wer_flat_lm": results["full"]["full-flat"]["test"]["wer"],
        "wer_full": {
            name.removeprefix("full-"): scores["test"]["wer"]
            for name, scores in results["full"].items()
        },
    }
    if widest == "pooled":
        metrics["wer_pooled"] = {name: scores[widest]["wer"] for name, scores in systems.items()}
    where = f"{corpus.label}, {_CONDITIONS[widest]}"
    claims = _claims({name: scores[widest] for name, scores in systems.items()}, paper, where)
    plots = [_oracle(results), _curves(results)]
    write_section(folder, paper, corpus, metrics=metrics, tables=tables, plots=plots, claims=claims)


def _rates(name: str, title: str, shown: Sequence[str], results: Results, paper: Results) -> Table:
    systems, rows = results["systems"], []
    for unit in ("ser", "cer", "wer"):
        for condition, baseline in systems["baseline"].items():
            rates = [systems[system][condition][unit] for system in shown]
            cells = [f"{rate:.2f} ({percent_saved(baseline[unit], rate):.1f})" for rate in rates]
            source = f"ours, {_CONDITIONS[condition]}"
            rows.append([unit.upper(), source, f"{baseline[unit]:.2f}", *cells])
        cells = [f"{paper['rates'][s][unit]} ({paper['reductions'][s][unit]})" for s in shown]
        rows.append([unit.upper(), "published", str(paper["rates"]["baseline"][unit]), *cells])
    note = (
        "Syllable, character and word error rates in per cent, with the bigram. In brackets is the "
        "relative reduction from the baseline."
    )
    return Table(
        name, title, ["rate", "source", *map(_NAMES.__getitem__, ["baseline", *shown])], rows, note
    )


def _count_cells(scores: Results) -> list[str]:
    kinds = (str(scores[kind]) for kind in ("substitutions", "deletions", "insertions", "words"))
    return [f"{scores['wer']:.2f}", interval(scores["ci95"]), *kinds]


_COUNT_HEADER = ["WER (%)", "95% interval", "sub.", "del.", "ins.", "words"]


def _counts(results: Results, condition: str) -> Table:
    baseline, rows = results["systems"]["baseline"][condition], []
    for name, conditions in results["systems"].items():
        scores, rest = conditions[condition], ["", "", ""]
        if curves := results["curves"].get(name):
            p = paired_test(baseline["unit_errors"], scores["unit_errors"])
            rest = [p_text(p), str(curves["step"]), f"{curves['objective'][-1]:.4f}"]
        rows.append([_NAMES[name], *_count_cells(scores), *rest])
    note = (
        f"p is the uncorrected paired test against the baseline, over {baseline['units']}. The "
        "step that dev chose, and the objective after the last step, are those of the main fold."
    )
    header = ["system", *_COUNT_HEADER, "p", "step", "objective"]
    return Table("counts", f"Every system, on {_CONDITIONS[condition]}", header, rows, note)


def _full(name: str, title: str, results: Results, *, flat: bool) -> Table:
    rows = [
        [label, *_count_cells(results["full"][system]["test"])]
        for system, label in _FULL.items()
        if ("flat" in system) == flat
    ]
    title = f"{title}, with models trained on all the speech that is not test"
    return Table(name, title, ["decoding of the test set", *_COUNT_HEADER], rows)


def _folds(results: Results) -> Table:
    rows = [
        [name, f"{f['search']['weight']:g}", f"{f['search']['penalty']:g}", str(f["trained_on"])]
        for name, f in results["folds"].items()
    ]
    header = ["fold", "language weight", "insertion penalty", "lists trained on"]
    return Table("folds", "What dev chose in each fold", header, rows, " ".join(results["notes"]))


def _claims(systems: Results, paper: Results, corpus: str) -> list[Claim]:
    printed, units = paper["reductions"], systems["baseline"]["units"]

    def gain(rivals: Sequence[str], system: str) -> Estimate:
        """The relative reduction in errors from the best of `rivals`."""
        own, *others = (systems[name]["unit_errors"] for name in (system, *rivals))
        return relative_cut(others, own, units)

    quantity = "relative reduction in WER (%)"
    claims = [
        Claim(
            f"{name}-helps",
            f"Training the {label} weights lowers the WER",
            quantity,
            str(printed[name]["wer"]),
            gain(["baseline"], name),
            corpus=corpus,
        )
        for name, label in _SINGLE.items()
    ]
    rates, whole = paper["rates"], printed["maxent"]["wer"]
    over_best = percent_saved(min(rates[name]["wer"] for name in _SINGLE), rates["maxent"]["wer"])
    low, high, estimate = whole * (1 - _ABOUT), whole * (1 + _ABOUT), gain(["baseline"], "maxent")
    return [
        *claims,
        Claim(
            "together-helps-more",
            "The three groups together beat the best one alone",
            f"{quantity} from the best single group",
            f"{over_best:.1f}",
            gain(list(_SINGLE), "maxent"),
            corpus=corpus,
        ),
        Claim(
            "whole-helps",
            "The whole model lowers the WER",
            quantity,
            str(whole),
            estimate,
            corpus=corpus,
        ),
        Claim(
            "whole-gain",
            f"The whole model gains about {whole}%, taken as {low:.2f} to {high:.2f}",
            quantity,
            str(whole),
            estimate,
            above=low,
            below=high,
            corpus=corpus,
        ),
    ]


def _oracle(results: Results) -> Plot:
    figure, axes = new_figure(size=(5, 3.2))
    for condition, rates in results["oracle"].items():
        axes.plot(
            np.arange(len(rates)) + 1, rates, "o-", markersize=4, label=_CONDITIONS[condition]
        )
    axes.set(xlabel="N", ylabel="oracle WER (%)", ylim=(0, None))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.legend()
    caption = "The WER of the best text among the baseline's first N, which no rescoring can beat."
    return Plot("oracle", caption, figure)


def _curves(results: Results) -> Plot:
    figure, (left, right) = new_figure(1, 2, size=(8, 3.4))
    for name, curves in results["curves"].items():
        if name in (*_SINGLE, "maxent", "maxent-lbfgs", "maxent-gis"):
            (line,) = left.plot(curves["objective"], label=_NAMES[name])
            right.plot(curves["dev_risk"], color=line.get_color())
            right.plot(curves["step"], min(curves["dev_risk"]), "o", color=line.get_color())
    left.set(xlabel="step", ylabel="objective for each sentence")
    right.set(xlabel="step", ylabel="expected WER on dev (%)")
    figure.legend(loc="outside lower center", ncols=5)
    caption = (
        "Training in the main fold: eq. 22 with its prior, and the expected WER on dev. A dot "
        "marks the step that is kept. A jump is an E step, which chooses the Gaussians anew."
    )
    return Plot("training", caption, figure)
