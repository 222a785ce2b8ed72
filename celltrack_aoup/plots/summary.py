"""One figure, as wide as a journal's page, with all that a paper shows of an analysis or a comparison."""

from dataclasses import replace
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..fitting.fitted_curves import fitted_msd
from ..results.analysis import Results
from ..studies.study import Study
from .comparison import plot_superplot
from .curves import plot_psi, plot_speed, plot_tracks, points, shown, time_label
from .style import BLUE, GREEN, axes, finish, new_figure

PRINT_STYLE: Any = {"font.size": 7.5, "lines.markersize": 2.5}
_PAGE_WIDTH = 7.1


def analysis_summary(results: Results) -> Figure:
    """The tracks, the MSD with its fit, and ψ. Results without tracks show the speed in their place."""
    with matplotlib.rc_context(PRINT_STYLE):
        figure = new_figure(_PAGE_WIDTH, 2.35)
        first, second, third = _lettered(figure)
        (plot_speed if results.tracks is None else plot_tracks)(results, first)
        _msd_with_its_fit(results, second)
        psi = results.tables["psi"]
        plot_psi(replace(results, tables={"psi": psi[psi["delta"] == psi["delta"].min()]}), third)
        _shrink_markers(figure)
    return figure


def comparison_summary(study: Study) -> Figure:
    """D, P and S of each cell, replicate and condition, with one key to the replicates."""
    with matplotlib.rc_context(PRINT_STYLE):
        figure = new_figure(_PAGE_WIDTH + min(0.25 * max(len(study.conditions) - 6, 0), 40), 2.6)
        for parameter, ax in zip("DPS", _lettered(figure), strict=True):
            keep_one_key(plot_superplot(study, parameter, ax), parameter == "P")
    return figure


def keep_one_key(ax: Axes, keep: bool) -> None:
    if (key := ax.get_legend()) and keep:
        key.set_in_layout(False)  # It may be wider than its panel. The empty title makes room for it.
        key.set_bbox_to_anchor((0.5, 1.06))
        ax.set_title(" ", pad=4 * float(key.get_title().get_fontsize()))
    elif key:
        key.remove()


def _lettered(figure: Figure) -> list[Axes]:
    panels = list(figure.subplots(1, 3))
    for letter, ax in zip("abc", panels, strict=True):
        ax.annotate(letter, (0, 1), (-34, 3), "axes fraction", "offset points", weight="bold", size=10)
        ax.tick_params(labelsize=PRINT_STYLE["font.size"])
    return panels


def _shrink_markers(figure: Figure) -> None:
    for ax in figure.axes:
        for line in ax.lines:
            line.set_markersize(PRINT_STYLE["lines.markersize"])


def _msd_with_its_fit(results: Results, ax: Axes) -> None:
    fit = results.fit
    rows = shown(results, results.tables["msd"], 1)
    points(axes(ax), rows, "msd", "sem", BLUE, "measured")
    if "msd_with_lost_cells" in results.tables.get("fitted_msd", ()):
        whole = shown(results, results.tables["fitted_msd"], 1)
        points(ax, whole, "msd_with_lost_cells", "sem_with_lost_cells", GREEN, "with lost cells")
    if fit.curve:
        time = np.geomspace(fit.lags[0], fit.lags[-1], 100) * results.frame_interval
        ax.plot(time, fitted_msd(time, fit.curve, fit), color="black", lw=1, label="fit")
    scale = "log" if (rows["msd"] > 0).any() else "linear"
    finish(
        ax,
        "upper left",
        xscale="log",
        yscale=scale,
        xlabel=time_label(results),
        ylabel=f"MSD ({results.units.label(2)})",
    )
