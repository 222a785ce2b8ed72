"""A study's tracks, mean curves, turning angles and directions, by condition, and the curves of its movies."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.projections.polar import PolarAxes
from matplotlib.ticker import MaxNLocator

from .. import theory
from ..core.messages import bad_value
from ..core.prose import grouped
from ..core.quantities import DRIFT
from ..measures.pictures import ANGLE_EDGES
from ..studies.display import for_sentences
from ..studies.result import Study
from .curves import shown
from .effects import marked_p
from .natural import has_natural_units, master_rows
from .style import COLOURS, GREY, axes, finish, literal, wrapped
from .superplot import colours_of, symbols_of

_DASHES = ("-", "--", ":", "-.")
_PETALS = 12
_KEY_WIDTH = 28
_SHORT_NAME = 14
_MOST_LINES_INSIDE = 4


def _style(study: Study, condition: str) -> dict[str, Any]:
    place = _places(study)[condition]
    return {"color": colours_of(study)[condition], "ls": _DASHES[place // len(COLOURS) % len(_DASHES)]}


def _places(study: Study) -> dict[str, int]:
    return {row["condition"]: place for place, row in enumerate(study.conditions)}


def _arrow_angle(study: Study) -> float | None:
    """Where the direction points in the figures. Movies with different ones are turned to point right."""
    if not (study.measures and study.measures.directions):
        return None
    return 0.0 if study.measures.are_turned else float(np.radians(float(study.measures.directions[0])))


def draw_tracks(study: Study, condition: str, ax: Axes) -> None:
    """From a common origin, on the scale that holds every condition's, and with y pointing down as in the image."""
    table = study.pictures["drawn_tracks"]
    reach = 1.05 * table[["x", "y"]].abs().to_numpy().max() or 1.0
    paths = [
        rows[["x", "y"]].to_numpy() for _, rows in table[table["condition"] == condition].groupby("particle")
    ]
    colour = colours_of(study)[condition]
    ax.axhline(0, color="#dddddd", lw=0.5, zorder=0)
    ax.axvline(0, color="#dddddd", lw=0.5, zorder=0)
    ax.add_collection(LineCollection(paths, colors=colour, linewidths=0.5, alpha=0.8))
    ax.plot(*np.transpose([path[-1] for path in paths]), ".", ms=2, color="black")
    if (angle := _arrow_angle(study)) is not None:
        half = 0.07 * np.array([np.cos(angle), -np.sin(angle)])
        ax.annotate(
            "",
            tuple(0.12 + half),
            tuple(0.12 - half),
            "axes fraction",
            arrowprops={"arrowstyle": "-|>", "color": "black", "shrinkA": 0, "shrinkB": 0},
        )
    count = sum(row["tracks"] for row in study.movie_rows() if row["condition"] == condition)
    unit = study.units.label(1)
    ax.set_title(f"{wrapped(condition, _KEY_WIDTH)}\n{len(paths)} of {count:,} tracks", size="medium")
    x, y = ("Along the cue", "Across the cue") if study.geometry else ("x", "y")
    finish(
        ax,
        aspect="equal",
        xlim=(-reach, reach),
        ylim=(reach, -reach),
        xlabel=f"{x} ({unit})",
        ylabel=f"{y} ({unit})",
    )


def draw_bands(study: Study, table: pd.DataFrame, along: str, ax: Axes, factor: float = 1.0) -> None:
    """Each condition's mean, in a band of one standard error. The key says what that error lies between."""
    for condition, rows in table.groupby("condition", sort=False):
        style = _style(study, str(condition))
        between = rows["sem_between"].iloc[0]
        spread = "cells" if between == "cells" else f"{rows['n'].max()} {between}"
        value, error = factor * rows["value"], factor * rows["sem"].fillna(0)
        ax.plot(
            rows[along],
            value,
            marker="o",
            ms=2.5,
            lw=1,
            label=wrapped(f"{condition} ({spread})", _KEY_WIDTH),
            **style,
        )
        ax.fill_between(rows[along], value - error, value + error, color=style["color"], alpha=0.2, lw=0)
    _add_key(study, ax)


