"""SuperPlots: cells as small dots, the repeats that were tested as large ones, and each condition's interval."""

import textwrap

import matplotlib
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ..core.prose import capitalized
from ..core.quantities import MEASURES, RATIOS, label_of
from ..measures.per_cell import column_of
from ..studies.replicates.estimates import Row
from ..studies.result import Study
from .effects import marked_p
from .style import COLOURS, GREY, axes, finish, literal, wrapped

_MARKERS = "os^D"
# More dots than this would make a vector file slow to open, so they are stored in it as a picture.
_MOST_VECTOR_DOTS = 3000
# With more conditions their names are turned upright, and with still more, p stands in the table alone.
_MOST_LEVEL_NAMES = 4
_MOST_WITH_P = 24
_LONGEST_UPRIGHT_LINE = 30
_SMALLER = 0.87
# In font sizes. It is that of a wide letter, so that names in capitals fit too.
_LETTER_WIDTH = 0.62


def plot_superplot(study: Study, parameter: str = "D", ax: Axes | None = None) -> Axes:
    """Cells as small dots, replicates as large ones, and each condition's interval, with n and p.

    Lines join the replicates of one day. Where some cells have no value of their own, the label says how many do.
    A finding's p is marked as in ``plot_contrasts``.

    Parameters
    ----------
    study : Comparison
        From ``compare``.
    parameter : str, default 'D'
        Any parameter of the conditions, such as 'P' or 'mean_speed'.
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
    ax = superplot(study, parameter, axes(ax), with_cells=True)
    if handles := replicate_key(study):
        ax.legend(
            handles=handles,
            title="Replicate",
            frameon=False,
            fontsize="small",
            loc="upper left",
            bbox_to_anchor=(1, 1),
        )
    return ax


def replicate_key(study: Study) -> list[Line2D]:
    """The entries of a legend; none for a single replicate, or for more than the symbols tell apart."""
    symbols = symbols_of(study)
    if not 1 < len(symbols) <= len(COLOURS) * len(_MARKERS):
        return []
    return [
        Line2D(
            [],
            [],
            ls="",
            marker=marker,
            color=colour,
            mec="black",
            mew=0.5,
            ms=5,
            label=literal("/".join(filter(None, day))),
        )
        for day, (colour, marker) in symbols.items()
    ]


def superplot(study: Study, parameter: str, ax: Axes, with_cells: bool) -> Axes:
    repeats = [
        [
            row
            for row in study.repeats_of(condition["condition"])
            if study.value_of(row, parameter) is not None
        ]
        for condition in study.conditions
    ]
    values = [row[parameter].value for rows in repeats for row in rows]
    logarithmic = parameter in RATIOS and parameter != "mean_speed" and bool(values) and all(values)
    counts = _draw_cells(study, parameter, ax, logarithmic) if with_cells else {}
    _draw_repeats(study, parameter, repeats, ax)
    _draw_means(study, parameter, ax, logarithmic)
    _label_conditions(study, parameter, repeats, counts, ax)
    return finish(
        ax,
        None,
        xlim=(-0.5, len(study.conditions) - 0.45),
        yscale="log" if logarithmic else "linear",
        ylabel=axis_title(study, parameter),
    )


def axis_title(study: Study, parameter: str) -> str:
    """The parameter's name with its unit, in lines that fit beside a panel."""
    name = {"speed": "speed"}.get(parameter) or label_of(parameter)
    name = capitalized(name) if parameter in MEASURES else name
    unit = study.unit(parameter)
    return textwrap.fill(f"{name} ({unit})" if unit else name, 30)


