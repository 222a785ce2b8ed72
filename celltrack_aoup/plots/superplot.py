"""SuperPlots: cells as small dots, the repeats as large symbols, and the means and intervals that were tested."""

import textwrap

import matplotlib
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ..core.prose import capitalized, grouped
from ..core.quantities import RATIOS, label_of
from ..measures.per_cell import column_of
from ..studies.contrasts.records import Contrast
from ..studies.display import for_sentences
from ..studies.replicates.estimates import Row
from ..studies.result import Study
from .effects import marked_p
from .style import COLOURS, GREY, SMALL, axes, finish, literal, wrapped

_MARKERS = "os^DvP<X>"
# Within a condition's place of width 1: the cloud of its cells, its repeats, and then its mean, so that none hides another.
_CELLS_AT, _REPEATS_AT, _MEAN_AT = -0.25, 0.06, 0.32
# More dots than this would make a vector file slow to open, so they are stored in it as a picture.
_MOST_VECTOR_DOTS = 3000
# With more conditions their names are turned upright, and with still more, p stands in the table alone.
_MOST_LEVEL_NAMES = 4
_MOST_WITH_P = 24
_LONGEST_UPRIGHT_LINE = 30
# In font sizes. It is that of a wide letter, so that names in capitals fit too.
_LETTER_WIDTH = 0.62


def plot_superplot(study: Study, parameter: str = "D", ax: Axes | None = None) -> Axes:
    """Cells as small dots, replicates as large symbols, and the means that were tested, with n and p.

    A whisker is the 95% interval of the difference from the reference, whose mean is dashed. Lines join the replicates of one day. Where some cells have no value of their own, the label says how many do.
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
    study = for_sentences(study)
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
    if not 1 < len(symbols) <= len(_MARKERS):
        return []
    return [
        Line2D(
            [],
            [],
            ls="",
            marker=marker,
            color="#cccccc",
            mec="black",
            mew=0.5,
            ms=5,
            label=literal("/".join(filter(None, day))),
        )
        for day, marker in symbols.items()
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
        xlim=(-0.5, len(study.conditions) - 0.5),
        yscale="log" if logarithmic else "linear",
        ylabel=axis_title(study, parameter),
    )


def axis_title(study: Study, parameter: str) -> str:
    """The parameter's name with its unit, in lines that fit beside a panel."""
    name = capitalized(label_of(parameter))
    unit = study.unit(parameter)
    return textwrap.fill(f"{name} ({unit})" if unit else name, 26)


def symbols_of(study: Study) -> dict[tuple[str, str], str]:
    """Each day's marker. With more days than shapes, all are circles."""
    days = list(dict.fromkeys(map(study.day_of, study.replicates)))
    return dict(zip(days, _MARKERS if len(days) <= len(_MARKERS) else "o" * len(days), strict=False))


def colours_of(study: Study) -> dict[str, str]:
    """Each condition's colour, which is the same in every figure."""
    own = {row["condition"]: COLOURS[place % len(COLOURS)] for place, row in enumerate(study.conditions)}
    return own | study.colours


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
    places = places + _CELLS_AT + np.random.default_rng(0).uniform(-0.17, 0.17, len(cells))
    colours = colours_of(study)
    alpha = float(np.clip(12 / np.sqrt(1 + shown.sum() / len(study.conditions)), 0.15, 0.5))
    for condition, rows in cells.groupby("condition", sort=False).indices.items():
        rows = rows[shown[rows]]
        ax.plot(
            places[rows],
            values.iloc[rows],
            ".",
            ms=2 + 3 * alpha,
            mew=0,
            alpha=alpha,
            color=colours.get(str(condition), GREY),
            zorder=1,
            rasterized=shown.sum() > _MOST_VECTOR_DOTS,
        )
    per_condition = pd.Series(shown).groupby(cells["condition"].to_numpy()).agg(["sum", "size"])
    return {
        str(condition): (int(drawn), int(count)) for condition, drawn, count in per_condition.itertuples()
    }


