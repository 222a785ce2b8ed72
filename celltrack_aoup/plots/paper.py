"""The paper's Figures 2 to 8."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..results.paper import Recomputed
from .style import COLOURS, axes, finish, new_figure, points

_AXES = {
    3: ("T", "<|Δr|²>/ε² - <v²>", "linear", "log"),
    4: ("|u|", "Density F", "linear", "log"),
    5: ("Δτ", "MSD in natural units", "log", "log"),
    6: ("δ", "Mean speed in natural units", "log", "log"),
    7: ("Δτ", "ψ(0.001, Δτ)", "log", "log"),
    8: ("Δτ", "ψ(δ, Δτ)", "log", "log"),
}


def paper_figures(result: Recomputed) -> dict[int, Figure]:
    figures = {2: new_figure(6.5, 6)}
    for ax, (label, paths) in zip(figures[2].subplots(2, 2).flat, result.paths.items(), strict=True):
        for n, path in enumerate(paths):
            ax.plot(*path.T, lw=0.5, color=COLOURS[n % len(COLOURS)])
        finish(ax, title=label, xlabel="ρx", ylabel="ρy").set_aspect("equal", "datalim")
    for number, (xlabel, ylabel, xscale, yscale) in _AXES.items():
        figure = figures[number] = new_figure(8.5, 3.6) if number == 4 else new_figure()
        ax = axes(figure.add_subplot(1, 2 if number == 4 else 1, 1))
        _series(ax, result.points[result.points["figure"] == number])
        finish(ax, xlabel=xlabel, ylabel=ylabel, xscale=xscale, yscale=yscale)
    plane = figures[4].add_subplot(1, 2, 2)
    image = plane.hist2d(
        result.velocities[:, 0],
        result.velocities[:, 1],
        bins=41,
        range=[(-2, 2)] * 2,
        density=True,
        norm="log",
        rasterized=True,
    )[3]
    figures[4].colorbar(image, label="Density F")
    finish(plane, xlabel="ux", ylabel="uy", aspect="equal")
    return figures


def _series(ax: Axes, rows: pd.DataFrame) -> None:
    for colour, (label, series) in zip(COLOURS, rows.groupby("series", sort=False), strict=False):
        points(ax, series, "simulated", "sem", colour, str(label), "x")
        ax.plot(series["x"], series["exact"], color=colour, lw=1)
        if series["eq33"].notna().any():
            ax.plot(series["x"], series["eq33"], "--", color=colour, lw=1, label=f"Eq. 33, {label}")
