"""The figures of a dose response, a screen, a comparison in natural units, and published numbers."""

import textwrap
from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes

from ..core.estimate import duration
from ..core.prose import grouped
from ..core.quantities import RATIOS
from ..studies.beside.natural import NATURAL_CURVES
from ..studies.design.factors import series_name
from ..studies.design.published import Published
from ..studies.result import Study
from .effects import forest, marked_p
from .natural import has_master_curves, plot_master
from .style import BLUE, COLOURS, GREY, ORANGE, finish, literal, wrapped
from .superplot import axis_title, colours_of

_MOST_NAMED_IN_A_RANKING = 60
_NATURAL_LABELS = {
    "msd": ("Time lag / P", "MSD / natural length²"),
    "psi": ("Time lag / P", "ψ · P² / natural length²"),
    "speed": ("Step / P", "Mean speed · P / natural length"),
}


def _by_day(study: Study, parameter: str, places: Mapping[str, float]) -> list[np.ndarray]:
    """For each day, the place and the value of its replicates of these conditions."""
    rows = [
        row
        for row in study.replicates
        if row["condition"] in places and study.value_of(row, parameter) is not None
    ]
    return [
        np.array(sorted((places[row["condition"]], row[parameter].value) for row in own))
        for own in grouped(rows, study.day_of).values()
    ]


def draw_dose_response(study: Study, parameter: str, ax: Axes) -> None:
    """Replicates as dots, and each series' means with their intervals. A dilution series is drawn in equal steps."""
    factors = study.factors
    assert factors is not None
    doses = sorted({dose for series in factors.series for dose in series.doses})
    by_rank = any(series.by_rank for series in factors.series)
    place = dict(zip(doses, range(len(doses)) if by_rank else doses, strict=True))
    nudge = 0.025 * (place[doses[-1]] - place[doses[0]])
    means = {row["condition"]: row[parameter] for row in study.conditions}
    trends = {trend.condition: trend for trend in study.trends if trend.parameter == parameter}
    for index, series in enumerate(factors.series):
        colour = study.colours.get(series.conditions[-1], COLOURS[index % len(COLOURS)])
        shift = 2 * nudge * (index - (len(factors.series) - 1) / 2)
        trend = trends[series.conditions[-1]]
        places = np.array([place[dose] + shift for dose in series.doses])
        for points in _by_day(study, parameter, dict(zip(series.conditions, places - nudge, strict=True))):
            ax.plot(*points.T, "o-", ms=3, mew=0, lw=0.4, alpha=0.45, color=colour)
        line = []
        for x, mean in zip(places, trend.means or map(means.get, series.conditions), strict=True):
            if mean and mean.resolved:
                line.append((x, mean.value))
                ax.plot(
                    [x, x], np.array([mean.low or mean.value, mean.high or mean.value]), color=colour, lw=0.9
                )
        verdict = f"trend {marked_p(trend, study)}" if trend.is_tested else "not tested"
        label = ": ".join(filter(None, (series_name(series.name, series.level), verdict)))
        ax.plot(*np.array(line).reshape(-1, 2).T, "s-", ms=3.5, lw=1, color=colour, label=literal(label))
    ax.set_xticks(list(place.values()), [f"{dose:g}" for dose in doses])
    title = "Dose" if factors.dose == "condition" else factors.dose
    finish(
        ax,
        None,
        xlabel=literal(title + f" ({factors.dose_unit})" * bool(factors.dose_unit)),
        ylabel=axis_title(study, parameter),
        yscale="log" if parameter in RATIOS and parameter != "mean_speed" else "linear",
    )
    ax.legend(frameon=False, fontsize="small", loc="lower center", bbox_to_anchor=(0.5, 1))


def draw_ranking(study: Study, parameter: str, ax: Axes) -> None:
    """A forest plot from the highest effect to the lowest. Of very many conditions, only those that differ are named."""
    tests = [test for test in study.contrasts if test.parameter == parameter and test.is_tested]
    tests.sort(key=lambda test: -(test.value or 0))
    forest(study, parameter, tests, [""] * len(tests), ax)
    differing = {study.test_of(finding) for finding in study.findings if finding.differs or finding.artefact}
    named = [
        place
        for place, test in enumerate(tests)
        if test in differing or len(tests) <= _MOST_NAMED_IN_A_RANKING
    ]
    named = named[:: 1 + len(named) // (_MOST_NAMED_IN_A_RANKING + 1)]
    labels = [literal(textwrap.shorten(tests[place].condition, 24, placeholder="…")) for place in named]
    ax.set_yticks(named, labels, size="small")


def draw_collapsed(study: Study, curve: str, ax: Axes) -> None:
    """A line for each condition's movies that were filmed alike. The MSD is the master plot."""
    if curve == "msd" and has_master_curves(study):
        plot_master(study, ax)
        return
    table = study.pictures[NATURAL_CURVES]
    table = table[(table["curve"] == curve) & ((table["value"] > 0) | (curve == "psi"))]
    for row in study.conditions:
        own = table[table["condition"] == row["condition"]]
        for number, (_, line) in enumerate(own.groupby(["lab", "frame_interval"], dropna=False)):
            label = literal(row["condition"]) if curve == "msd" and not number else None
            ax.plot(
                line["tau"],
                line["value"],
                ".-",
                lw=0.9,
                color=colours_of(study)[row["condition"]],
                label=label,
            )
    xlabel, ylabel = _NATURAL_LABELS[curve]
    finish(ax, xscale="log", yscale="linear" if curve == "psi" else "log", xlabel=xlabel, ylabel=ylabel)


def draw_published(study: Study, rows: Sequence[Published], ax: Axes) -> None:
    """One published number as a line, and our matching estimates as dots: open where the two are not comparable."""
    number = rows[0]
    ax.axhline(number.value, color=ORANGE, ls="--", lw=1, label=wrapped(number.source, 30))
    for place, row in enumerate(rows):
        ours = row.ours
        if ours.resolved:
            ax.plot(
                [place] * 2, np.array([ours.low or ours.value, ours.high or ours.value]), color=BLUE, lw=0.9
            )
            ax.plot(place, ours.value or 0, "o", ms=4.5, color=BLUE, mfc=BLUE if row.comparable else "white")
        else:
            ax.text(place, 0.05, "no value", transform=ax.get_xaxis_transform(), ha="center", color=GREY)
    ax.set_xticks(
        range(len(rows)), [wrapped(row.condition, 14) for row in rows], rotation=90 * (len(rows) > 3)
    )
    name = "mean_speed" if number.parameter == "speed" else number.parameter
    kind = (
        f"every {duration(number.frame_interval, 'min')}"
        if name == "mean_speed" and number.frame_interval
        else number.convention
    )
    ax.margins(y=0.15)
    finish(
        ax,
        None,
        xlim=(-0.6, len(rows) - 0.4),
        ylim=(0, None),
        ylabel=axis_title(study, name) + f"\n{kind}" * bool(kind),
    )
    ax.legend(frameon=False, fontsize="small", loc="lower center", bbox_to_anchor=(0.5, 1))