def symbols_of(study: Study) -> dict[tuple[str, str], tuple[str, str]]:
    """Each day's colour and marker."""
    return {
        day: (COLOURS[place % len(COLOURS)], _MARKERS[place // len(COLOURS) % len(_MARKERS)])
        for place, day in enumerate(dict.fromkeys(map(study.day_of, study.replicates)))
    }


def _cell_values(cells: pd.DataFrame, parameter: str) -> pd.Series | None:
    if parameter == "speed":
        return np.sqrt(cells["D"] / cells["P"])
    return cells.get(column_of(parameter))


def _draw_cells(study: Study, parameter: str, ax: Axes, logarithmic: bool) -> dict[str, tuple[int, int]]:
    """Every track that has a value. Returns how many of each condition's are drawn, and how many it has."""
    cells = study.cell_table()
    values = _cell_values(cells, parameter)
    if values is None:
        return {}
    shown = (values > 0 if logarithmic else values.notna()).to_numpy()
    places = (
        cells["condition"]
        .map({row["condition"]: place for place, row in enumerate(study.conditions)})
        .to_numpy(float)
    )
    places = places + np.random.default_rng(0).uniform(-0.25, 0.25, len(cells))
    symbols = symbols_of(study)
    alpha = float(np.clip(12 / np.sqrt(1 + shown.sum() / len(study.conditions)), 0.15, 0.5))
    for (lab, replicate), rows in cells.groupby(["lab", "replicate"], sort=False).indices.items():
        rows = rows[shown[rows]]
        colour = symbols.get(study.day_of({"lab": lab, "replicate": replicate}), (GREY,))[0]
        ax.plot(
            places[rows],
            values.iloc[rows],
            ".",
            ms=2 + 3 * alpha,
            mew=0,
            alpha=alpha,
            color=colour,
            zorder=1,
            rasterized=shown.sum() > _MOST_VECTOR_DOTS,
        )
    per_condition = pd.Series(shown).groupby(cells["condition"].to_numpy()).agg(["sum", "size"])
    return {
        str(condition): (int(drawn), int(count)) for condition, drawn, count in per_condition.itertuples()
    }


def _draw_repeats(study: Study, parameter: str, repeats: list[list[Row]], ax: Axes) -> None:
    symbols = symbols_of(study)
    shifts = dict(zip(symbols, np.linspace(-0.12, 0.12, len(symbols)) * (len(symbols) > 1), strict=True))
    by_day: dict[tuple[str, str], list[tuple[float, float]]] = {}
    for place, rows in enumerate(repeats):
        for index, row in enumerate(rows):
            colour, marker = symbols[study.day_of(row)]
            shift = 0.3 * ((index + 0.5) / len(rows) - 0.5) if "field" in row else shifts[study.day_of(row)]
            point = (place + shift, row[parameter].value)
            ax.plot(*point, marker, ms=5.5, mec="black", mew=0.6, color=colour, zorder=4)
            by_day.setdefault(study.day_of(row), []).append(point)
    joined = any(row.method in ("paired", "blocked") for row in study.contrasts if row.parameter == parameter)
    for day, points in by_day.items() if joined and len(repeats) <= _MOST_LEVEL_NAMES else ():
        ax.plot(*np.transpose(points), color=symbols[day][0], lw=0.7, zorder=3)


def _draw_means(study: Study, parameter: str, ax: Axes, logarithmic: bool) -> None:
    for place, row in enumerate(study.conditions):
        estimate = row[parameter]
        if study.value_of(row, parameter) is None:
            continue
        ax.plot(place + 0.36, estimate.value, "_", ms=6, color="black")
        if estimate.low is not None and estimate.high is not None and (estimate.low > 0 or not logarithmic):
            ax.plot([place + 0.36] * 2, [estimate.low, estimate.high], color="black", lw=0.9)


def _label_conditions(
    study: Study, parameter: str, repeats: list[list[Row]], counts: dict[str, tuple[int, int]], ax: Axes
) -> None:
    """Each name with its n below the axis, and its p against the reference above."""
    level = len(repeats) <= _MOST_LEVEL_NAMES
    size = _SMALLER * matplotlib.rcParams["font.size"]
    points = 72 * ax.get_position().width * ax.figure.bbox.width / ax.figure.dpi
    letters = max(int(points / len(repeats) / (_LETTER_WIDTH * size)), 4) if level else _LONGEST_UPRIGHT_LINE
    labels = []
    for place, (row, own) in enumerate(zip(study.conditions, repeats, strict=True)):
        lines = [f"n = {len(own)}{' fields' * ('field' in own[0])}" if own else "no value"]
        drawn, count = counts.get(row["condition"], (0, 0))
        if drawn:
            lines.append(f"{drawn:,} tracks" if drawn == count else f"{drawn:,} of {count:,} tracks")
        notes = "\n".join(textwrap.fill(line, letters) for line in lines) if level else ", ".join(lines)
        labels.append(f"{wrapped(row['condition'], letters)}\n{notes}")
        contrast = study.contrast_of(row["condition"], parameter)
        if len(repeats) <= _MOST_WITH_P and contrast and contrast.is_tested:
            text = marked_p(contrast, study).replace(" ", "\u200a")
            finding = study.finding_of(contrast)
            weight = "bold" if finding and finding.differs else "normal"
            above = ax.get_xaxis_transform()
            ax.text(
                place,
                1.01,
                text,
                transform=above,
                ha="center",
                va="bottom",
                size=0.9 * size,
                weight=weight,
                rotation=0 if level else 90,
            )
    ax.set_xticks(range(len(labels)), labels, rotation=0 if level else 90, size=size)
