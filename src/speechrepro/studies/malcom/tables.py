"""The tables of the section on Hogden 1996."""

import numpy as np

from speechrepro.report.tables import Table, interval, p_text
from speechrepro.studies.malcom.results import (
    Bits,
    ByChannel,
    Correlations,
    Diphones,
    Errors,
    HeldOut,
    MapScore,
    Speakers,
)

NAMES = {
    "malcom1": "MALCOM 1",
    "malcom": "full MALCOM",
    "pca": "principal components",
    "shuffled": "shuffled codes",
    "hmm": "HMM on cepstra and deltas",
    "hmm-quantised": "HMM on the codes' cepstra",
    "code-frequencies": "code frequencies alone",
}
SCHEMES = {
    "fixed": "fixed-length codes",
    "plain": "plain entropy coding",
    "first_order": "first-order entropy coding",
    "malcom": "MALCOM: path and residual",
    "path": "the quantised path alone",
    "residual": "the residual alone",
}
MEASURES = "r over codes", "r over held-out frames"
_ERROR_HEADER = ["system", "error (%)", "95%", "errors", "trials", "p against MALCOM"]


def _number(value: float | None) -> str:
    return "" if value is None else f"{value:.3f}"


def means(found: Correlations, row: MapScore) -> dict[str, float | None]:
    """Each measure over the tongue body, or over all channels if none is named so."""
    focus = [found.channels.index(name) for name in found.tongue_body or found.channels]

    def mean(values: ByChannel) -> float | None:
        known = [value for index in focus if (value := values[index]) is not None]
        return float(np.mean(known)) if known else None

    return {"r": mean(row.r), "held_out_r": mean(row.held_out.r), "rms": mean(row.held_out.rms)}


def inversion(found: Correlations) -> list[Table]:
    by_size = [row for row in found.rows if row.cutoff_hz == found.cutoff_hz]

    def with_rms(held: HeldOut) -> list[str]:
        pairs = zip(held.r, held.rms, strict=True)
        return ["" if r is None else f"{r:.3f} ({rms:.2f})" for r, rms in pairs]

    def lead(row: MapScore) -> list[str]:
        return [NAMES[row.method], str(row.dimensions)]

    header = ["method", "dimensions", *found.channels]
    held_out = [[*lead(row), *with_rms(row.held_out)] for row in by_size]
    return [
        Table(
            "figure2",
            "Figure 2: multiple-regression r over codes",
            header,
            [[*lead(row), *map(_number, row.r)] for row in by_size],
            "Trained and scored on all the utterances, as in the paper, "
            f"at {found.cutoff_hz:g} Hz.",
        ),
        Table(
            "held_out",
            "Held-out frames: r (RMS error)",
            header,
            [*held_out, ["measured code means", "", *with_rms(found.supervised)]],
            "The codebook, map and regression never see the utterance. Errors are in the tracks' "
            "units: for VocalTractLab, mm and degrees. The last row is trained on articulators.",
        ),
        Table(
            "cutoff",
            f"The cut-off, at {found.dimensions} dimensions",
            ["method", "Hz", *MEASURES, "RMS error"],
            [
                [NAMES[row.method], f"{row.cutoff_hz:g}", *map(_number, means(found, row).values())]
                for row in found.rows
                if row.dimensions == found.dimensions
            ],
            f"Means over {'the tongue body' if found.tongue_body else 'all channels'}.",
        ),
    ]


def _errors(name: str, found: Errors) -> list[str]:
    counts = str(found.errors), str(found.trials)
    p = "" if name == "malcom" else p_text(found.p_value)
    return [NAMES[name], f"{found.rate:.2f}", interval(found.ci95), *counts, p]


def diphones(found: Diphones) -> Table:
    rows = [
        [*_errors(name, scores), *(f"{rate:.2f}" for rate in scores.by_position)]
        for name, scores in found.systems.items()
    ]
    note = f"A token is one of {found.choices['VC']} VC or {found.choices['CV']} CV diphones."
    header = [*_ERROR_HEADER, "VC error (%)", "CV error (%)"]
    return Table("diphones", "Section V.B: diphone recognition", header, rows, note)


def coding(found: Bits) -> Table:
    rows = [[label, f"{found.rates[name]:.1f}"] for name, label in SCHEMES.items()]
    note = (
        f"Ideal code lengths on the test split. Eq. 21's extra bit a frame would add "
        f"{found.frame_rate:g} to the residual, and to either entropy coding. Chosen on the "
        f"training split: a quantiser step of {found.step:g}, and a factor of "
        f"{found.widening:g} on the Gaussians' widths."
    )
    title = "Sections IV.B and V.C: the cost of the codes"
    return Table("coding", title, ["scheme", "bits a second"], rows, note)


def speakers(found: Speakers, corpus: str) -> Table:
    title = f"Section IV.A: identifying {found.speakers} speakers"
    rows = [_errors(name, scores) for name, scores in found.systems.items()]
    return Table("speakers", title, _ERROR_HEADER, rows, corpus=corpus)
