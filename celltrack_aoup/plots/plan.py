"""What a planned experiment would achieve with more or fewer cells."""

import numpy as np
from matplotlib.axes import Axes

from ..results.plan import Plan
from .style import COLOURS, axes, finish

_FEWEST_CELLS = 10


def plot_precision(plan: Plan, ax: Axes | None = None) -> Axes:
    """Dots are simulated. The lines carry them to other numbers of cells, by the square root."""
    ax = axes(ax)
    design = plan.design
    cells = np.geomspace(min(_FEWEST_CELLS, design.tracks), max(1000, 2 * design.tracks), 50)
    for colour, (name, width) in zip(COLOURS, design.precision.items(), strict=False):
        if width is not None:
            ax.plot(cells, 100 * width * np.sqrt(design.tracks / cells), color=colour, label=name)
            ax.plot(design.tracks, 100 * width, "o", color=colour)
    ax.grid(lw=0.4, color="#dddddd")
    return finish(
        ax,
        "upper right",
        xscale="log",
        ylim=(0, None),
        xlabel="Number of cells",
        ylabel="Half-width of the 95% interval (%)",
    )
