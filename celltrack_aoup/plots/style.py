"""Colours, and figures as files."""

import io
import warnings
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import TightLayoutEngine

from .ticks import plain_log_ticks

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
    """A figure that ``figure_files`` lays out, once for all its files."""
    return Figure((width, height), dpi=150)


def axes(ax: Axes | None) -> Axes:
    """``ax``, or the axes of a new pyplot figure."""
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(layout="constrained")[1]
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def finish(ax: Axes, legend: Any = "best", **settings: Any) -> Axes:
    """Set the labels and scales. If anything is labelled, a legend goes to the place ``legend``."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Data has no positive values")
        ax.set(**settings)
    for axis, name in ((ax.xaxis, "xscale"), (ax.yaxis, "yscale")):
        if settings.get(name) == "log":
            plain_log_ticks(axis)
    if legend and ax.get_legend_handles_labels()[0]:
        ax.legend(frameon=False, fontsize="small", loc=legend)
    return ax


def legend_above(ax: Axes, columns: int, title: str | None = None) -> None:
    ax.legend(
        frameon=False,
        fontsize="small",
        title=title,
        title_fontsize="small",
        ncols=columns,
        loc="lower center",
        bbox_to_anchor=(0.5, 1),
        columnspacing=1,
        handletextpad=0.3,
    )


def figure_files(name: str, figure: Figure, dpi: int = 150) -> dict[str, bytes]:
    """PNG, and SVG whose text stays editable."""
    FigureCanvasAgg(figure)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Tight layout not applied|Glyph .* missing")
        TightLayoutEngine(pad=0.6).execute(figure)
        png = io.BytesIO()
        svg = io.BytesIO()
        figure.savefig(png, format="png", dpi=dpi, pil_kwargs={"compress_level": 2})
        with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": name}):
            figure.savefig(svg, format="svg", metadata={"Date": None})
    return {f"figures/{name}.png": png.getvalue(), f"figures/{name}.svg": svg.getvalue()}
