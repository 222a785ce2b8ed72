"""The few warnings of a comparison that stand beside its answer, each in a line or two."""

from collections import Counter

from ..core.messages import Notice
from ..core.prose import listed
from ..core.triage import FOR_THE_RECORD, MOST_SHOWN
from .headline import IN_THE_HEADLINE
from .statistics import IN_THE_ANSWER
from .study import Study
from .thresholds import WIDESPREAD

# Faults of the tracking that are common in real movies, the gravest first.
_IN_SHORT = {
    "search_radius": "the tracker lost long steps, which lowers speeds. Use a larger search radius.",
    "smoothed_tracks": "the tracks seem smoothed, so S is too low. Export the raw positions.",
    "rotating_field": "the whole field turns, which raises D and P. Align the frames, and track again.",
    "confined": "the cells seem to meet walls, which lowers D and P. Give all conditions the same room.",
    "speed_changes": "the speed changes over time. Choose a steady part with --time-window.",
    "coarse_positions": "many steps are exactly zero, which raises S. Track with finer positions.",
    "false_links": "some links join different cells, which raises D and S. Track with a smaller search radius.",
    "linking_jumps": "some steps look like false links, which raise S. Try --split-jumps.",
    "immobile_objects": "some objects never move, which lowers the speed. If they are debris, use --remove-immobile.",
    "tracked_twice": "some cells seem to be tracked twice. Leave out one of each pair with --exclude-tracks.",
    "few_cells": "there are few cells, so they may not stand for their dish. Track 30 or more.",
    "long_gaps": "some tracks have very long gaps. Check their frame numbers.",
}
_NAMES = {
    "search_radius": "a small search radius",
    "rotating_field": "a turning field",
    "confined": "walls",
    "speed_changes": "a changing speed",
    "linking_jumps": "jumps",
    "tracked_twice": "doubled tracks",
}
# The headline says this itself.
_SAID_ALREADY = (*IN_THE_HEADLINE, "one_replicate")


def main_warnings(study: Study) -> list[Notice]:
    """All that can change the conclusion.

    A common fault of the tracking counts if it touches half of some condition's movies. Where those are too many to
    be read, the last warning names the rest.
    """
    is_fitted = any(contrast.is_tested for contrast in study.contrasts if contrast.parameter in IN_THE_ANSWER)
    harmless = {
        *_SAID_ALREADY,
        *_IN_SHORT,
        *FOR_THE_RECORD,
        *(["poor_fit"] * bool(study.contrasts and not is_fitted)),
    }
    harmless -= {"drift", "lost_at_border"} if study.method == "curve" else set()
    shown = [notice for notice in study.warnings if notice.code not in harmless]
    widespread = _widespread(study)
    faults = [
        in_short(notice, study)
        for code in _IN_SHORT
        for notice in study.warnings
        if notice.code == code in widespread
    ]
    room = max(MOST_SHOWN - len(shown), 1)
    if len(faults) <= room:
        return shown + faults
    names = listed([_NAMES.get(notice.code, notice.code.replace("_", " ")) for notice in faults[room - 1 :]])
    rest = Notice("tracking_faults", f"The numbers may also suffer from {names}. See “All warnings”.")
    return [*shown, *faults[: room - 1], rest]


def in_short(notice: Notice, study: Study) -> Notice:
    """A common fault of the movies without its example; any other warning as it is."""
    if notice.code not in _IN_SHORT:
        return notice
    movies = study.movie_rows()
    count = sum(notice.code in movie["warnings"].split() for movie in movies)
    where = "all movies" if count == len(movies) else f"{count} of {len(movies)} movies"
    return Notice(notice.code, f"In {where}, {_IN_SHORT[notice.code]}", notice.option)


def _widespread(study: Study) -> set[str]:
    movies = study.movie_rows()
    sizes = Counter(movie["condition"] for movie in movies)
    counts = Counter(
        (code, movie["condition"]) for movie in movies for code in set(movie["warnings"].split())
    )
    return {code for (code, condition), count in counts.items() if count >= WIDESPREAD * sizes[condition]}
