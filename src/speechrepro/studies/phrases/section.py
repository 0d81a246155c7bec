"""The section on Strozek 2004."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from speechrepro.corpus.about import About
from speechrepro.report.claims import Claim
from speechrepro.report.section import Plot, published, write_section
from speechrepro.report.tables import Table, interval
from speechrepro.scoring.significance import Estimate
from speechrepro.studies.phrases import figures

Found = Mapping[str, Any]

# The least accuracy that rounds to 20 of 20, and also to 98 of 100.
_ROUNDS_UP = 97.5
_SCORE = ["accuracy (%)", "errors", "utterances", "95% interval"]


def write(folder: Path, results: Found, corpus: Path) -> None:
    paper = published(__package__)
    metrics: dict[str, Any] = {}
    tables: list[Table] = []
    plots: list[Plot] = []
    claims: list[Claim] = []
    matrices = {}
    for part, found in results["personal"].items():
        tables += [_vocabularies(found, paper), _searches(found), _models(found)]
        plots += figures.personal(found, corpus / part / "manifest.csv")
        claims += _claims(found, paper)
        metrics["vocabulary_accuracy"] = {
            size: found[size]["accuracy"] for size in ("small", "large") if size in found
        }
        metrics["search_saved"] = found["estimates"]["saving"]["value"]
        matrices["each speaker's own phrase models"] = found["confusions"]
    for found in results["pooled"].values():
        tables.append(_pooled(found))
        metrics["accuracy"] = found["best"]["accuracy"]
        if "unheard" in found:
            metrics["new_speaker_accuracy"] = found["unheard"]["accuracy"]
            matrices["leave one speaker out"] = found["confusions"]
    if matrices:
        plots.append(figures.confusions(matrices))
    if strings := results["connected"]:
        tables += [_connected(strings), _lengths(strings)]
        wers = {part: found["systems"][found["best"]]["wer"] for part, found in strings.items()}
        metrics |= {"connected_digit_wer": next(iter(wers.values())), "connected_wer": wers}
    notes = [[what, why] for what, why in results["left_out"].items()]
    notes += [
        [f"{count} training takes, for {system}", "they have fewer frames than nodes"]
        for system, count in results["skipped"].items()
    ]
    if notes:
        tables.append(Table("left_out", "Left out", ["what", "why"], notes))
    about = About.load(corpus)
    write_section(folder, paper, about, metrics=metrics, tables=tables, plots=plots, claims=claims)


def _claims(found: Found, paper: Found) -> list[Claim]:
    """All are judged on the paper's front end."""
    size, unmeasured = found["phrases"], "no figure"
    specs: dict[str, tuple[str, str, str, dict[str, Any]]] = {
        "small": (
            "A test of 20 takes of four phrases scores 100%, to the nearest take",
            f"accuracy (%), at least {_ROUNDS_UP}, which rounds to 20 of 20",
            f"{paper['small']['accuracy']}",
            {"above": _ROUNDS_UP},
        ),
        "large": (
            "Twenty phrases are recognised 98% of the time, with thresholding",
            f"accuracy (%) on {size} phrases, at least {_ROUNDS_UP}, which rounds to 98",
            f"{paper['large']['accuracy']}",
            {"above": _ROUNDS_UP},
        ),
        "saving": (
            "Thresholding saves most of the search",
            "cells saved (%), more than 50",
            unmeasured,
            {"above": 50},
        ),
        "cost": (
            "Thresholding costs little accuracy",
            "accuracy lost (points), less than 1",
            unmeasured,
            {"above": -math.inf, "below": 1},
        ),
        "basic": (
            "Basic phoneme models are worse than models of whole phrases",
            "error rate of basic less that of whole (points)",
            unmeasured,
            {},
        ),
        "context": (
            "Junction nodes improve phoneme models",
            "error rate of basic less that of context (points)",
            unmeasured,
            {},
        ),
    }
    return [
        Claim(name, claim, quantity, figure, Estimate(**found["estimates"][name]), **bounds)
        for name, (claim, quantity, figure, bounds) in specs.items()
        if name in found["estimates"]
    ]


def _score(score: Found) -> list[str]:
    counts = str(score["errors"]), str(score["count"])
    return [f"{score['accuracy']:.2f}", *counts, interval(score["ci95"], 1)]


