"""The figures of a comparison, each as files. None has an empty panel."""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from string import ascii_lowercase
from typing import Any, cast

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.projections.polar import PolarAxes

from ..core.prose import listed
from ..core.quantities import DRIFT, OF_THE_CURVE, OF_THE_NAMED_MOTION
from ..plots.assays import draw_velocity_by_distance, geometry_figure, plot_speed_over_time
from ..plots.conditions import (
    draw_drifts,
    draw_mean_curve,
    draw_rose,
    draw_tracks,
    draw_turning_angles,
    has_key_beside,
    petals,
    plot_overlay,
)
from ..plots.designs import draw_collapsed, draw_dose_response, draw_published, draw_ranking
from ..plots.effects import ESTABLISHED, EXPLAINED, SIMILAR, WITH_CAVEATS, forest, plot_contrasts
from ..plots.natural import has_master_curves, has_natural_units, plot_master
from ..plots.style import PAGE_WIDTH, PRINT_STYLE, axes, figure_files, footnote, letter, new_figure
from ..plots.superplot import replicate_key, superplot
from ..studies.beside.natural import NATURAL_CURVES
from ..studies.design.published import by_number
from ..studies.display import for_sentences
from ..studies.findings import QUESTIONS, Finding
from ..studies.result import Study, main_measures
from .text.caveats import name_of_artefact, names_of_caveats
from .text.phrases import asked

_COLUMNS = 3
# The conditions whose drifts one panel can show, with its key above it.
_MOST_DRIFTS = 4
_COLUMN_WIDTH = 3.5
_MOST_SMALL_PANELS = 24
_INCHES_PER_CONDITION = 0.14
_WIDEST = 40
_PAGE_HEIGHT = 9


def _has_value(study: Study, name: str) -> bool:
    return any(name in row and row[name].resolved for row in (*study.conditions, *study.replicates))


def _deciding(findings: Iterable[Finding]) -> list[str]:
    return list(dict.fromkeys(finding.parameter for finding in findings))


def summary_panels(study: Study) -> list[str]:
    """The measures of speed, persistence and direction, and whatever else differs. D, P and S fill in without the measures."""
    told = [*asked(study, "contrast"), *asked(study, "level")]
    differing = _deciding(finding for finding in told if finding.differs)
    names = dict.fromkeys([*(main_measures(study) or ["D", "P", "S"]), *differing])
    return [name for name in names if _has_value(study, name)]


def shows_each_drift(study: Study) -> bool:
    """Whether the panel of the drift has room for every replicate, and not only for the differences."""
    return len(study.conditions) <= _MOST_DRIFTS


def _other_panels(study: Study) -> list[str]:
    return [name for name in (*OF_THE_NAMED_MOTION, "msd", "straightness") if _has_value(study, name)]


def _contrasted(study: Study) -> list[str]:
    return _deciding(finding for finding in asked(study, "contrast") if finding.answer != "untested")


def _responding(study: Study) -> list[str]:
    """The three main measures, and the model's parameters of whose trend something is claimed."""
    trends = (
        finding
        for finding in asked(study, "trend")
        if not QUESTIONS[finding.topic].needs_the_model or finding.answer not in ("open", "untested")
    )
    return [name for name in _deciding(trends) if _has_value(study, name)]


def _ranked(study: Study) -> list[str]:
    return [name for name in main_measures(study) if name in _contrasted(study)]


def _with_key(figure: Figure, study: Study, kind: str, names: Sequence[str]) -> Figure:
    """The figure with a footnote that explains its marks, so that it can stand alone."""
    if key := key_of_the_marks(study, kind, names):
        footnote(figure, key)
    return figure


def key_of_the_marks(study: Study, kind: str, names: Sequence[str]) -> str:
    """What the signs beside the p-values of these quantities mean; empty without any."""
    findings = [finding for finding in study.findings if finding.kind == kind and finding.parameter in names]
    artefacts = list(dict.fromkeys(name_of_artefact(finding) for finding in findings if finding.artefact))
    caveats = names_of_caveats(findings)
    entries = [
        f"{ESTABLISHED} Established." * any(finding.differs for finding in findings),
        f"{SIMILAR} Similar: no effect that matters."
        * any(finding.answer == "similar" for finding in findings),
        f"{EXPLAINED} Not established, since {listed(artefacts, 'or')} alone would look like this."
        * bool(artefacts),
        f"{WITH_CAVEATS} {'With one or more of these caveats' if caveats[1:] else 'With a caveat'}: {'; '.join(caveats)}."
        * bool(caveats),
    ]
    return " ".join(filter(None, entries))


