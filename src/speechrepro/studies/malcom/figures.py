"""The figures of the section on Hogden 1996."""

import numpy as np

from speechrepro.report.figures import new_figure
from speechrepro.report.section import Plot
from speechrepro.studies.malcom.results import Correlations
from speechrepro.studies.malcom.tables import MEASURES, NAMES

_STYLES = {"malcom1": "o-", "malcom": "x--", "pca": "s-", "shuffled": "^-"}


def figure2(found: Correlations) -> Plot:
    shown = list(dict.fromkeys([*found.tongue_body, *found.channels]))[:4]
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
    figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
    caption = (
        "Figure 2: how well each map tells the articulators. Above, the paper's r, over the codes' "
        "mean positions; below, r over the frames of held-out utterances."
    )
    return Plot("figure2", caption, figure)
