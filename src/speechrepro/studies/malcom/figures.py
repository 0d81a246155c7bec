"""The figures of the section on Hogden 1996."""

from pathlib import Path

import numpy as np

from speechrepro.report.det import draw_det
from speechrepro.report.figures import new_figure
from speechrepro.report.section import Plot
from speechrepro.scoring.hter import hter
from speechrepro.scoring.trials import read_trials
from speechrepro.studies.malcom.results import Correlations, Verified
from speechrepro.studies.malcom.tables import MEASURES, NAMES, verifier_name

_STYLES = {
    "malcom1": "C0o-",
    "malcom": "C5x--",
    "pca": "C1s-",
    "malcom-pca": "C4x--",
    "shuffled-within": "C2^-",
    "shuffled": "C6v-",
}


def figure2(found: Correlations) -> Plot:
    shown = list(dict.fromkeys([*found.tongue_body, *found.plotted]))[:4]
    figure, axes = new_figure(2, len(shown), (9, 5), sharex=True, sharey=True, squeeze=False)
    for method, style in _STYLES.items():
        rows = [r for r in found.rows if (r.method, r.cutoff_hz) == (method, found.cutoff_hz)]
        sizes = [row.dimensions for row in rows]
        both = np.array([[row.r, row.held_out.r] for row in rows], float)
        for (measure, column), panel in np.ndenumerate(axes):
            values = both[:, measure, found.channels.index(shown[column])]
            panel.plot(sizes, values, style, markersize=4, label=NAMES[method])
            panel.set_xticks(sizes)
    for panel, label in zip(axes[:, 0], MEASURES, strict=True):
        panel.set(ylabel=label, ylim=(0, 1))
    for top, bottom, channel in zip(*axes, shown, strict=True):
        top.set_title(channel)
        bottom.set_xlabel("dimensions")
    figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    caption = (
        "Figure 2: how well each map tells the articulators. Above, the paper's r, over the codes' "
        "mean positions; below, r over the frames of held-out utterances. Each dashed line is full "
        "MALCOM, started from the map of the solid line in the like colour."
    )
    return Plot("figure2", caption, figure)


def det_curves(found: Verified, trials: Path, corpus: str) -> Plot:
    """`trials` is the folder of each system's scores."""
    systems = {
        verifier_name(name): hter(*read_trials(trials / f"{name}.csv").classes(), s.threshold)
        for name, s in found.systems.items()
    }
    figure = draw_det(systems)
    figure.set_size_inches(9, 4.8)
    figure.axes[0].legend().remove()
    figure.legend(loc="outside right center", fontsize=8)
    caption = (
        f"Section IV.A: DET curves on {corpus}. Dots mark the thresholds that were set on dev."
    )
    return Plot("det", caption, figure, corpus)
