"""The look that all figures share."""

from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

from speechrepro.core.errors import InputError
from speechrepro.core.files import atomic

# Okabe and Ito's colours, which stay distinct for colour-blind readers.
COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555555"]
_STYLE: Any = {
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "font.size": 9,
    "legend.frameon": False,
    "text.parse_math": False,  # a dollar sign in a file name is a dollar sign
}


def new_figure(
    rows: int = 1, columns: int = 1, size: tuple[float, float] = (6.4, 3.6), **options: Any
) -> tuple[Figure, Any]:
    """A figure and its axes, as from `subplots`. It needs no display."""
    matplotlib.rcParams.update(_STYLE)
    figure = Figure(figsize=size, layout="constrained")
    return figure, figure.subplots(rows, columns, **options)


def save_figure(figure: Figure, path: Path) -> None:
    """The suffix picks the format."""
    if path.suffix.lower() not in (".png", ".pdf", ".svg"):
        raise InputError(f"{path}: not a kind of picture; end the name in .png, .pdf or .svg")
    with atomic(path) as scratch:
        figure.savefig(scratch, dpi=130)


def draw_spectrogram(axes: Axes, samples: np.ndarray, rate: int) -> None:
    """A wide-band spectrogram over 60 dB, in seconds and kHz."""
    window = round(0.008 * rate)
    hop = max(window // 8, len(samples) // 4000)
    padded = np.pad(np.diff(samples, prepend=samples[:1]), (window // 2, window - window // 2))
    frames = np.lib.stride_tricks.sliding_window_view(padded, window)[::hop]
    level = 20 * np.log10(np.abs(np.fft.rfft(frames * np.hanning(window), 4 * window)) + 1e-9)
    axes.imshow(
        level.T,
        cmap="Greys",
        origin="lower",
        aspect="auto",
        extent=(0, len(samples) / rate, 0, rate / 2000),
        vmin=level.max() - 60,
    )
    axes.set_ylabel("kHz")
