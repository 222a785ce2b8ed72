"""The warnings of a comparison, each with the conditions that it bears on."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ..assays.warnings import sheets_met
from ..core.messages import Notice, StudyNotice
from ..core.options import parse_ids
from ..core.prose import MOST_NAMED, counted, grouped, listed, some
from ..core.quantities import label_of
from ..core.warning_kinds import kind_of
from ..fitting.thresholds import LARGE_MISS
from ..quality.search_radius import percent
from ..results.analysis import Results
from .beside.natural import NaturalScale
from .design.movie import ANYWHERE
from .replicates.common_design import Pair
from .result import Study

# In shares of the squared steps. It shifts a ratio of D by as much, which is about the scatter between good dishes.
_UNEQUAL_LOSS = 0.05
# A fault in less than this share of a condition's movies is outweighed by the others, and shows as their scatter.
_WIDESPREAD = 0.5
# The study has warnings of its own about these.
_NOT_FROM_THE_MOVIES = ("poor_fit", "no_positions", "sheets_met")


def with_warnings(study: Study, earlier: Sequence[Notice]) -> Study:
    """The study with the ``earlier`` warnings, then those about its replicates, and then those of its movies."""
    notices = [*earlier, *_of_the_replicates(study), *_of_the_movies(study)]
    if study.natural_units:
        notices = [notice for notice in notices if not kind_of(notice.code).is_about_units]
    return replace(study, warnings=[placed(notice, study) for notice in notices])


def second_motions(scales: Sequence[NaturalScale]) -> list[Notice]:
    """Where a condition's S is no diffusion, so that an equal S is not the same motion."""
    names = [scale.condition for scale in scales if "second_time_scale" in scale.transients]
    message = (
        f"In {some(names)}, S is a second, faster motion and not diffusion. At short times these cells run straight, "
        "so they leave the curve of the AOUP even where their S is the same."
    )
    return [StudyNotice("second_motion", message, conditions=tuple(names))] if names else []


def placed(notice: Notice, study: Study) -> StudyNotice:
    """The warning with its conditions. Where neither it nor the study's tables name any, it bears on all."""
    if isinstance(notice, StudyNotice):
        return notice
    return StudyNotice(**vars(notice), conditions=tuple(_conditions_with(notice.code, study)))


def _conditions_with(code: str, study: Study) -> list[str]:
    if code in _FROM_THE_TABLES:
        return list(dict.fromkeys(_FROM_THE_TABLES[code](study)))
    movies = study.movie_rows()
    sizes = Counter(movie["condition"] for movie in movies)
    flagged = Counter(movie["condition"] for movie in movies if code in movie["warnings"].split())
    least = _WIDESPREAD if kind_of(code).in_short else 0
    return (
        [name for name, count in flagged.items() if count >= least * sizes[name]] if flagged else list(sizes)
    )


def _without_a_lab_in_common(study: Study) -> list[str]:
    labs = {
        condition: {row["lab"] for row in rows}
        for condition, rows in grouped(study.replicates, lambda row: row["condition"]).items()
    }
    return [test.condition for test in study.contrasts if not labs[test.condition] & labs[test.reference]]


_FROM_THE_TABLES: dict[str, Callable[[Study], list[str]]] = {
    "lab_confounded": _without_a_lab_in_common,
    "failed_movies": lambda study: [failure["condition"] for failure in study.failed],
    "one_replicate": lambda study: [row["condition"] for row in study.conditions if row["replicates"] == 1],
    "poor_fit": lambda study: [row["condition"] for row in study.replicates if row["poor_fit"]],
    "replicates_left_out": lambda study: [test.condition for test in study.contrasts if test.left_out],
}


def pair_warnings(pairs: list[Pair], matching: bool) -> list[Notice]:
    """Where a contrast may show how or where the cells were filmed, and not the condition."""
    notices: list[Notice] = []
    if unlike := tuple(
        pair.condition
        for pair in pairs
        if any(stratum.unlike and not stratum.design for stratum in pair.strata)
    ):
        cause = "They cannot be made alike" if matching else "They were not made alike"
        message = (
            f"The movies of {', '.join(unlike)} and of the reference differ in their frame interval or track length. "
            f"{cause}, so a difference in D, P or S may come from the filming alone. Film them alike, or with intervals "
            "that are multiples of one another, for at least 8 common frames."
        )
        code, option = ("no_common_design", None) if matching else ("unmatched_designs", "match")
        notices.append(StudyNotice(code, message, option, conditions=unlike))
    if apart := ", ".join(pair.condition for pair in pairs if not pair.shares_a_lab):
        message = (
            f"No lab filmed both {apart} and the reference, so condition and lab cannot be separated: a difference may "
            "be one between the labs. Let each lab film both conditions."
        )
        notices.append(Notice("lab_confounded", message))
    return notices


def _of_the_replicates(study: Study) -> list[Notice]:
    notices = []
    if study.failed:
        causes = " ".join(failure["message"] for failure in study.failed)
        message = f"{counted(len(study.failed), 'movie')} could not be analyzed, and the answer does without: {causes}"
        notices.append(Notice("failed_movies", message))
    present = [row["condition"] for row in study.conditions]
    if lost := [name for name in dict.fromkeys(map(study.reference_of, present)) if name not in present]:
        message = f"No movie of the reference, {listed(lost)}, could be analyzed, so there are no contrasts with it."
        notices.append(Notice("no_reference", message))
    if single := _conditions_with("one_replicate", study):
        message = (
            f"{', '.join(single)}: with one replicate, the intervals come from its fields or cells, and hold for these "
            "dishes only. Repeat the experiment on other days."
        )
        notices.append(Notice("one_replicate", message))
    if len({results.data.dimensions for _, results in study.movies}) > 1:
        message = "2D and 3D movies are mixed, and D and speed sum over the dimensions. Set xy to yes for the 3D movies."
        notices.append(Notice("mixed_dimensions", message))
    notices += [*_replicates_left_out(study), *_unknown_tracks(study), *_unequal_losses(study)]
    if closed := sheets_met(study.geometry, study.units):
        notices.append(Notice("sheets_met", closed, "time_window"))
    return [*notices, *_gaps_in_the_design(study), *_poor_fits(study)]


