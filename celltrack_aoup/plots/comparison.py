"""Figures of a comparison. Each function draws on ``ax`` and returns it."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from .. import theory
from ..core.estimate import QUANTITIES
from ..fitting.fitted_curves import fit_tables
from ..studies.replicates import grouped
from ..studies.statistics import LINEAR, label_of
from ..studies.study import Study
from .curves import shown
from .style import BLUE, COLOURS, GREY, axes, finish, legend_above


def literal(text: str) -> str:
    """Users' text as a label: dollar signs start no formula, and a leading underscore hides nothing."""
    return ("\u200a" if text.startswith("_") else "") + text.replace("$", r"\$")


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
    for n, (condition, movies) in enumerate(grouped(study.movies, lambda each: each[0].condition).items()):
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


def plot_superplot(study: Study, parameter: str = "D", ax: Axes | None = None) -> Axes:
    """Cells as small dots, replicates as large ones, and each condition's interval.

    Parameters
    ----------
    study : Comparison
        From ``compare``.
    parameter : {'D', 'P', 'S', 'speed'}, default 'D'
        Which parameter to draw.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> ct.write_tracks(tracks, "study/control/day1/spots.csv")
    >>> ct.plots.plot_superplot(ct.compare("study"), "P").get_ylabel()
    'P (min)'
    """
    ax = axes(ax)
    rng = np.random.default_rng(0)
    colours = {
        name: COLOURS[n % len(COLOURS)]
        for n, name in enumerate(dict.fromkeys(row["replicate"] for row in study.replicates))
    }
    places = {row["condition"]: n for n, row in enumerate(study.conditions)}
    for movie, results in study.movies:
        cells = results.tables["cells"]
        values = (np.sqrt(cells["D"] / cells["P"]) if parameter == "speed" else cells[parameter]).dropna()[
            :200
        ]
        colour = colours.get(movie.replicate or "1") or colours[f"{movie.lab}/{movie.replicate or '1'}"]
        ax.plot(
            places[movie.condition] + rng.uniform(-0.25, 0.25, len(values)),
            values,
            ".",
            ms=3,
            alpha=0.35,
            color=colour,
        )
    for row in study.replicates:
        if row[parameter].resolved:
            ax.plot(
                places[row["condition"]] + rng.uniform(-0.12, 0.12),
                row[parameter].value,
                "o",
                ms=8,
                mec="black",
                color=colours[row["replicate"]],
            )
    for n, row in enumerate(study.conditions):
        if (each := row[parameter]).resolved:
            ax.errorbar(
                n + 0.35,
                each.value,
                [[each.value - each.low], [each.high - each.value]],
                fmt="_",
                color="black",
            )
    labels = [
        literal(row["condition"]) + ("" if row[parameter].resolved else "\n(not resolved)")
        for row in study.conditions
    ]
    ax.set_xticks(range(len(labels)), labels, rotation=90 if len(labels) > 4 else 0)
    unit = study.units.label(*QUANTITIES[parameter][1:])
    scale = "log" if parameter != "S" and ax.lines else "linear"
    if len(colours) <= len(COLOURS):
        for name, colour in colours.items():
            ax.plot([], [], "o", ms=6, mec="black", color=colour, label=literal(name))
        legend_above(ax, len(colours), "Replicate")
    return finish(
        ax,
        None,
        xlim=(-0.5, len(labels) - 0.4),
        yscale=scale,
        ylabel=f"{parameter} ({unit})" if unit else parameter,
    )


def plot_contrasts(study: Study, parameter: str = "D", ax: Axes | None = None) -> Axes:
    """A forest plot of the conditions against the reference.

    Parameters
    ----------
    study : Comparison
        From ``compare``.
    parameter : {'D', 'P', 'S', 'speed'}, default 'D'
        Which parameter to draw.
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
    ax = axes(ax)
    rows = [each for each in study.contrasts if each.parameter == parameter]
    ax.axvline(parameter not in LINEAR, color=GREY, lw=0.8)
    for n, each in enumerate(rows):
        if each.p is None:
            ax.text(0.05, n, "not tested", transform=ax.get_yaxis_transform(), color=GREY, va="center")
        elif each.from_limits:
            ends = [end for end in (each.low, each.value, each.high) if end is not None]
            ax.plot(ends, [n] * len(ends), ":", color=BLUE)
            if each.low is None or each.high is None:
                ax.plot(each.value or 0, n, "<" if each.low is None else ">", color=BLUE)
        else:
            ax.plot(np.array([each.low, each.high]), [n, n], color=BLUE)
            ax.plot(each.value or 0, n, "o", color=BLUE)
    ax.set_yticks(range(len(rows)), [literal(each.condition) for each in rows])
    if parameter not in LINEAR:
        ax.set_xscale("log", base=2)
        ax.xaxis.set_major_locator(LogLocator(2, numticks=6))
        ax.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
        ax.xaxis.set_minor_formatter(NullFormatter())
        ax.set_xlim(min(ax.get_xlim()[0], 0.5), max(ax.get_xlim()[1], 2))
    return finish(
        ax,
        ylim=(max(len(rows), 1) - 0.5, -0.5),
        xlabel=f"{label_of(parameter)}: {'difference' if parameter in LINEAR else 'ratio'}",
    )
