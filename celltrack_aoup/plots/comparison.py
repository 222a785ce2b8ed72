"""Figures of a comparison. Each function draws on ``ax`` and returns it."""

import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from .. import theory
from ..core.prose import grouped
from ..diagnostics.fitted_curves import fit_tables
from ..studies.statistics import RATIOS, Contrast, label_of
from ..studies.study import Study
from .curves import shown
from .style import BLUE, COLOURS, GREY, axes, finish, literal, wrapped


def plot_overlay(study: Study, curve: str = "msd", ax: Axes | None = None) -> Axes:
    """Every movie's ``"msd"``, ``"psi"`` (δ of one frame) or ``"natural_units"``, coloured by condition.

    Parameters
    ----------
    study : Comparison
        From ``compare``.
    curve : {'msd', 'psi', 'natural_units'}, default 'msd'
        Which curve to draw.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> ct.write_tracks(tracks, "study/control/day1/spots.csv")
    >>> ct.plots.plot_overlay(ct.compare("study"), "psi").get_xlabel()
    'Time lag (min)'
    """
    ax = axes(ax)
    units = study.units
    for n, (condition, movies) in enumerate(grouped(study.movies, lambda pair: pair[0].condition).items()):
        style: dict[str, Any] = {"color": COLOURS[n % len(COLOURS)], "lw": 0.9, "alpha": 0.8}
        for _, results in movies:
            msd = results.tables["msd"]
            if curve == "psi":
                rows = shown(results, results.tables["psi"].query("delta == 1 and lag > 1"), 1)
                ax.plot(rows["time"], rows["psi"], **style)
            elif curve == "msd":
                ax.plot(*shown(results, msd, 1)[["time", "msd"]].to_numpy().T, **style)
            elif (natural := fit_tables(msd, results.fit, results.fit).get("natural_units")) is not None:
                ax.plot(
                    *shown(results, natural.assign(lag=msd["lag"]), 1)[["tau", "msd"]].to_numpy().T, **style
                )
        if len(study.conditions) <= len(COLOURS):
            ax.plot([], [], color=COLOURS[n], label=literal(condition))
    if curve == "psi":
        return finish(ax, xlabel=f"Time lag ({units.time})", ylabel=f"ψ ({units.label(2, -2)})")
    if curve == "msd":
        return finish(
            ax,
            xscale="log",
            yscale="log",
            xlabel=f"Time lag ({units.time})",
            ylabel=f"MSD ({units.label(2)})",
        )
    tau = np.geomspace(0.02, 20, 80)
    for S, dashes in ((0.0, "-"), (0.1, "--"), (0.3, ":")):
        ax.plot(tau, theory.natural_msd(tau, S), dashes, color=GREY, lw=0.8, zorder=0, label=f"S = {S:g}")
    return finish(ax, xscale="log", yscale="log", xlabel="Time lag / P", ylabel="MSD / natural length²")


def plot_contrasts(study: Study, parameter: str = "D", ax: Axes | None = None) -> Axes:
    """A forest plot of the conditions against the reference.

    Parameters
    ----------
    study : Comparison
        From ``compare``.
    parameter : str, default 'D'
        Any parameter of the contrasts, such as 'P' or 'mean_speed'.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> ct.write_tracks(tracks, "study/control/day1/spots.csv")
    >>> ct.plots.plot_contrasts(ct.compare("study"), "P").get_xlabel()
    'P: ratio'
    """
    rows = [contrast for contrast in study.contrasts if contrast.parameter == parameter]
    return forest(study, parameter, rows, [contrast.condition for contrast in rows], axes(ax))


def forest(study: Study, parameter: str, rows: Sequence[Contrast], labels: Sequence[str], ax: Axes) -> Axes:
    """A line for each contrast's interval. An effect within one lab has an open dot."""
    is_ratio = parameter in RATIOS
    ax.axvline(is_ratio, color=GREY, lw=0.8)
    for place, row in enumerate(rows):
        if not row.is_tested:
            ax.text(0.05, place, "not compared", transform=ax.get_yaxis_transform(), color=GREY, va="center")
        elif row.from_limits:
            ends = [end for end in (row.low, row.value, row.high) if end is not None]
            ax.plot(ends, [place] * len(ends), ":", color=BLUE)
            if row.low is None or row.high is None:
                ax.plot(row.value or 0, place, "<" if row.low is None else ">", color=BLUE)
        else:
            ax.plot(np.array([row.low, row.high]), [place, place], color=BLUE)
            ax.plot(row.value or 0, place, "o", ms=4, color=BLUE, mfc="white" if row.lab else BLUE)
    ax.set_yticks(range(len(rows)), [wrapped(label, 24) for label in labels])
    logarithmic = is_ratio and all(row.low != 0 for row in rows)
    if logarithmic:
        ends = [end for row in rows for end in (row.low, row.value, row.high) if end]
        ax.set_xlim(min([0.8, *ends]) / 1.1, max([1.25, *ends]) * 1.1)
    else:
        ax.locator_params(axis="x", nbins=4)
    unit = "" if is_ratio or not study.unit(parameter) else f" ({study.unit(parameter)})"
    return finish(
        ax,
        xscale="log" if logarithmic else "linear",
        ylim=(max(len(rows), 1) - 0.5, -0.5),
        xlabel=textwrap.fill(f"{label_of(parameter)}: {'ratio' if is_ratio else 'difference'}{unit}", 28),
    )
