"""Colours, and figures as files."""

import io
import warnings
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

# Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE, ORANGE, GREEN, PINK, SKY, RED = COLOURS = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#CC79A7",
    "#56B4E9",
    "#D55E00",
)
GREY = "#777777"


def new_figure(width: float = 6.0, height: float = 4.2) -> Figure:
    return Figure((width, height), layout="constrained")


def axes(ax: Axes | None) -> Axes:
    """``ax``, or the axes of a new pyplot figure."""
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(layout="constrained")[1]
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def finish(ax: Axes, **settings: Any) -> Axes:
    """Set the labels and scales, and add a legend if anything is labelled."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Data has no positive values")
        ax.set(**settings)
    if ax.get_legend_handles_labels()[0]:
        ax.legend(frameon=False, fontsize=8)
    return ax


def figure_files(name: str, figure: Figure) -> dict[str, bytes]:
    """PNG, and SVG whose text stays editable."""
    files = {}
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": name}):
        for kind, metadata in (("png", None), ("svg", {"Date": None})):
            stream = io.BytesIO()
            figure.savefig(stream, format=kind, dpi=150, metadata=metadata)
            files[f"figures/{name}.{kind}"] = stream.getvalue()
    return files
