"""The paper's figures from the user's cells. Points are measured, and lines are models."""

from collections.abc import Mapping
from typing import Literal

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from scipy.special import ellipe

from .. import theory
from ..core.estimate import number
from ..core.messages import InputError
from ..curves.lags import drawn_lags
from ..curves.tables import velocity_autocorrelation
from ..diagnostics.fitted_curves import fitted_psi
from ..diagnostics.natural_curves import natural_msd, pooled, supported_lags, taken_off
from ..fitting.wording import TRANSIENT_NAMES
from ..results.analysis import Results
from ..studies.beside.natural import NATURAL_CURVES
from ..studies.display import for_sentences
from ..studies.result import Study
from .style import BLUE, COLOURS, GREY, axes, finish, points, wrapped
from .superplot import colours_of

_LEGEND_WIDTH = 34


def has_natural_units(results: Results) -> bool:
    return bool(results.fit.curve and results.fit.P.resolved and results.fit.length_scale.resolved)


def _scales(results: Results, name: str = "These results") -> tuple[float, float, float]:
    """P, the natural length and S of the fitted curve."""
    curve = results.fit.curve
    if curve is None or not has_natural_units(results):
        reason = results.fit.P.reason or results.fit.length_scale.reason or ""
        raise InputError(
            f"{name} cannot be drawn in natural units, which need P and D. {reason}", code="nothing_to_draw"
        )
    return curve.P, theory.length_scale(curve.D, curve.P, curve.S), curve.S


def master_rows(results: Results, name: str = "These results") -> pd.DataFrame:
    """One analysis's points, as a comparison's ``natural_curves`` has them."""
    P, length, S = _scales(results, name)
    lags = supported_lags(results.tables["cells"], results.frame_interval, results.fit)
    measured = pooled([results.as_fitted("msd")], "msd", "lag", lags)
    rows = natural_msd(measured, results.frame_interval, results.fit, P, length)
    return rows.assign(S=S, S_resolved=results.fit.S.resolved, lab="", frame_interval=results.frame_interval)


def has_master_curves(study: Study) -> bool:
    """Results from before version 0.4 hold no errors."""
    return "less_drift" in study.pictures.get(NATURAL_CURVES, ())


def plot_master(source: Study | Mapping[str, Results], ax: Axes | None = None) -> Axes:
    """The MSD of several conditions in natural units, each with its own line of Eq. 26 and its S.

    The points are measured, less the position error and the drift, with their standard errors between cells. Where the
    fit needs a transient they leave Eq. 26, and the whole fit is dashed.

    Parameters
    ----------
    source : Comparison or dict of Analysis
        From ``compare``, or the results of ``analyze`` by their names.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> ct.plots.plot_master({"control": ct.analyze(tracks, controls=0)}).get_xlabel()
    'Time lag / P'
    """
    if isinstance(source, Study):
        if not has_master_curves(source):
            raise InputError(
                "This comparison has no curves in natural units. They need a condition that resolves P and D, and "
                "results from version 0.4 on.",
                code="nothing_to_draw",
            )
        study = for_sentences(source)
        table = study.pictures[NATURAL_CURVES].query("curve == 'msd'")
        curves = {str(name): rows for name, rows in table.groupby("condition", sort=False)}
        return draw_master(curves, colours_of(study), axes(ax))
    if not (
        isinstance(source, Mapping) and source and all(isinstance(one, Results) for one in source.values())
    ):
        raise InputError(
            "plot_master takes a comparison, or a dict of analyses by name, such as {'control': ct.analyze(tracks)}.",
            code="bad_value",
        )
    curves = {str(name): master_rows(results, str(name)) for name, results in source.items()}
    return draw_master(curves, {name: COLOURS[n % len(COLOURS)] for n, name in enumerate(curves)}, axes(ax))


def draw_master(curves: Mapping[str, pd.DataFrame], colours: Mapping[str, str], ax: Axes) -> Axes:
    """Of more conditions than there are colours, none is named."""
    for name, rows in curves.items():
        first, colour = rows.iloc[0], colours[name]
        kinds = [TRANSIENT_NAMES[kind] for kind in dict.fromkeys(rows["transient"]) if kind != "none"]
        S = f"S = {number(first['S'])}" if first["S_resolved"] else "S not resolved"
        label = wrapped(f"{name}, {S}" + f", with {' or '.join(kinds)}" * bool(kinds), _LEGEND_WIDTH)
        is_named = len(curves) <= len(COLOURS)
        points(
            ax, rows[rows["less_drift"] > 0], "less_drift", "sem", colour, label if is_named else None, "tau"
        )
        ax.lines[-1].set_markersize(2.2)
        tau = np.geomspace(rows["tau"].min(), rows["tau"].max(), 100)
        ax.plot(tau, theory.natural_msd(tau, first["S"]), color=colour, lw=0.8)
        for _, own in rows[rows["transient"] != "none"].groupby(["lab", "frame_interval"], dropna=False):
            ax.plot(own["tau"], own["fit"], "--", color=colour, lw=0.8)
    everything = pd.concat(curves.values())
    ax.plot([], [], color="black", lw=0.8, label="Eq. 26")
    if (everything["transient"] != "none").any():
        ax.plot([], [], "--", color="black", lw=0.8, label="the whole fit")
    lost = [name for name in ("position error", "drift") if everything["taken_off"].str.contains(name).any()]
    # An error bar that reaches zero has no end on this scale.
    lowest = everything["less_drift"][everything["less_drift"] > 0].min()
    ax.set_yscale("log")
    ax.set_ylim(bottom=min(lowest, theory.natural_msd(everything["tau"], everything["S"]).min()) / 2)
    finish(ax, None, xscale="log", yscale="log", xlabel="Time lag / P", ylabel="MSD / natural length²")
    return _with_legend(ax, " and ".join(lost), "upper left")


