"""Colours, and figures as files."""

import io
import math
import textwrap
import warnings
from string import ascii_lowercase
from typing import Any

import matplotlib
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import TightLayoutEngine
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator, StrMethodFormatter

from .fonts import use_installed_fonts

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
PRINT_STYLE: Any = {
    "font.size": 8.5,
    "xtick.labelsize": "small",
    "ytick.labelsize": "small",
    "lines.markersize": 2.5,
}
"""Its small text has 7 pt, the least that journals take."""
# In decades. The more of them a logarithmic axis spans, the fewer ticks each gets, so that there are three to seven.
_NEARLY_LINEAR = 0.6
_DIGITS_OF_TICKS = {1.2: (1, 2, 3, 5), 2.3: (1, 2, 5), 3.4: (1, 3)}
PAGE_WIDTH = 180 / 25.4
"""Of a journal's page, in inches."""
SMALL = 0.833
"""matplotlib's small text, as a share of the usual size."""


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


def points(
    ax: Axes, rows: pd.DataFrame, column: str, sem: str, colour: str, label: str | None, x: str = "time"
) -> None:
    """Dots with their standard errors."""
    place, value, error = (rows[name].to_numpy(float) for name in (x, column, sem))
    error = np.nan_to_num(error)
    gaps = np.full(len(rows), np.nan)
    bars = np.column_stack([value - error, value + error, gaps]).ravel()
    ax.plot(np.repeat(place, 3), bars, lw=0.8, color=colour)
    ax.plot(place, value, "o", ms=3.5, color=colour, label=label)


def finish(ax: Axes, legend: Any = "best", **settings: Any) -> Axes:
    """Set the labels and scales. If anything is labelled, a legend goes to the place ``legend``."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Data has no positive values")
        ax.set(**settings)
    for axis, name in ((ax.xaxis, "xscale"), (ax.yaxis, "yscale")):
        if settings.get(name) == "log":
            _plain_log_ticks(axis)
    if legend and ax.get_legend_handles_labels()[0]:
        ax.legend(frameon=False, fontsize="small", loc=legend)
    return ax


def _plain_log_ticks(axis: Axis) -> None:
    """Such as 0.2, 0.5 and 1."""
    low, high = sorted(axis.get_view_interval())
    decades = math.log10(high / low) if low > 0 else math.inf
    if decades < _NEARLY_LINEAR:
        axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    else:
        digits = next((digits for most, digits in _DIGITS_OF_TICKS.items() if decades < most), (1,))
        axis.set_major_locator(LogLocator(subs=digits, numticks=7))
    if low > 1e-5 and high < 1e6:
        axis.set_major_formatter(StrMethodFormatter("{x:,g}"))
    axis.set_minor_locator(NullLocator())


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


def literal(text: str) -> str:
    """Users' text as a label: dollar signs start no formula, and a leading underscore hides nothing."""
    return ("\u200a" if text.startswith("_") else "") + text.replace("$", r"\$")


def wrapped(text: str, width: int) -> str:
    """Users' text as a label with lines of at most so many letters."""
    return literal(textwrap.fill(text, width))


def letter(ax: Axes, place: int) -> None:
    """Name a panel a, b, c and so on."""
    ax.annotate(
        ascii_lowercase[place], (0, 1), (-38, 8), "axes fraction", "offset points", weight="bold", size=10
    )


def figure_files(name: str, figure: Figure, dpi: int = 150) -> dict[str, bytes]:
    """PNG, and SVG whose text stays editable. The summary and the master plot are also PDFs, with their fonts embedded."""
    FigureCanvasAgg(figure)
    use_installed_fonts(figure)
    files = {}
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Tight layout not applied|Glyph .* missing")
        TightLayoutEngine(pad=0.6, rect=_room_for_the_panels(figure)).execute(figure)
        png = io.BytesIO()
        svg = io.BytesIO()
        figure.savefig(png, format="png", dpi=dpi, pil_kwargs={"compress_level": 2})
        with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": name}):
            figure.savefig(svg, format="svg", metadata={"Date": None})
        if name in ("summary", "master"):
            pdf = io.BytesIO()
            with matplotlib.rc_context({"pdf.fonttype": 42}):
                figure.savefig(pdf, format="pdf", dpi=dpi, metadata={"CreationDate": None})
            files[f"figures/{name}.pdf"] = pdf.getvalue()
    return files | {f"figures/{name}.png": png.getvalue(), f"figures/{name}.svg": svg.getvalue()}


def footnote(figure: Figure, text: str) -> None:
    """Add some lines of small print below the panels, and the height that they take."""
    size = SMALL * matplotlib.rcParams["font.size"]
    lines = textwrap.wrap(text, int(72 * figure.get_figwidth() / (0.58 * size)))
    figure.set_figheight(figure.get_figheight() + 1.25 * len(lines) * size / 72)
    figure.text(0.01, 0.005, literal("\n".join(lines)), size=size, va="bottom")


def _room_for_the_panels(figure: Figure) -> tuple[float, float, float, float]:
    """As shares of the figure: all but a footnote at its bottom, and a key at its top."""
    below, above = (
        sum(artist.get_window_extent().height for artist in artists) / figure.bbox.height
        for artists in (figure.texts, figure.legends)
    )
    return 0, below, 1, 1 - above
