"""The warnings of a comparison."""

import numpy as np

from ..core.messages import Notice
from ..core.options import parse_ids
from ..core.prose import counted, grouped, listed
from ..quality.search_radius import percent
from ..results.analysis import Results
from .contrasts import LACKS_A_VALUE
from .design.movie import ANYWHERE
from .pairs import Pair
from .questions import MOST_NAMED, some
from .statistics import label_of
from .study import Study
from .thresholds import UNEQUAL_LOSS


def pair_warnings(pairs: list[Pair], matching: bool) -> list[Notice]:
    """Where a contrast may show how or where the cells were filmed, and not the condition."""
    notices = []
    if unlike := ", ".join(
        pair.condition
        for pair in pairs
        if any(stratum.unlike and not stratum.design for stratum in pair.strata)
    ):
        cause = "They cannot be made alike" if matching else "They were not made alike"
        message = (
            f"The movies of {unlike} and of the reference differ in their frame interval or track length. {cause}, so a "
            "difference in D, P or S may come from the filming alone. Film them alike, or with intervals that are "
            "multiples of one another, for at least 8 common frames."
        )
        notices.append(
            Notice("no_common_design", message) if matching else Notice("unmatched_designs", message, "match")
        )
    if apart := ", ".join(pair.condition for pair in pairs if not pair.shares_a_lab):
        message = (
            f"No lab filmed both {apart} and the reference, so condition and lab cannot be separated: a difference may "
            "be one between the labs. Let each lab film both conditions."
        )
        notices.append(Notice("lab_confounded", message))
    return notices


def study_warnings(study: Study) -> list[Notice]:
    """The warnings about the replicates, followed by those of the movies."""
    done = study.movies
    conditions = study.conditions
    replicates = study.replicates
    failed = study.failed
    present = [row["condition"] for row in conditions]
    lost = [name for name in dict.fromkeys(map(study.reference_of, present)) if name not in present]
    single = [row["condition"] for row in conditions if row["replicates"] == 1]
    poor = list(dict.fromkeys(row["condition"] for row in replicates if row["poor_fit"]))
    partial = [
        f"{label_of(contrast.parameter)} in {contrast.condition}"
        for contrast in study.contrasts
        if contrast.p is not None and LACKS_A_VALUE in contrast.note
    ]
    excluded = {text for _, results in done for text in results.provenance.options.get("exclude_tracks", ())}
    unknown = sorted(
        {text for movie, _ in done for text in parse_ids(movie.options.get(ANYWHERE))} - excluded
    )
    flagged = grouped(
        (notice for _, results in done for notice in results.warnings), lambda notice: notice.code
    )
    messages = {
        "failed_movies": failed
        and f"{counted(len(failed), 'movie')} could not be analyzed, and the answer does without: "
        + " ".join(failure["message"] for failure in failed),
        "no_reference": lost
        and f"No movie of the reference, {listed(lost)}, could be analyzed, so there are no contrasts with it.",
        "one_replicate": single
        and f"{', '.join(single)}: with one replicate, the intervals come from its fields or cells, and hold for these dishes only. Repeat the experiment on other days.",
        "mixed_dimensions": len({results.data.dimensions for _, results in done}) > 1
        and "2D and 3D movies are mixed, and D and speed sum over the dimensions. Set xy to yes for the 3D movies.",
        "replicates_left_out": partial
        and f"For {listed(partial)}, some replicates gave no value. They are often the extreme ones, so the result can be biased. The table of tests names them.",
        "unknown_track": unknown
        and f"No movie has a track {listed(unknown, 'or')}, so nothing was left out for it. Correct --exclude-tracks.",
        "unequal_lost_steps": _unequal_losses(study),
        "poor_fit": poor
        and f"The model fits {some(poor)} poorly, so D, P and S may be biased. The other measures need no model.",
    }
    notices = [Notice(code, message) for code, message in messages.items() if isinstance(message, str)]
    return notices + [
        Notice(
            code, f"In {len(names)} of {len(done)} movies, for example: {names[0].message}", names[0].option
        )
        for code, names in flagged.items()
        if code not in ("poor_fit", "no_positions")
    ]


def _unequal_losses(study: Study) -> str | None:
    """Where the search radius takes more from one condition than from the reference, or less."""
    shares = {
        condition: np.mean([_lost_shares(results) for _, results in movies], axis=0)
        for condition, movies in grouped(study.movies, lambda movie: movie[0].condition).items()
    }
    references = {name: study.reference_of(name) for name in shares if study.reference_of(name) in shares}
    unlike = [
        name for name, other in references.items() if abs(shares[name][1] - shares[other][1]) >= UNEQUAL_LOSS
    ]
    if not unlike:
        return None
    losses = [
        f"{percent(shares[name][0])} in {name}"
        for name in dict.fromkeys([*unlike[:MOST_NAMED], *map(references.get, unlike[:MOST_NAMED])])
        if name
    ]
    return (
        f"The tracker's search radius cut off unequal shares of the steps: about {listed(losses)}. The lost steps are "
        "the fastest, so a condition that loses more looks slower than it is, and a difference can be hidden or faked. "
        'Track all movies again with a larger "Linking max distance" (TrackMate) or search_range (trackpy).'
    )


def _lost_shares(results: Results) -> tuple[float, float]:
    """Of the steps, and of their squares."""
    wall = results.data.search_radius
    return (wall.share_of_steps, wall.share_of_squares) if wall else (0.0, 0.0)