def _with_legend(ax: Axes, lost: str, place: Literal["upper left", "lower left"]) -> Axes:
    title = f"Measured, less {lost}" if lost else "As measured"
    ax.legend(
        title=title, title_fontsize="small", fontsize="small", frameon=False, loc=place, alignment="left"
    )
    return ax


def draw_natural_speed(results: Results, ax: Axes) -> Axes:
    """The paper's Figure 6. Without an axis, k may lie anywhere from 0 to 1/(2P), and the theory is a band."""
    P, length, S = _scales(results)
    fit, interval = results.fit, results.frame_interval
    assert fit.curve is not None
    rows = pooled(
        [results.tables["speed"]], "speed", "delta", supported_lags(results.tables["cells"], interval, fit)
    )
    rows = rows.assign(
        tau=rows["lag"] * interval / P, value=rows["value"] * P / length, sem=rows["sem"] * P / length
    )
    points(ax, rows, "value", "sem", BLUE, "mean speed", "tau")
    tau = np.geomspace(rows["tau"].min(), rows["tau"].max(), 100)
    D = (1 - S) / 2
    if fit.dimensions == 3:
        ax.plot(
            tau,
            theory.natural_msd(tau, S) ** 0.5 / tau,
            color="black",
            lw=1,
            label="its upper limit, √(Eq. 26) / δ",
        )
    else:
        k = results.anisotropy.k if results.anisotropy else None
        rates = [min(k.value * P, 0.5)] if k and k.resolved and k.value else np.linspace(0, 0.5, 11)
        speeds = np.array([theory.mean_speed(tau, D, 1, S, rate) for rate in rates])
        if len(rates) == 1:
            ax.plot(tau, speeds[0], color="black", lw=1, label="AOUP, with the measured k")
        else:
            ax.fill_between(
                tau, speeds.min(axis=0), speeds.max(axis=0), color=GREY, alpha=0.5, label="AOUP, for any k"
            )
        if error := fit.curve.localization_error / length:
            small, large = (
                np.sort(theory.polarized_msd(tau, D, 1, S, float(np.mean(rates))), axis=0) + 2 * error**2
            )
            noisy = np.sqrt(2 / np.pi * large) * ellipe(1 - small / large) / tau
            ax.plot(tau, noisy, ":", color="black", lw=1, label="with the position error")
    finish(
        ax,
        None,
        xscale="log",
        yscale="log",
        xlabel="Interval δ / P",
        ylabel="Mean speed · P / natural length",
    )
    return _with_legend(ax, "", "lower left")


def draw_natural_psi(results: Results, ax: Axes) -> Axes:
    """The paper's Figure 8, with the overlapping windows. Without tracks or with a cue, only those of the table are known."""
    P, length, S = _scales(results)
    fit, interval = results.fit, results.frame_interval
    assert fit.curve is not None
    # ψ has fallen to a twentieth by three times P.
    last = min(round(3 * P / interval) + 2, int(supported_lags(results.tables["cells"], interval, fit)[-1]))
    if results.tracks is None or results.geometry:
        table = results.as_fitted("psi")
    else:
        deltas = np.unique(np.geomspace(2, max(min(P / interval, last / 3), 4), 3).round().astype(int))
        table = velocity_autocorrelation(results.tracks, deltas.tolist(), last, overlap=True)
    unit = (length / P) ** 2
    drift = fit.curve.drift_speed**2 + fit.curve.drift_spread**2
    for n, (delta, rows) in enumerate(table[table["lag"].isin(drawn_lags(last))].groupby("delta")):
        colour, window = COLOURS[n % len(COLOURS)], delta * interval
        # Two windows that touch share one position, whose error lowers their product.
        error = (rows["lag"] == delta) * fit.dimensions * (fit.curve.localization_error / window) ** 2
        rows = rows.assign(
            tau=rows["time"] / P, value=(rows["psi"] + error - drift) / unit, sem=rows["sem"] / unit
        )
        points(ax, rows[rows["value"] > 0], "value", "sem", colour, f"δ = {window / P:.2g} P", "tau")
        tau = np.geomspace(interval / P, last * interval / P, 200)
        ax.plot(tau, theory.natural_psi(window / P, tau, S), color=colour, lw=0.8)
        if fit.curve.transient_size:
            apart = rows[rows["lag"] > delta]
            whole = fitted_psi(window, apart["time"].to_numpy(), fit.curve, fit) - drift
            ax.plot(apart["tau"], whole / unit, "--", color=colour, lw=0.8)
    ax.plot([], [], color="black", lw=0.8, label="AOUP")
    if fit.curve.transient_size:
        ax.plot([], [], "--", color="black", lw=0.8, label="the whole fit")
    ax.set_yscale("log")
    ax.set_ylim(bottom=(1 - S) / 2 * np.exp(-last * interval / P) / 4)
    finish(ax, None, xscale="log", yscale="log", xlabel="Time lag / P", ylabel="ψ · P² / natural length²")
    return _with_legend(ax, taken_off(fit), "lower left")