def _vocabularies(found: Found, paper: Found) -> Table:
    rows = []
    for size, search in ("small", "exhaustive"), ("large", "thresholded"):
        phrases, count, accuracy = (paper[size][key] for key in ("phrases", "count", "accuracy"))
        if size in found:
            ours = phrases if size == "small" else found["phrases"]
            rows.append([str(ours), search, "ours", *_score(found[size])])
        errors = round(count * (100 - accuracy) / 100)
        rows.append([str(phrases), search, "published", str(accuracy), str(errors), str(count), ""])
    note = (
        f"Each speaker's own models ({found['title']}), with the paper's front end, a fixed "
        "number of nodes and no durations. Intervals take utterances as independent."
    )
    header = ["phrases", "search", "source", *_SCORE]
    return Table("vocabularies", "Accuracy by size of vocabulary", header, rows, note)


def _searches(found: Found) -> Table:
    rows: dict[float | None, list[str]] = {}
    for row in found["searches"]:
        h = row["threshold"]
        cells = rows.setdefault(h, ["none" if h is None else f"{h:g}"])
        cells += [f"{row['accuracy']:.2f}", f"{row['cells']:,.0f}"]
    names = figures.DURATIONS.values()
    header = ["h", *(f"{name}: {what}" for name in names for what in ("accuracy (%)", "cells"))]
    chosen = (f"{row['threshold']:g}" for row in found["searches"] if row["chosen"])
    note = (
        "Cells are the (node, frame) pairs scored for an utterance. The thresholds chosen on dev, "
        f"in the order of the columns, are {', '.join(chosen)}."
    )
    return Table("search", "Thresholding and durations", header, list(rows.values()), note)


def _models(found: Found) -> Table:
    rows = [
        [
            row["front_end"],
            row["kind"],
            str(row["nodes"]),
            *_score(row["recorded"]),
            f"{row['unrecorded']['accuracy']:.2f}" if "unrecorded" in row else "",
        ]
        for row in found["models"]
        if row["chosen"]
    ]
    note = (
        "Exhaustive search without durations; bands is the paper's front end. Nodes are for each "
        "phrase in the fixed model, and otherwise for each phoneme and chosen on dev. The last "
        "column is for phrases with no training take, in a vocabulary that holds the others too."
    )
    header = ["front end", "model", "nodes", *_SCORE, "never recorded (%)"]
    return Table("models", "Whole phrases against phonemes", header, rows, note)


def _pooled(found: Found) -> Table:
    rows = [
        [row["name"], "train", f"{row['dev_errors']} / {row['dev_count']}", *_score(row)]
        for row in found["candidates"]
    ]
    best = found["best"]["name"]
    rows.append([best, "train and dev", "", *_score(found["best"])])
    if "unheard" in found:
        rows.append([best, "the other speakers", "", *_score(found["unheard"])])
    note = (
        "A name gives the front end, the kind of model, its nodes (for paced, in each second) and "
        "the Gaussians in a node. The search is exhaustive, with durations. The best on dev is "
        "trained again with dev, and again without each speaker, who is then tested on every take."
    )
    title = f"One model for all speakers: {found['title']}"
    return Table("pooled", title, ["system", "trained on", "dev errors", *_SCORE], rows, note)


def _connected(strings: Found) -> Table:
    rows = [
        [
            found["title"],
            name + " (best on dev)" * (name == found["best"]),
            f"{row['penalty']:g}",
            *(f"{row[key]:.2f}" for key in ("dev_wer", "wer")),
            f"{row['errors']} / {row['words']}",
            interval(row["ci95"]),
            f"{row['strings']:.1f}",
        ]
        for found in strings.values()
        for name, row in found["systems"].items()
    ]
    header = ["strings", "system", "word penalty", "dev WER (%)", "WER (%)", "errors"]
    note = "Connected models have junction nodes, and words models have none. No length is given."
    header += ["95% interval", "strings right (%)"]
    return Table("connected", "Connected digits", header, rows, note)


def _lengths(strings: Found) -> Table:
    rows = [
        [found["title"], length, f"{100 * errors / words:.2f}", str(errors), str(words)]
        for found in strings.values()
        for length, (errors, words) in found["lengths"].items()
    ]
    header = ["strings", "length", "WER (%)", "errors", "words"]
    return Table("lengths", "Connected digits by length", header, rows, "The best system on dev.")