def _drawn_conditions(study: Study) -> list[str]:
    return (
        list(dict.fromkeys(study.pictures["drawn_tracks"]["condition"]))
        if "drawn_tracks" in study.pictures
        else []
    )


def figure_names(study: Study) -> list[str]:
    """The figures that this study allows."""
    curves = set(study.pictures["mean_curves"]["curve"]) if "mean_curves" in study.pictures else set()
    directed = study.measures and (
        _has_value(study, "forward_migration_index")
        or any(finding.answer == "different" for finding in asked(study, "contrast"))
    )
    has_units = study.natural_units is None
    possible = {
        "dose_response": _responding(study),
        "ranking": study.is_screen and _ranked(study),
        "master": has_master_curves(study),
        "collapsed_curves": not has_units and NATURAL_CURVES in study.pictures,
        "published": any(row.ours.resolved for row in study.published)
        and len(study.conditions) <= _MOST_SMALL_PANELS,
        "summary": summary_panels(study),
        "superplots": has_units and _other_panels(study),
        "tracks": 0 < len(_drawn_conditions(study)) <= _MOST_SMALL_PANELS,
        "contrasts": _contrasted(study),
        "labs": study.lab_contrasts and _contrasted(study),
        "rose": directed and 0 < len(petals(study)) <= _MOST_SMALL_PANELS,
        "mean_msd": "msd" in curves,
        "direction_autocorrelation": "direction_autocorrelation" in curves,
        "mean_psi": "mean_psi" in study.pictures,
        "turning_angles": "turning_angles" in study.pictures,
        "geometry": study.geometry and "tracks_in_the_field" in study.pictures,
        "velocity_by_distance": "velocity_by_distance" in study.pictures,
        "speed_over_time": "speed_over_time" in study.pictures
        and (study.geometry or any(notice.code == "speed_changes" for notice in study.warnings)),
        "natural_units": any(has_natural_units(results) for _, results in study.movies),
        "msd": has_units and study.movies,
        "psi": has_units and any(len(results.tables["psi"]) for _, results in study.movies),
    }
    return [name for name, can in possible.items() if can]


def comparison_figure(study: Study, name: str) -> dict[str, bytes]:
    """One figure as PNG and SVG. Those for a paper have a journal's size and resolution."""
    study = for_sentences(study)
    if name in ("natural_units", "msd", "psi"):
        figure = new_figure()
        plot_overlay(study, name, figure.subplots())
        return figure_files(name, figure)
    with matplotlib.rc_context(PRINT_STYLE):
        figure = _FOR_A_PAPER[name](study)
        return figure_files(name, figure, 300 if figure.get_figwidth() <= 1.001 * PAGE_WIDTH else 150)


def _grid(
    count: int, columns: int, width: float, height: float, polar: bool = False
) -> tuple[Figure, list[Axes]]:
    """So many panels of this size, in rows of at most ``columns``."""
    columns = min(columns, count)
    rows = math.ceil(count / columns)
    figure = new_figure(width * columns, height * rows)
    panels = [figure.add_subplot(rows, columns, place + 1, polar=polar) for place in range(count)]
    return figure, panels if polar else list(map(axes, panels))


def _superplots(study: Study, names: Sequence[str], cells_of_the_model: bool) -> Figure:
    """The fits of single cells exist only for some cells, so a figure may leave them all out."""
    conditions = len(study.conditions)
    columns = min(
        _COLUMNS if conditions <= 2 and len(names) != 4 else 2 if conditions <= 12 else 1, len(names)
    )
    width = max(PAGE_WIDTH / columns, min(_INCHES_PER_CONDITION * conditions, _WIDEST))
    longest_name = max(len(row["condition"]) for row in study.conditions)
    height = 2.45 + min(longest_name, 60) / (20 if conditions > 4 else 60)
    figure, panels = _grid(len(names), columns, width, height)
    for place, (name, ax) in enumerate(zip(names, panels, strict=True)):
        letter(ax, place)
        if name == DRIFT and not shows_each_drift(study):
            plot_contrasts(study, name, ax)
        elif name == DRIFT:
            draw_drifts(study, ax)
        else:
            superplot(study, name, ax, with_cells=cells_of_the_model or name not in OF_THE_CURVE)
    if handles := replicate_key(study):
        letters = max(len(str(handle.get_label())) for handle in handles) + 6
        per_row = max(int(14 * figure.get_figwidth() / letters), 1)
        figure.legend(
            handles=handles,
            title="Replicate",
            loc="upper center",
            ncols=per_row,
            frameon=False,
            fontsize="small",
            title_fontsize="small",
            columnspacing=1,
            handletextpad=0.1,
            borderaxespad=0,
        )
    return _with_key(figure, study, "contrast", names)