def _gaps_in_the_design(study: Study) -> list[Notice]:
    """The combinations that nobody filmed, and the doses that are too few for a trend."""
    factors = study.factors
    if factors is None:
        return []
    levels = grouped(factors.groups, lambda group: group.level)
    treatments = dict.fromkeys(group.treatment for group in factors.groups)
    absent = [
        f"{treatment} in {level}"
        for level, groups in levels.items()
        for treatment in treatments
        if treatment not in [group.treatment for group in groups]
    ]
    in_a_series = {condition for series in factors.series for condition in series.conditions}
    alone = [
        group.condition for group in factors.groups if group.condition not in {*in_a_series, group.reference}
    ]
    messages = {
        "missing_combination": f"There is no movie of {some(absent, 'or')}." * bool(absent),
        "short_series": f"No trend is tested for {some(alone)}, since that takes three doses."
        * bool(alone and factors.series),
    }
    return [Notice(code, message) for code, message in messages.items() if message]


def _poor_fits(study: Study) -> list[Notice]:
    """How far the model misses, in how many replicates, and what may still be quoted. Only a large miss is a caveat."""
    poor = [row for row in study.replicates if row["misfit"]]
    if not poor:
        return []
    large = grouped((row for row in poor if row["misfit"] >= LARGE_MISS), lambda row: row["condition"])
    count = f"{sum(map(len, large.values())) or len(poor)} of {counted(len(study.replicates), 'replicate')}"
    worst = f"{max(row['misfit'] for row in poor):.0%}"
    if not large:
        message = f"The fit is up to {worst} off in {count}. That is small, so D, P and S may be quoted."
        return [StudyNotice("poor_fit", message)]
    sizes = Counter(row["condition"] for row in study.replicates)
    widespread = [name for name, rows in large.items() if len(rows) >= _WIDESPREAD * sizes[name]]
    if widespread:
        message = f"The fit is up to {worst} off in {count}: D, P and S of {some(widespread)} are rough."
    else:
        message = (
            f"The fit is up to {worst} off in {count}. Most dishes fit, so D, P and S may be quoted, but look at the "
            f"tracks of {some(list(large))}."
        )
    return [StudyNotice("poor_fit", message, conditions=tuple(widespread))]


def _of_the_movies(study: Study) -> list[Notice]:
    notices = (notice for _, results in study.movies for notice in results.warnings)
    return [
        Notice(
            code,
            f"In {len(alike)} of {len(study.movies)} movies, for example: {alike[0].message}",
            alike[0].option,
        )
        for code, alike in grouped(notices, lambda notice: notice.code).items()
        if code not in _NOT_FROM_THE_MOVIES
    ]


def _replicates_left_out(study: Study) -> list[Notice]:
    partial = grouped((test for test in study.contrasts if test.left_out), lambda test: test.parameter)
    by_conditions = grouped(partial, lambda name: tuple(test.condition for test in partial[name]))
    if not partial:
        return []
    where = ", and for ".join(
        f"{listed([label_of(name) for name in names])} in {some(conditions)}"
        for conditions, names in by_conditions.items()
    )
    message = (
        f"For {where}, some replicates gave no value. They are often the extreme ones, so the result can be biased. "
        "The table of tests names them."
    )
    return [Notice("replicates_left_out", message)]


def _unknown_tracks(study: Study) -> list[Notice]:
    asked = {text for movie, _ in study.movies for text in parse_ids(movie.options.get(ANYWHERE))}
    excluded = {
        text for _, results in study.movies for text in results.provenance.options.get("exclude_tracks", ())
    }
    unknown = listed(sorted(asked - excluded), "or")
    message = f"No movie has a track {unknown}, so nothing was left out for it. Correct --exclude-tracks."
    return [Notice("unknown_track", message)] if unknown else []


def _unequal_losses(study: Study) -> list[Notice]:
    """Where the search radius takes more from one condition than from the reference, or less."""
    shares = {
        condition: np.mean([_lost_shares(results) for _, results in movies], axis=0)
        for condition, movies in grouped(study.movies, lambda movie: movie[0].condition).items()
    }
    references = {name: study.reference_of(name) for name in shares if study.reference_of(name) in shares}
    unlike = tuple(
        name for name, other in references.items() if abs(shares[name][1] - shares[other][1]) >= _UNEQUAL_LOSS
    )
    if not unlike:
        return []
    named = dict.fromkeys([*unlike[:MOST_NAMED], *(references[name] for name in unlike[:MOST_NAMED])])
    losses = listed([f"{percent(shares[name][0])} in {name}" for name in named])
    message = (
        f"The tracker's search radius cut off unequal shares of the steps: about {losses}. The lost steps are "
        "the fastest, so a condition that loses more looks slower than it is, and a difference can be hidden or faked. "
        'Track all movies again with a larger "Linking max distance" (TrackMate) or search_range (trackpy).'
    )
    return [StudyNotice("unequal_lost_steps", message, conditions=unlike)]


def _lost_shares(results: Results) -> tuple[float, float]:
    """Of the steps, and of their squares."""
    wall = results.data.search_radius
    return (wall.share_of_steps, wall.share_of_squares) if wall else (0.0, 0.0)
