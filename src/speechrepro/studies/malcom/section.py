"""The section on Hogden 1996."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from speechrepro.core.errors import InputError
from speechrepro.corpus.about import About
from speechrepro.report.claims import Claim
from speechrepro.report.figures import new_figure
from speechrepro.report.section import Plot, published, write_section
from speechrepro.report.tables import Table, interval, p_text
from speechrepro.scoring.significance import Estimate

Result = Mapping[str, Any]

_NAMES = {
    "malcom1": "MALCOM 1",
    "malcom": "full MALCOM",
    "pca": "principal components",
    "shuffled": "shuffled codes",
    "hmm": "HMM on cepstra and deltas",
    "hmm-quantised": "HMM on the codes' cepstra",
    "code-frequencies": "code frequencies alone",
}
_METHODS = ("malcom1", "malcom", "pca", "shuffled")
_MEASURES = {"r": "r over codes", "held_out_r": "r over held-out frames"}


@dataclass
class _Content:
    metrics: dict[str, Any] = field(default_factory=dict)
    tables: list[Table] = field(default_factory=list)
    plots: list[Plot] = field(default_factory=list)
    claims: list[Claim] = field(default_factory=list)


def write(folder: Path, results: Mapping[str, Result], corpus: About, voices: About) -> None:
    """`voices` is the corpus of speaker identification."""
    paper, content = published(__package__), _Content()
    absent = {name: result["left_out"] for name, result in results.items() if "left_out" in result}
    if len(absent) == len(results):
        reasons = "".join(f"\n  {name}: {why}" for name, why in absent.items())
        raise InputError(f"{corpus.name} supports none of the experiments:{reasons}")
    if "inversion" not in absent:
        _inversion(content, results["inversion"])
        _inversion_claims(content, results["inversion"], paper)
    if "diphones" not in absent:
        _diphones(content, results["diphones"])
    if "coding" not in absent:
        _coding(content, results["coding"])
    if "speakers" not in absent:
        _speakers(content, results["speakers"], voices)
        added = f"Speaker identification is measured on {voices.label}. {voices.description}"
        corpus = replace(corpus, description=f"{corpus.description} {added}")
    if absent:
        rows = [list(pair) for pair in absent.items()]
        content.tables.append(Table("left_out", "Left out", ["experiment", "reason"], rows))
    write_section(folder, paper, corpus, **vars(content))


def _number(value: float | None, digits: int = 3) -> str:
    return "" if value is None or np.isnan(value) else f"{value:.{digits}f}"


def _inversion(content: _Content, result: Result) -> None:
    channels, size, hertz = result["channels"], result["dimensions"], result["cutoff_hz"]
    by_size = [row for row in result["rows"] if row["cutoff_hz"] == hertz]
    by_cutoff = [row for row in result["rows"] if row["dimensions"] == size]
    focus = [channels.index(name) for name in result["tongue_body"] or channels]

    def mean(values: list[float | None]) -> float:
        known = [value for index in focus if (value := values[index]) is not None]
        return float(np.mean(known)) if known else np.nan

    def with_rms(row: Result) -> list[str]:
        pairs = zip(row["held_out_r"], row["rms"], strict=True)
        return ["" if r is None else f"{r:.3f} ({rms:.2f})" for r, rms in pairs]

    def lead(row: Result) -> list[str]:
        return [_NAMES[row["method"]], str(row["dimensions"])]

    header = ["method", "dimensions", *channels]
    held_out = [[*lead(row), *with_rms(row)] for row in by_size]
    what = "the tongue body" if result["tongue_body"] else "all channels"
    content.tables += [
        Table(
            "figure2",
            "Figure 2: multiple-regression r over codes",
            header,
            [[*lead(row), *map(_number, row["r"])] for row in by_size],
            f"Trained and scored on all the utterances, as in the paper, at {hertz:g} Hz.",
        ),
        Table(
            "held_out",
            "Held-out frames: r (RMS error)",
            header,
            [*held_out, ["measured code means", "", *with_rms(result["supervised"])]],
            "The codebook, map and regression never see the utterance. Errors are in the tracks' "
            "units: for VocalTractLab, mm and degrees. The last row is trained on articulators.",
        ),
        Table(
            "cutoff",
            f"The cut-off, at {size} dimensions",
            ["method", "Hz", *_MEASURES.values(), "RMS error"],
            [
                [_NAMES[row["method"]], f"{row['cutoff_hz']:g}"]
                + [_number(mean(row[key])) for key in (*_MEASURES, "rms")]
                for row in by_cutoff
            ],
            f"Means over {what}.",
        ),
    ]
    content.metrics["inversion"] = {
        row["method"]: {k: mean(row[k]) for k in (*_MEASURES, "rms") if not np.isnan(mean(row[k]))}
        for row in by_size
        if row["dimensions"] == size
    }
    content.plots.append(_figure2(by_size, channels, list(dict.fromkeys([*focus, *range(4)]))))


def _figure2(rows: list[Result], channels: list[str], order: list[int]) -> Plot:
    shown = [index for index in order if index < len(channels)][:4]
    figure, axes = new_figure(2, len(shown), (9, 5), sharex=True, sharey=True, squeeze=False)
    for panels, (measure, label) in zip(axes, _MEASURES.items(), strict=True):
        panels[0].set(ylabel=label, ylim=(0, 1))
        for panel, channel in zip(panels, shown, strict=True):
            for method, style in zip(_METHODS, ("o-", "x--", "s-", "^-"), strict=True):
                own = [row for row in rows if row["method"] == method]
                sizes = [row["dimensions"] for row in own]
                values = np.array([row[measure][channel] for row in own], float)
                panel.plot(sizes, values, style, markersize=4, label=_NAMES[method])
            panel.set_xticks(sizes)
    for top, bottom, channel in zip(*axes, shown, strict=True):
        top.set_title(channels[channel])
        bottom.set_xlabel("dimensions")
    figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
    caption = (
        "Figure 2: how well each map tells the articulators. Above, the paper's r, over the codes' "
        "mean positions; below, r over the frames of held-out utterances."
    )
    return Plot("figure2", caption, figure)


def _inversion_claims(content: _Content, result: Result, paper: Result) -> None:
    size, most, slack = result["dimensions"], result["most_dimensions"], paper["tolerance"]
    if body := result["estimates"].get("tongue_body"):
        r = paper["tongue_body_r"]
        content.metrics["tongue_body_r"] = body["value"]
        content.claims.append(
            Claim(
                "tongue_body",
                f"The tongue body is recovered at about r = {r}",
                f"MALCOM 1's r at {size} dimensions, mean of x and y; above {r - slack:.2f}",
                f"about {r}",
                Estimate(**body),
                above=r - slack,
            )
        )
    if gain := result["estimates"].get("gain"):
        content.claims.append(
            Claim(
                "dimensions",
                f"{size} dimensions suffice",
                f"MALCOM 1's r at {most} dimensions minus that at {size}, mean over channels; "
                f"below {slack}",
                "a slight gain past 4",
                Estimate(**gain),
                above=-np.inf,
                below=slack,
            )
        )


def _error_rows(systems: Result) -> list[list[str]]:
    return [
        [
            _NAMES[name],
            f"{s['error']:.2f}",
            interval(s["ci95"]),
            f"{s['errors']}",
            f"{s['trials']}",
            "" if name == "malcom" else p_text(s["p_value"]),
        ]
        for name, s in systems.items()
    ]


_ERROR_HEADER = ["system", "error (%)", "95%", "errors", "trials", "p against MALCOM"]


def _diphones(content: _Content, result: Result) -> None:
    systems, choices = result["systems"], result["choices"]
    rows = [
        [*row, *(f"{rate:.2f}" for rate in scores["by_position"])]
        for row, scores in zip(_error_rows(systems), systems.values(), strict=True)
    ]
    note = f"A token is one of {choices['VC']} VC or {choices['CV']} CV diphones."
    header = [*_ERROR_HEADER, "VC error (%)", "CV error (%)"]
    content.tables.append(Table("diphones", "Section V.B: diphone recognition", header, rows, note))
    content.metrics["diphone_error"] = {name: scores["error"] for name, scores in systems.items()}
    content.claims.append(
        Claim(
            "diphones",
            "MALCOM recognises diphones better than HMMs",
            "the HMM's error rate minus MALCOM's, in points",
            "expected, not measured",
            Estimate(**systems["hmm"]["malcom_lead"]),
        )
    )


def _coding(content: _Content, result: Result) -> None:
    rates, chosen = result["rates"], result["chosen"]
    schemes = {
        "fixed": "fixed-length codes",
        "plain": "plain entropy coding",
        "first_order": "first-order entropy coding",
        "malcom": "MALCOM: path and residual",
        "path": "the quantised path alone",
        "residual": "the residual alone",
    }
    rows = [[label, f"{rates[name]:.1f}"] for name, label in schemes.items()]
    note = (
        f"Ideal code lengths on the test split. Eq. 21's extra bit a frame would add "
        f"{result['frame_rate']:g} to the residual, and to either entropy coding. Chosen on the "
        f"training split: a quantiser step of {chosen['step']:g}, and a factor of "
        f"{chosen['widening']:g} on the Gaussians' widths."
    )
    title = "Sections IV.B and V.C: the cost of the codes"
    content.tables.append(Table("coding", title, ["scheme", "bits a second"], rows, note))
    content.metrics["bits_per_second"] = rates
    content.claims += [
        Claim(
            f"bits_{name}",
            f"MALCOM saves bits on {schemes[name]}",
            "bits a second saved, counting the path",
            "expected, not measured",
            Estimate(**saving),
        )
        for name, saving in result["savings"].items()
    ]


def _speakers(content: _Content, result: Result, voices: About) -> None:
    systems = result["systems"]
    title = f"Section IV.A: identifying {result['speakers']} speakers"
    rows = _error_rows(systems)
    content.tables.append(Table("speakers", title, _ERROR_HEADER, rows, corpus=voices.label))
    content.metrics["speaker_error"] = {name: scores["error"] for name, scores in systems.items()}