def _draw_repeats(study: Study, parameter: str, repeats: list[list[Row]], ax: Axes) -> None:
    """One that is too uncertain to quote is open."""
    symbols, colours = symbols_of(study), colours_of(study)
    shifts = dict(zip(symbols, np.linspace(-0.08, 0.08, len(symbols)) * (len(symbols) > 1), strict=True))
    by_day: dict[tuple[object, ...], list[tuple[float, float]]] = {}
    for place, rows in enumerate(repeats):
        for index, row in enumerate(rows):
            day = study.day_of(row)
            shift = 0.2 * ((index + 0.5) / len(rows) - 0.5) if "field" in row else shifts[day]
            point = (place + _REPEATS_AT + shift, row[parameter].value)
            colour = colours[row["condition"]]
            face, edge = (colour, "black") if row[parameter].resolved else ("white", colour)
            ax.plot(*point, symbols[day], ms=4.5, mec=edge, mew=0.6, color=face, zorder=4)
            by_day.setdefault((day, study.reference_of(row["condition"])), []).append(point)
    joined = any(row.method in ("paired", "blocked") for row in study.contrasts if row.parameter == parameter)
    for points in by_day.values() if joined else ():
        ax.plot(*np.transpose(points), color="#bbbbbb", lw=0.5, zorder=2)


def tested_means(study: Study, parameter: str) -> dict[str, tuple[float, float | None, float | None]]:
    """For each condition, its mean and the ends of its whisker, so that the drawn differences are the tested ones.

    A reference has its mean in the first of its tests. A condition without a test keeps its own mean.
    """
    means: dict[str, tuple[float, float | None, float | None]] = {
        row["condition"]: (value, None, None)
        for row in study.conditions
        if (value := study.value_of(row, parameter)) is not None
    }
    tests = [
        test
        for test in study.contrasts
        if test.parameter == parameter and test.is_tested and not test.from_limits
    ]
    for reference, own in grouped(tests, lambda test: test.reference).items():
        known = [test.mean_reference for test in own if test.mean_reference is not None]
        if not (known or reference in means):
            continue
        level = known[0] if known else means[reference][0]
        means[reference] = (level, None, None)
        for test in own:
            means[test.condition] = (
                _beside(level, test.value, test) or 0.0,
                _beside(level, test.low, test),
                _beside(level, test.high, test),
            )
    return means


def _beside(level: float, effect: float | None, test: Contrast) -> float | None:
    if effect is None:
        return None
    return level * effect if test.parameter in RATIOS else level + effect


def _draw_means(study: Study, parameter: str, ax: Axes, logarithmic: bool) -> None:
    means = tested_means(study, parameter)
    places = {row["condition"]: place for place, row in enumerate(study.conditions)}
    for condition, (mean, low, high) in means.items():
        x = places[condition] + _MEAN_AT
        ax.plot([x - 0.09, x + 0.09], [mean, mean], color="black", lw=1.6, solid_capstyle="butt", zorder=5)
        if low is not None and high is not None and (low > 0 or not logarithmic):
            ax.plot([x, x], [low, high], color="black", lw=0.8, zorder=5)
    for reference, conditions in grouped(means, study.reference_of).items():
        if reference in means and len(conditions) > 1:
            spanned = [places[condition] for condition in conditions]
            ax.plot(
                [min(spanned) - 0.45, max(spanned) + 0.45],
                [means[reference][0]] * 2,
                "--",
                color="black",
                lw=0.5,
                zorder=3,
            )


def _label_conditions(
    study: Study, parameter: str, repeats: list[list[Row]], counts: dict[str, tuple[int, int]], ax: Axes
) -> None:
    """Each name with its n below the axis, and its p against the reference above."""
    level = len(repeats) <= _MOST_LEVEL_NAMES
    size = SMALL * matplotlib.rcParams["font.size"]
    points = 72 * ax.get_position().width * ax.figure.bbox.width / ax.figure.dpi
    letters = max(int(points / len(repeats) / (_LETTER_WIDTH * size)), 4) if level else _LONGEST_UPRIGHT_LINE
    labels = []
    for place, (row, own) in enumerate(zip(study.conditions, repeats, strict=True)):
        lines = [f"n = {len(own)}{' fields' * ('field' in own[0])}" if own else "no value"]
        drawn, count = counts.get(row["condition"], (0, 0))
        if drawn and level:
            lines.append(f"{drawn:,} tracks" if drawn == count else f"{drawn:,} of {count:,} tracks")
        notes = "\n".join(textwrap.fill(line, letters) for line in lines)
        labels.append(
            f"{wrapped(row['condition'], letters)}\n{notes}"
            if level
            else f"{wrapped(row['condition'], letters)}, {notes}"
        )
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
                size=size,
                weight=weight,
                rotation=0 if level else 90,
            )
    ax.set_xticks(range(len(labels)), labels, rotation=0 if level else 90, size=size)
