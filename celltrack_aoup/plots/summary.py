"""One figure, as wide as a journal's page, with all that a paper shows of an analysis."""

from dataclasses import replace

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..diagnostics.fitted_curves import fitted_msd
from ..results.analysis import Results
from .curves import fitted_label, plot_psi, plot_speed, plot_tracks, shown, time_label
from .style import BLUE, GREEN, PAGE_WIDTH, PRINT_STYLE, SMALL, axes, finish, letter, new_figure, points


def analysis_summary(results: Results) -> Figure:
    """The tracks, the MSD with its fit, and ψ. Results without tracks show the speed in their place."""
    with matplotlib.rc_context(PRINT_STYLE):
        figure = new_figure(PAGE_WIDTH, 2.5)
        first, second, third = _lettered(figure)
        (plot_speed if results.tracks is None else plot_tracks)(results, first)
        _msd_with_its_fit(results, second)
        psi = results.as_fitted("psi")
        plot_psi(replace(results, tables={"psi": psi[psi["delta"] == psi["delta"].min()]}), third)
        _shrink_markers(figure)
    return figure


def _lettered(figure: Figure) -> list[Axes]:
    panels = list(figure.subplots(1, 3))
    for place, ax in enumerate(panels):
        letter(ax, place)
        ax.tick_params(labelsize=SMALL * PRINT_STYLE["font.size"])
    return panels


def _shrink_markers(figure: Figure) -> None:
    for ax in figure.axes:
        for line in ax.lines:
            line.set_markersize(PRINT_STYLE["lines.markersize"])


def _msd_with_its_fit(results: Results, ax: Axes) -> None:
    fit = results.fit
    rows = shown(results, results.as_fitted("msd"), 1)
    points(axes(ax), rows, "msd", "sem", BLUE, "measured")
    if "msd_with_lost_cells" in results.tables.get("fitted_msd", ()):
        whole = shown(results, results.tables["fitted_msd"], 1)
        points(ax, whole, "msd_with_lost_cells", "sem_with_lost_cells", GREEN, "lost cells filled in")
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
        ylabel=fitted_label(results, "MSD", results.units.label(2)),
    )