def has_key_beside(study: Study) -> bool:
    """Whether the key is too long to stand among the curves."""
    return sum(1 + len(row["condition"]) // _SHORT_NAME for row in study.conditions) > _MOST_LINES_INSIDE


def _add_key(study: Study, ax: Axes) -> None:
    """There is none for more conditions than colours and dashes tell apart."""
    if len(study.conditions) <= len(COLOURS) * len(_DASHES):
        beside = {"loc": "upper left", "bbox_to_anchor": (1, 1), "ncols": 1 + len(study.conditions) // 9}
        place: dict[str, Any] = beside if has_key_beside(study) else {}
        ax.legend(frameon=False, fontsize="small", **place)


def draw_mean_curve(study: Study, curve: str, ax: Axes) -> None:
    """``msd``, ``direction_autocorrelation`` or ``psi``."""
    table = study.pictures["mean_psi" if curve == "psi" else "mean_curves"]
    rows = table[table["curve"] == curve]
    draw_bands(study, rows, "time", ax)
    xlabel = f"Time lag ({study.units.time})"
    if curve == "msd":
        scale = "log" if (rows["value"] > 0).all() else "linear"
        finish(ax, None, xscale=scale, yscale=scale, xlabel=xlabel, ylabel=f"MSD ({study.units.label(2)})")
    else:
        ax.axhline(0, color=GREY, lw=0.6, zorder=0)
        ylabel = "ψ, over the first slope of the MSD" if curve == "psi" else "Direction autocorrelation"
        finish(ax, None, xlim=(0, None), xlabel=xlabel, ylabel=ylabel)


def draw_turning_angles(study: Study, ax: Axes) -> None:
    draw_bands(study, study.pictures["turning_angles"], "angle", ax, factor=100)
    if "velocity_z" not in study.cell_table():  # In space, random turns are not spread evenly.
        ax.axhline(100 / (len(ANGLE_EDGES) - 1), color=GREY, lw=0.6, ls=":", zorder=0)
    ylabel = f"Turns in each {ANGLE_EDGES[1]:g}° (%)"
    finish(
        ax,
        None,
        xlim=(0, 180),
        ylim=(0, None),
        xticks=range(0, 181, 45),
        xlabel="Turning angle (°)",
        ylabel=ylabel,
    )


def petals(study: Study) -> dict[str, np.ndarray]:
    """For each condition, the number of tracks whose mean velocity points into each sector. The first is centred on x."""
    cells = study.cell_table()
    turned = study.measures is not None and study.measures.are_turned
    columns = ["directed_velocity", "directed_velocity_across"] if turned else ["velocity_x", "velocity_y"]
    if not set(columns) <= set(cells):
        return {}
    x, y = cells[columns].to_numpy(float).T
    moving = np.hypot(x, y) > 0
    sector = np.rint(np.arctan2(y[moving], x[moving]) / (2 * np.pi) * _PETALS).astype(int) % _PETALS
    conditions = cells["condition"].to_numpy()[moving]
    return {
        name: np.bincount(sector[conditions == name], minlength=_PETALS)
        for name in _places(study)
        if name in conditions
    }


def draw_rose(study: Study, condition: str, counts: dict[str, np.ndarray], ax: PolarAxes) -> None:
    """A petal's area is its share of the tracks, and all roses have one scale."""
    reach = np.sqrt(max(own.max() / own.sum() for own in counts.values()))
    own = counts[condition]
    width = 2 * np.pi / _PETALS
    colour = colours_of(study)[condition]
    ax.set_theta_direction(-1)
    ax.bar(
        np.arange(_PETALS) * width,
        np.sqrt(own / own.sum()),
        width,
        color=colour,
        ec="white",
        lw=0.5,
        zorder=2,
    )
    ax.plot(np.linspace(0, 2 * np.pi, 100), np.full(100, _PETALS**-0.5), ":", color="black", lw=0.6, zorder=3)
    if (angle := _arrow_angle(study)) is not None:
        ax.annotate(
            "",
            (angle, 1.05 * reach),
            (angle, 0),
            arrowprops={"arrowstyle": "-|>", "color": "black", "shrinkA": 0, "shrinkB": 0},
        )
    shares = [share for share in MaxNLocator(3).tick_values(0, 100 * reach**2) if 0 < share <= 121 * reach**2]
    ax.set_rgrids(np.sqrt(np.divide(shares, 100)), [f"{share:g}%" for share in shares], angle=135)
    ax.set_thetagrids([0, 90, 180, 270], ["", "90°", "", "270°"])
    ax.set_ylim(0, 1.1 * reach)
    ax.tick_params(pad=0)
    ax.set_axisbelow(False)
    ax.grid(color="#dddddd", lw=0.5)
    ax.set_title(f"{wrapped(condition, _KEY_WIDTH)}\n{own.sum():,} moving tracks", size="medium")


def draw_drifts(study: Study, ax: Axes) -> None:
    """Each repeat's mean velocity, in its condition's colour and its day's shape."""
    symbols, colours = symbols_of(study), colours_of(study)
    reach = 0.0
    for row in study.conditions:
        colour = colours[row["condition"]]
        repeats = [repeat for repeat in study.repeats_of(row["condition"]) if repeat[DRIFT].resolved]
        for repeat in repeats:
            x, y = repeat["velocity_x"].value, repeat["velocity_y"].value
            ax.plot(x, y, symbols[study.day_of(repeat)], ms=4.5, mec="black", mew=0.6, color=colour)
            reach = max(reach, abs(x), abs(y))
        contrast = study.contrast_of(row["condition"], DRIFT)
        p = f", {marked_p(contrast, study)}" if contrast and contrast.is_tested else ""
        ax.plot(
            [],
            [],
            lw=4,
            color=colour,
            label=wrapped(f"{row['condition']}, n = {len(repeats)}{p}", _KEY_WIDTH),
        )
    reach = 1.15 * reach or 1.0
    ax.axhline(0, color="#dddddd", lw=0.5, zorder=0)
    ax.axvline(0, color="#dddddd", lw=0.5, zorder=0)
    ax.update_datalim([(-reach, -reach), (reach, reach)])
    ax.invert_yaxis()
    unit = study.unit(DRIFT)
    finish(
        ax,
        None,
        xlabel=f"Drift along x ({unit})",
        ylabel=f"Drift along y ({unit})",
    )
    ax.set_aspect("equal", "datalim")
    ax.locator_params(nbins=3)
    ax.legend(
        fontsize="small",
        frameon=False,
        loc="lower center",
        bbox_to_anchor=(0.5, 1),
        handlelength=0.6,
        borderpad=0,
        labelspacing=0.2,
    )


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
    if curve not in ("msd", "psi", "natural_units"):
        raise bad_value(f"plot_overlay draws 'msd', 'psi' or 'natural_units', and not {curve!r}.", None)
    if curve != "natural_units" and len({results.units for _, results in study.movies}) > 1:
        raise bad_value(
            "These movies are in different units, so their curves cannot share an axis. Draw 'natural_units', or use plot_master.",
            None,
        )
    ax = axes(ax)
    study = for_sentences(study)
    units = study.units
    colours = colours_of(study)
    for condition, movies in grouped(study.movies, lambda pair: pair[0].condition).items():
        style: dict[str, Any] = {"color": colours[condition], "lw": 0.9, "alpha": 0.8}
        for _, results in movies:
            if curve == "psi":
                rows = shown(results, results.tables["psi"].query("delta == 1 and lag > 1"), 1)
                ax.plot(rows["time"], rows["psi"], **style)
            elif curve == "msd":
                ax.plot(*shown(results, results.tables["msd"], 1)[["time", "msd"]].to_numpy().T, **style)
            elif has_natural_units(results):
                rows = master_rows(results).query("less_drift > 0")
                ax.plot(rows["tau"], rows["less_drift"], **style)
        if len(study.conditions) <= len(COLOURS):
            ax.plot([], [], color=colours[condition], label=literal(condition))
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
    finish(ax, None, xscale="log", yscale="log", xlabel="Time lag / P", ylabel="MSD / natural length²")
    ax.legend(
        title="Less any position error and drift", title_fontsize="small", fontsize="small", frameon=False
    )
    return ax
