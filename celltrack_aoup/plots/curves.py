"""The tracks and their curves. Each function draws the results of ``analyze`` on ``ax``, and returns it."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from .. import theory
from ..core.messages import InputError
from ..curves.lags import drawn_lags
from ..diagnostics.fitted_curves import fitted_msd, fitted_psi
from ..results.analysis import Results
from .natural import draw_master, draw_natural_psi, draw_natural_speed, master_rows
from .style import BLUE, COLOURS, GREEN, GREY, ORANGE, axes, finish, points

_MOST_TRACKS = 150


def table(results: Results, name: str) -> pd.DataFrame:
    if name not in results.tables:
        raise InputError(
            f"These results have no '{name}' table, so this plot cannot be drawn. See their warnings.",
            code="nothing_to_draw",
        )
    return results.tables[name]


def shown(results: Results, rows: pd.DataFrame, times: float = 2) -> pd.DataFrame:
    """The lags up to a multiple of the fitted range, thinned to a number that can be told apart."""
    lag = rows["lag" if "lag" in rows else "delta"]
    last = times * max(results.fit.lags, default=10)
    return rows[lag.isin(np.append(0, drawn_lags(last)))]


def time_label(results: Results, name: str = "Time lag") -> str:
    return f"{name} ({results.units.time})"


def fitted_label(results: Results, curve: str, unit: str) -> str:
    """That of a curve which stands beside the fit."""
    return f"{curve}{' of turned steps' * bool(results.geometry)} ({unit})"


def plot_tracks(results: Results, ax: Axes | None = None) -> Axes:
    """Up to 150 tracks, evenly picked, moved to a common origin. Gaps are left open.

    Parameters
    ----------
    results : Analysis
        From ``analyze`` or ``load_results``.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> ct.plots.plot_tracks(ct.analyze(tracks, controls=0)).get_xlabel()
    'x (µm)'
    """
    if (tracks := results.tracks) is None:
        raise InputError(
            "These results were saved without their positions. Analyze the tracks again to draw them.",
            code="nothing_to_draw",
        )
    ax = axes(ax)
    paths = []
    for track in np.unique(np.linspace(0, len(tracks) - 1, _MOST_TRACKS).astype(int)):
        rows = slice(tracks.offsets[track], tracks.offsets[track + 1])
        path = tracks.position[rows, :2] - tracks.position[rows.start, :2]
        paths.append(np.insert(path, np.flatnonzero(np.diff(tracks.frame[rows]) > 1) + 1, np.nan, axis=0))
    for n, colour in enumerate(COLOURS[: len(paths)]):
        joined = np.vstack([part for path in paths[n :: len(COLOURS)] for part in (path, [[np.nan, np.nan]])])
        ax.plot(*joined.T, lw=0.6, color=colour, rasterized=sum(map(len, paths)) > 50_000)
    ax.set_aspect("equal", "datalim")
    ax.invert_yaxis()
    return finish(ax, xlabel=f"x ({results.units.label(1)})", ylabel=f"y ({results.units.label(1)})")


def plot_msd(results: Results, ax: Axes | None = None) -> Axes:
    """The MSD with both fits, before the envelope of the synthetic controls.

    Parameters
    ----------
    results : Analysis
        From ``analyze`` or ``load_results``.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> ct.plots.plot_msd(ct.analyze(tracks, controls=0)).get_xlabel()
    'Time lag (min)'
    """
    ax = axes(ax)
    rows = shown(results, results.as_fitted("msd"))
    if "controls_msd" in results.tables:
        band = results.tables["controls_msd"]
        band = band[band["lag"] <= rows["lag"].max()]
        ax.fill_between(
            band["time"],
            band["low"],
            band["high"],
            color=GREY,
            alpha=0.25,
            lw=0,
            label="95% of simulated controls",
        )
    points(ax, rows, "msd", "sem", BLUE, "measured")
    if "msd_with_lost_cells" in results.tables.get("fitted_msd", ()):
        whole = shown(results, results.tables["fitted_msd"])
        points(
            ax,
            whole,
            "msd_with_lost_cells",
            "sem_with_lost_cells",
            GREEN,
            "with lost cells, filled in by the fit",
        )
    fit = results.fit
    papers = results.three_parameter_fit
    if fit.curve and papers.curve:
        time = np.geomspace(fit.lags[0], fit.lags[-1], 100) * results.frame_interval
        ax.plot(
            time,
            fitted_msd(time, fit.curve, fit),
            color="black",
            lw=1.2,
            zorder=3,
            label=" + ".join(["modified Fürth fit", *fit.terms]).replace("drift_spread", "its spread"),
        )
        if papers.curve != fit.curve:
            ax.plot(
                time,
                fitted_msd(time, papers.curve, fit),
                "--",
                color=ORANGE,
                zorder=3,
                label="the paper's fit (no position error)",
            )
    scale = "log" if (rows["msd"] > 0).any() else "linear"
    return finish(
        ax,
        "upper left",
        xscale="log",
        yscale=scale,
        xlabel=time_label(results),
        ylabel=fitted_label(results, "MSD", results.units.label(2)),
    )


def plot_residuals(results: Results, ax: Axes | None = None) -> Axes:
    """The MSD's departure from the fit, in percent. Where cells were lost, it is that of the MSD with them.

    Grey points lie outside the fitted range.

    Parameters
    ----------
    results : Analysis
        From ``analyze`` or ``load_results``.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> ct.plots.plot_residuals(ct.analyze(tracks, controls=0)).get_xlabel()
    'Time lag (min)'
    """
    ax = axes(ax)
    rows = shown(results, table(results, "fitted_msd"))
    ending = "_with_lost_cells" if "msd_with_lost_cells" in rows else ""
    rows = rows.assign(
        percent=100 * (rows[f"msd{ending}"] / rows["fit"] - 1), error=100 * rows[f"sem{ending}"] / rows["fit"]
    )
    ax.axhline(0, color="black", lw=0.8)
    points(ax, rows[rows["in_range"]], "percent", "error", GREEN if ending else BLUE, None)
    points(ax, rows[~rows["in_range"]], "percent", "error", GREY, None)
    return finish(ax, xscale="log", xlabel=time_label(results), ylabel="Residual (%)")


def plot_natural_units(results: Results, ax: Axes | None = None) -> Axes:
    """The measured MSD in natural units, with Eq. 26, as in ``plot_master``.

    Parameters
    ----------
    results : Analysis
        From ``analyze`` or ``load_results``.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> ct.plots.plot_natural_units(ct.analyze(tracks, controls=0)).get_xlabel()
    'Time lag / P'
    """
    return draw_master({"these cells": master_rows(results)}, {"these cells": BLUE}, axes(ax))


def plot_psi(results: Results, ax: Axes | None = None, *, natural_units: bool = False) -> Axes:
    """ψ for each δ, with the curve that the MSD's fit predicts and the controls' envelope.

    Parameters
    ----------
    results : Analysis
        From ``analyze`` or ``load_results``.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default a new figure.
    natural_units : bool, default False
        Draw it log-log in natural units, with the theory: the paper's Figure 8, with overlapping windows.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> ct.plots.plot_psi(ct.analyze(tracks, controls=0)).get_xlabel()
    'Time lag (min)'
    """
    ax = axes(ax)
    if natural_units:
        return draw_natural_psi(results, ax)
    curve = results.fit.curve
    ax.axhline(0, color="black", lw=0.5)
    for n, (delta, rows) in enumerate(shown(results, results.as_fitted("psi"), 1).groupby("delta")):
        colour = COLOURS[n % len(COLOURS)]
        apart = rows[rows["lag"] > delta]
        if "controls_psi" in results.tables:
            band = results.tables["controls_psi"].merge(apart[["delta", "lag"]])
            ax.fill_between(band["time"], band["low"], band["high"], color=colour, alpha=0.13, lw=0)
        points(ax, apart, "psi", "sem", colour, f"δ = {delta} frame{'s' * (delta > 1)}")
        if len(overlapping := rows[rows["lag"] <= delta]):
            ax.plot(overlapping["time"], overlapping["psi"], "x", color=colour, label="windows overlap")
        if curve and results.fit.P.resolved:
            ax.plot(
                apart["time"],
                fitted_psi(delta * results.frame_interval, apart["time"].to_numpy(), curve, results.fit),
                color=colour,
                lw=1,
            )
    return finish(
        ax,
        "upper right",
        xlabel=time_label(results),
        ylabel=fitted_label(results, "ψ", results.units.label(2, -2)),
    )


def plot_speed(results: Results, ax: Axes | None = None, *, natural_units: bool = False) -> Axes:
    """The mean speed against the interval over which it is measured; along and across the axis too.

    Parameters
    ----------
    results : Analysis
        From ``analyze`` or ``load_results``.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default a new figure.
    natural_units : bool, default False
        Draw it log-log in natural units, with the theory: the paper's Figure 6.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> ct.plots.plot_speed(ct.analyze(tracks, controls=0)).get_xlabel()
    'Interval δ (min)'
    """
    ax = axes(ax)
    if natural_units:
        return draw_natural_speed(results, ax)
    rows = results.tables["speed"]
    rows = rows[rows["delta"] <= 2 * max(results.fit.lags, default=10)]
    points(ax, rows, "speed", "sem", "black", "mean speed")
    if "parallel" in rows:
        points(ax, rows, "parallel", "parallel_sem", BLUE, "along the axis")
        points(ax, rows, "perpendicular", "perpendicular_sem", ORANGE, "across the axis")
    ax.set_ylim(0, 1.15 * ax.get_ylim()[1])
    return finish(
        ax,
        "upper right",
        xscale="log",
        xlabel=time_label(results, "Interval δ"),
        ylabel=f"Speed ({results.units.label(1, -1)})",
    )


def plot_polarized_msd(results: Results, ax: Axes | None = None) -> Axes:
    """The MSD along and across the axis, with what the AOUP and isotropic fast diffusion would give.

    Parameters
    ----------
    results : Analysis
        From ``analyze`` or ``load_results``.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> ct.plots.plot_polarized_msd(ct.analyze(tracks, controls=0)).get_xlabel()
    'Time lag (min)'
    """
    ax = axes(ax)
    rows = shown(results, table(results, "polarized_msd"), 1)
    fit = results.fit
    points(ax, rows, "parallel", "parallel_sem", BLUE, "along the axis")
    points(ax, rows, "perpendicular", "perpendicular_sem", ORANGE, "across the axis")
    k = results.anisotropy and results.anisotropy.k.value
    if k and (curve := fit.curve) and fit.P.resolved and fit.dimensions == 2 and not results.geometry:
        time = np.geomspace(rows["time"].min(), rows["time"].max(), 100)
        furth = curve.D, curve.P, curve.S
        for label, style, fraction in (("AOUP", "-", 0.0), ("isotropic fast diffusion", ":", 0.5)):
            both = theory.polarized_msd(time, *furth, k, parallel_fraction=fraction)
            for line, colour in zip(both, (BLUE, ORANGE), strict=True):
                ax.plot(time, line + 2 * curve.localization_error**2, style, color=colour, lw=1)
            ax.plot(
                [],
                [],
                style,
                color="black",
                lw=1,
                label=label + " + position error" * bool(curve.localization_error),
            )
    scale = "log" if (rows["parallel"] + rows["perpendicular"] > 0).any() else "linear"
    return finish(
        ax,
        "upper left",
        xscale="log",
        yscale=scale,
        xlabel=time_label(results),
        ylabel=f"MSD ({results.units.label(2)})",
    )
