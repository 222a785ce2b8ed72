"""The wound or centre over the tracks, the directed velocity against the distance, and the speed against time."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from ..core.cue import Cue
from ..core.messages import InputError
from ..core.prose import capitalized
from ..core.tracks import Units
from ..core.units import GEOMETRIES
from ..measures.pictures import tracks_in_the_field
from ..measures.profiles import PROFILES
from ..results.analysis import Results
from ..studies.display import for_sentences
from ..studies.result import Study
from .conditions import draw_bands
from .style import BLUE, GREY, PAGE_WIDTH, RED, axes, finish, new_figure, points, wrapped

MOST_FIELDS = 96
"""That one figure shows: a plate."""
_COLUMNS = 4
_TITLE_WIDTH = 26


def geometry_figure(source: Results | Study) -> Figure:
    """A panel for each field, with its tracks where they are and the line or centre that was used."""
    fields = _fields_of_a_study(source) if isinstance(source, Study) else _fields_of_an_analysis(source)
    fields = fields[:MOST_FIELDS]
    columns = min(len(fields), _COLUMNS)
    rows = math.ceil(len(fields) / columns)
    width = PAGE_WIDTH / max(columns, 2)
    figure = new_figure(width * columns, (width + 0.3) * rows)
    for place, (title, spots, cue) in enumerate(fields):
        ax = axes(figure.add_subplot(rows, columns, place + 1))
        _draw_field(spots, cue, source.units, ax)
        ax.set_title(f"{title}\n({'found' if cue.found else 'given'})", size="small")
    return figure


_Field = tuple[str, pd.DataFrame, Cue]


def _fields_of_an_analysis(results: Results) -> list[_Field]:
    assert results.tracks is not None
    spots = tracks_in_the_field(results.tracks)
    return [
        (
            wrapped(cue.movie, 2 * _TITLE_WIDTH if len(results.geometry) < 3 else _TITLE_WIDTH),
            spots[spots["field"] == field],
            cue,
        )
        for field, cue in enumerate(results.geometry)
        if cue
    ]


def _fields_of_a_study(study: Study) -> list[_Field]:
    table = study.pictures["tracks_in_the_field"]
    spots = dict(list(table.groupby([table[name].astype(str) for name in ("condition", "file", "field")])))
    files = [cue.file for cue in study.geometry]
    return [
        (
            "\n".join(
                wrapped(text, _TITLE_WIDTH)
                for text in (cue.condition, cue.movie if files.count(cue.file) > 1 else cue.file)
            ),
            spots[key],
            cue,
        )
        for cue in study.geometry
        if (key := (cue.condition, cue.file, cue.movie)) in spots
    ]


def _draw_field(spots: pd.DataFrame, cue: Cue, units: Units, ax: Axes) -> None:
    """With y pointing down, as in the image. Dots are the tracks' first spots."""
    paths = [rows[["x", "y"]].to_numpy() for _, rows in spots.groupby("particle")]
    ax.add_collection(LineCollection(paths, colors=BLUE, linewidths=0.5, alpha=0.7))
    ax.plot(*np.transpose([path[0] for path in paths]), ".", ms=2, color="black")
    if cue.wound_line:
        middle = spots[["x", "y"]].to_numpy().mean(axis=0, keepdims=True)
        nearest = (middle - cue.offset(middle))[0]
        ax.axline(tuple(nearest), tuple(nearest + cue.normal[::-1] * [1, -1]), color=RED, lw=1.5)
    else:
        ax.plot(*cue.point[:2], "+", ms=12, mew=2, color=RED)
    ax.set_aspect("equal", "datalim")
    ax.invert_yaxis()
    ax.locator_params(nbins=3)
    finish(ax, None, xlabel=f"x ({units.label(1)})", ylabel=f"y ({units.label(1)})")


def plot_speed_over_time(results: Results | Study, ax: Axes | None = None) -> Axes:
    """The mean speed against the time in the movie. A comparison has a line for each condition.

    A dotted line marks when the first wound closes.

    Parameters
    ----------
    results : Analysis or Comparison
        From ``analyze``, ``compare`` or ``load_results``.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> ct.plots.plot_speed_over_time(ct.analyze(tracks, controls=0)).get_xlabel()
    'Time in the movie (min)'
    """
    ax = _profile(results, "speed_over_time", ax)
    units = results.units
    if closed := [cue.closed_after for cue in results.geometry if cue and cue.closed_after]:
        ax.axvline(min(closed), color=GREY, lw=0.8, ls=":")
    ax.set_ylim(0, 1.15 * ax.get_ylim()[1])
    return finish(
        ax, None, xlabel=f"Time in the movie ({units.time})", ylabel=f"Mean speed ({units.label(1, -1)})"
    )


def draw_velocity_by_distance(results: Results | Study, ax: Axes) -> Axes:
    ax = _profile(results, "velocity_by_distance", ax)
    ax.axhline(0, color=GREY, lw=0.6, zorder=0)
    landmark, way = _names(results.geometry)
    return finish(
        ax,
        None,
        xlim=(0, None),
        xlabel=f"Distance from the {landmark} ({results.units.label(1)})",
        ylabel=f"{capitalized(f'velocity {way}')} ({results.units.label(1, -1)})",
    )


def _names(cues: Sequence[Cue | None]) -> tuple[str, str]:
    geometry, *others = {GEOMETRIES[cue.direction] for cue in cues if cue}
    return ("wound or centre", "along the cue") if others else (geometry.landmark, geometry.forwards)


def _profile(results: Results | Study, name: str, ax: Axes | None) -> Axes:
    tables = results.pictures if isinstance(results, Study) else results.tables
    if name not in tables:
        raise InputError(
            f"These results have no '{name}' table, so this plot cannot be drawn. Analyze the tracks again.",
            code="nothing_to_draw",
        )
    ax = axes(ax)
    if isinstance(results, Study):
        study = for_sentences(results)
        draw_bands(study, study.pictures[name], PROFILES[name], ax)
    else:
        points(ax, tables[name], "value", "sem", BLUE, None, PROFILES[name])
    return ax
