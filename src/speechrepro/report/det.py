"""DET curves on probit axes (Martin et al. 1997)."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure
from scipy.special import ndtri

from speechrepro.report.figures import COLOURS, new_figure
from speechrepro.scoring.hter import Verification

_TICKS = np.array([0.001, 0.01, 0.1, 0.5, 1, 2, 5, 10, 20, 40, 60, 80, 95, 99])


def line_style(index: int) -> dict[str, str]:
    """Dashes tell lines apart once the colours run out."""
    turn, colour = divmod(index, len(COLOURS))
    return {"color": COLOURS[colour], "linestyle": ("-", "--", ":", "-.")[turn % 4]}


def draw_det(systems: Mapping[str, Verification]) -> Figure:
    """A dot marks each system's threshold. A rate beyond the axes, as 0 is, lies on their edge."""
    points = [rate for system in systems.values() for rate in (system.far, system.frr, system.eer)]
    lowest = min([0.5, *(rate for rate in points if rate)])
    low = max(_TICKS[lowest > _TICKS], default=_TICKS[0])
    high = min(_TICKS[max(20, *points) < _TICKS], default=_TICKS[-1])

    def probit(rates: np.ndarray | float) -> np.ndarray:
        return ndtri(np.clip(rates, low, high) / 100)

    crowded = len(systems) > 5
    figure, axes = new_figure(size=(7 if crowded else 4.8, 4.8))
    for index, (name, system) in enumerate(systems.items()):
        curve = ndtri(np.clip([system.det.far, system.det.frr], 1e-7, 100 - 1e-7) / 100)
        label = f"{name}: HTER {system.hter:.2f}%".lstrip("_")  # matplotlib hides such labels
        (line,) = axes.plot(*curve, linewidth=1.2, label=label, **line_style(index))
        dot = probit(system.far), probit(system.frr)
        axes.plot(*dot, "o", color=line.get_color(), mec="white", clip_on=False, zorder=3)
    span = probit(low), probit(high)
    axes.plot(span, span, ":", color="#999999", linewidth=0.8)
    ticks = _TICKS[(low <= _TICKS) & (high >= _TICKS)]
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_ticks(probit(ticks), [f"{tick:g}" for tick in ticks])
    axes.set(xlim=span, ylim=span, aspect=1)
    axes.set(xlabel="false acceptance rate (%)", ylabel="false rejection rate (%)")
    axes.grid(color="#eeeeee")
    if crowded:
        axes.legend(loc="center left", bbox_to_anchor=(1.02, 0.5))
    else:
        axes.legend(loc="lower left", frameon=True, edgecolor="none", framealpha=0.9)
    return figure
