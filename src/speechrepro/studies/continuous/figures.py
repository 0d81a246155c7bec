"""The figures of the section on Chueh 2006."""

import numpy as np
from matplotlib.ticker import MaxNLocator

from speechrepro.report.figures import COLUMN, line_style, new_figure
from speechrepro.report.section import Plot
from speechrepro.studies.continuous.names import NAMES
from speechrepro.studies.continuous.published import SINGLE, as_published
from speechrepro.studies.continuous.results import MAIN, Results
from speechrepro.studies.continuous.tables import CONDITIONS


def oracle(results: Results) -> Plot:
    figure, axes = new_figure()
    for index, (condition, rates) in enumerate(results.oracle.items()):
        axes.plot(
            np.arange(len(rates)) + 1, rates, label=CONDITIONS[condition], **line_style(index)
        )
    axes.set(
        xlabel="N",
        ylabel="oracle WER (%)",
        ylim=(0, 1.1 * max(map(max, results.oracle.values())) + 0.1),
    )
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.legend()
    caption = "The WER of the best text among the baseline's first N, which no rescoring can beat."
    return Plot("oracle", caption, figure)


def training(results: Results) -> Plot:
    figure, (upper, lower) = new_figure(2, size=(COLUMN, 4.6), sharex=True)
    shown = *map(as_published, [*SINGLE, "maxent"]), "maxent", "maxent-lbfgs", "maxent-gis"
    trained = results.folds[MAIN].choices.curves
    for index, name in enumerate(n for n in trained if n in (*shown, "ml+maxent")):
        curves = trained[name]
        style = line_style(index) | {"markevery": [curves.step], "markersize": 5}
        upper.plot(curves.objective, label=NAMES[name], **style)
        lower.plot(curves.dev_risk, **style)
    upper.set(ylabel="objective")
    lower.set(xlabel="step", ylabel="expected WER on dev (%)")
    figure.legend(loc="outside lower center")
    caption = (
        "Training: eq. 22 with its prior, for each sentence, and the expected WER on dev. A marker "
        "shows the step that is kept. A jump is an E step, which chooses the Gaussians anew."
    )
    return Plot("training", caption, figure)
