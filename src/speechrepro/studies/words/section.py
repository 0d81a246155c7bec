"""The figures, and the section as a whole."""

from pathlib import Path
from statistics import fmean

import numpy as np

from speechrepro.audio.read import Audio
from speechrepro.corpus.about import About
from speechrepro.models.trace import Trace
from speechrepro.report.alignment import draw_alignment
from speechrepro.report.figures import COLOURS, new_figure
from speechrepro.report.section import Plot, write_section
from speechrepro.studies.words import tables
from speechrepro.studies.words.claims import claims
from speechrepro.studies.words.published import PAPER
from speechrepro.studies.words.results import Results, Voicing


def write(
    folder: Path,
    results: Results,
    voicing: Voicing,
    corpus: About,
    utterances: int,
    example: tuple[str, Audio, Trace],
) -> None:
    wer = {
        family: {size: fmean(results.wers(family, size)) for size in results.sizes}
        for family in results.families
    }
    metrics = {
        "wer": wer,
        "hamm_states": results.training["hamm"].states_before,
        "voicing_agreement": voicing.rows["hamm"].agreement.value,
    }
    text, audio, trace = example
    figure5 = Plot(
        "figure5",
        f'Figure 5: the articulators on the HAMM\'s best path through the test word "{text}". '
        "Vertical lines are diphone boundaries.",
        draw_alignment(*audio, text, trace),
    )
    write_section(
        folder,
        PAPER,
        corpus,
        metrics=metrics,
        tables=[
            tables.table1(results),
            tables.table2(results),
            tables.table3(results),
            tables.tests(results),
            tables.counts(results, utterances),
            tables.pruning(results),
            tables.noise(results),
            tables.voicing(voicing, results.base),
        ],
        plots=[_figure4(results), figure5, _noise(results)],
        claims=list(claims(results)),
    )


def _figure4(results: Results) -> Plot:
    base, sweep = results.base, results.sweep
    figure, grid = new_figure(1, len(sweep.test), size=(8, 3.4), squeeze=False)
    for axes, size in zip(grid[0], sweep.test, strict=True):
        curves = {"test": sweep.test[size], "dev": sweep.dev[size]}
        for (split, curve), colour in zip(curves.items(), COLOURS, strict=False):
            axes.plot(sweep.weights, curve.combined, ".-", color=colour, label=f"{split}, combined")
            axes.axhline(curve.alone, color=colour, linestyle="--", label=f"{split}, {base} alone")
        axes.axvline(results.weights["hamm"], color="grey", linestyle=":", label="chosen on dev")
        axes.set(xscale="log", xlabel=f"weight of {base} (the HAMM has 1)", title=f"{size} words")
        axes.set_ylim(bottom=0)
        axes.xaxis.set_major_formatter("{x:g}")
    grid[0, 0].set_ylabel("WER (%)")
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=5)
    return Plot(
        "figure4",
        f"Figure 4: WER of {base} + HAMM against the weight, as the share of wrong utterances.",
        figure,
    )


def _noise(results: Results) -> Plot:
    base, conditions = results.base, results.noise
    figure, axes = new_figure()
    for index, name in enumerate((base, "hamm", f"{base}+hamm")):
        wer = np.array([systems[index].wer for systems in conditions.values()])
        bounds = np.array([systems[index].ci95 for systems in conditions.values()]).T
        axes.errorbar(
            list(conditions), wer, np.abs(bounds - wer), marker=".", capsize=2, label=name
        )
    axes.set(xlabel="SNR (dB)", ylabel="WER (%)", ylim=(0, None))
    axes.legend()
    return Plot("noise", "WER in white noise on the largest lexicons, with 95% intervals.", figure)