def _tracks(study: Study) -> Figure:
    conditions = _drawn_conditions(study)
    figure, panels = _grid(len(conditions), _COLUMNS, PAGE_WIDTH / _COLUMNS, 2.6)
    for condition, ax in zip(conditions, panels, strict=True):
        draw_tracks(study, condition, ax)
    return figure


def _roses(study: Study) -> Figure:
    counts = petals(study)
    figure, panels = _grid(len(counts), _COLUMNS, PAGE_WIDTH / _COLUMNS, 3.2, polar=True)
    for condition, ax in zip(counts, panels, strict=True):
        draw_rose(study, condition, counts, cast(PolarAxes, ax))
    return figure


def _forests(study: Study, by_lab: bool) -> Figure:
    names = _contrasted(study)
    rows = sum(
        row.parameter == names[0] for row in (*study.contrasts, *(study.lab_contrasts if by_lab else ()))
    )
    figure, panels = _grid(len(names), _COLUMNS, PAGE_WIDTH / _COLUMNS, min(0.8 + 0.26 * rows, _WIDEST / 2))
    order = [row["condition"] for row in study.conditions]
    for place, (name, ax) in enumerate(zip(names, panels, strict=True)):
        if by_lab:
            own = [row for row in (*study.lab_contrasts, *study.contrasts) if row.parameter == name]
            own.sort(key=lambda row: order.index(row.condition))
            forest(
                study,
                name,
                own,
                [f"{row.condition}, {f'lab {row.lab}' if row.lab else 'all labs'}" for row in own],
                ax,
            )
        else:
            plot_contrasts(study, name, ax)
        ax.tick_params(labelleft=place % _COLUMNS == 0)
    return _with_key(figure, study, "contrast", names)


def _panels(
    draw: Callable[[Study, Any, Axes], None],
    study: Study,
    items: Sequence[Any],
    height: float,
    columns: int = _COLUMNS,
) -> Figure:
    """A lettered panel for each item."""
    figure, panels = _grid(len(items), columns, PAGE_WIDTH / columns, height)
    for place, (item, ax) in enumerate(zip(items, panels, strict=True)):
        draw(study, item, ax)
        letter(ax, place % len(ascii_lowercase))
    return figure


def _dose_response(study: Study) -> Figure:
    series = len(study.factors.series) if study.factors else 1
    names = _responding(study)
    return _with_key(_panels(draw_dose_response, study, names, 2.4 + 0.14 * series), study, "trend", names)


def _ranking(study: Study) -> Figure:
    names = _ranked(study)
    figure = _panels(draw_ranking, study, names, min(1 + 0.125 * len(study.conditions), _PAGE_HEIGHT))
    return _with_key(figure, study, "contrast", names)


def _published(study: Study) -> Figure:
    return _panels(
        draw_published,
        study,
        [rows for rows in by_number(study.published) if any(row.ours.resolved for row in rows)],
        2.6,
    )


def _master(study: Study) -> Figure:
    figure, (ax,) = _grid(1, 1, _COLUMN_WIDTH, _COLUMN_WIDTH)
    plot_master(study, ax)
    return figure


def _one_panel(draw: Callable[..., object], study: Study, **options: str) -> Figure:
    figure, (ax,) = _grid(1, 1, *((PAGE_WIDTH, 3.4) if has_key_beside(study) else (_COLUMN_WIDTH, 2.6)))
    draw(study, ax=ax, **options)
    return figure


_FOR_A_PAPER: dict[str, Callable[[Study], Figure]] = {
    "summary": lambda study: _superplots(study, summary_panels(study), cells_of_the_model=False),
    "superplots": lambda study: _superplots(study, _other_panels(study), cells_of_the_model=True),
    "dose_response": _dose_response,
    "ranking": _ranking,
    "master": _master,
    "collapsed_curves": lambda study: _panels(draw_collapsed, study, ["msd", "psi", "speed"], 3.2, columns=2),
    "published": _published,
    "tracks": _tracks,
    "rose": _roses,
    "contrasts": partial(_forests, by_lab=False),
    "labs": partial(_forests, by_lab=True),
    "mean_msd": partial(_one_panel, draw_mean_curve, curve="msd"),
    "direction_autocorrelation": partial(_one_panel, draw_mean_curve, curve="direction_autocorrelation"),
    "mean_psi": partial(_one_panel, draw_mean_curve, curve="psi"),
    "turning_angles": partial(_one_panel, draw_turning_angles),
    "geometry": geometry_figure,
    "velocity_by_distance": partial(_one_panel, draw_velocity_by_distance),
    "speed_over_time": partial(_one_panel, plot_speed_over_time),
}
