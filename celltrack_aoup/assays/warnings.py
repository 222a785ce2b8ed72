"""What the cells' places say about an assay. Each check returns its finding, or None."""

import math
from collections.abc import Sequence

import numpy as np

from ..core.cue import Cue
from ..core.estimate import duration, number
from ..core.messages import NOTICEABLE
from ..core.prose import MOST_NAMED, counted, listed
from ..core.significance import ALARM_LEVEL, Mean, weighted_mean
from ..core.tracks import Tracks, Units, movie_rows
from .geometry import other_than_given
from .neighbours import TOO_FEW_PATCHES, has_too_few_patches
from .wording import place_in_words

# A wound at any angle lies within 15° of one of these.
_AXES = np.radians(np.arange(0, 180, 30))
# The scatter between fewer cells or patches is no guide to chance.
_FEWEST_UNITS = 8


def converging(tracks: Tracks) -> str | None:
    if tracks.cues:
        return None
    ways = {
        name: way
        for name, (rows, _) in zip(tracks.movies, movie_rows(tracks), strict=True)
        if (way := _divergence(tracks, rows, ALARM_LEVEL / len(tracks.movies)))
    }
    if not ways:
        return None
    if sum(ways.values()) > 0:
        finding = "the cells move apart, as from a spheroid or a colony"
        remedy = "If they leave a centre, add --direction outward."
    else:
        finding = "the cells move towards each other"
        remedy = "For a scratch, add --direction wound. If they seek one point, add --direction inward."
    return (
        f"{_named(list(ways))}: {finding}. That passes for persistence, so D and P come out too high, and "
        f"the directed motion itself is missed. {remedy}"
    )


def _divergence(tracks: Tracks, rows: slice, level: float) -> int:
    """1 where the cells' velocity grows with their position, -1 where it falls, and 0 where neither is clear.

    Cells that leave the field bias a regression on the first position inwards, and free spreading biases one on the
    track's midpoint outwards. So both must agree, and explain a noticeable share of the net motion.
    """
    chosen = rows.start + np.flatnonzero(tracks.spans[rows])
    unit, frames = tracks.independent[chosen], tracks.spans[chosen].astype(float)
    if len(np.unique(unit)) < _FEWEST_UNITS:
        return 0
    first = tracks.position[tracks.offsets[chosen]]
    net = tracks.position[tracks.offsets[chosen + 1] - 1] - first
    velocity = net / frames[:, None] - net.sum(axis=0) / frames.sum()
    places = [place - np.average(place, axis=0, weights=frames) for place in (first, first + net / 2)]
    views = [np.eye(tracks.dimensions)]
    views += [np.array([[np.cos(angle), np.sin(angle), 0]])[:, : tracks.dimensions].T for angle in _AXES]
    for view in views:
        slopes = [_slope(place @ view, velocity @ view, frames, unit) for place in places]
        signs = {int(np.sign(slope.value[0])) if slope and slope.p < level else 0 for slope in slopes}
        if signs in ({1}, {-1}):
            rate = min(slope.length for slope in slopes if slope)
            explained = np.sum((rate * (places[1] @ view) * frames[:, None]) ** 2)
            if explained >= NOTICEABLE * np.sum(net**2):
                return signs.pop()
    return 0


def _slope(place: np.ndarray, velocity: np.ndarray, frames: np.ndarray, unit: np.ndarray) -> Mean | None:
    """That of weighted least squares through the origin, which is a weighted mean of each track's own slope."""
    leverage = np.sum(place**2, axis=1)
    own = np.sum(place * velocity, axis=1) / np.where(leverage > 0, leverage, np.nan)
    slope = weighted_mean(own[:, None], leverage * frames, unit)
    return slope if slope and slope.freedom else None


def doubtful_geometry(tracks: Tracks) -> str | None:
    if not (others := other_than_given(tracks)):
        return None
    found = others[0]
    name, shown = ("wound line", "a gap") if found.wound_line else ("centre", "a centre")
    return (
        f"{_named([cue.movie for cue in others])}: the given {name} does not fit where the cells start. They show {shown} "
        f"{place_in_words(found, tracks.units)}. A wrong {name} lowers the directed velocity and distorts D and P. Check it "
        f"and its unit in the picture of the tracks, or leave out --{name.replace(' ', '-')} to use the one that is found."
    )


def open_window(cues: Sequence[Cue | None], units: Units) -> str | None:
    """The ``time_window`` in which all gaps are still open; None if none closes."""
    time = min((cue.closed_after for cue in cues if cue and cue.closed_after), default=None)
    if time is None:
        return None
    return (f":{math.floor(time):d}" if time >= 10 else f":{time:.3g}") + "min" * (units.time == "min")


def sheets_met(cues: Sequence[Cue | None], units: Units) -> str | None:
    """Of the movie in which that happens first."""
    closing = [cue for cue in cues if cue and cue.closed_after]
    if not closing:
        return None
    cue = min(closing, key=lambda cue: cue.closed_after or 0.0)
    time = cue.closed_after or 0.0
    event = "the sheets meet" if cue.wound_line else "the cells reach the centre"
    others = f" (and later in {counted(len(closing) - 1, 'more movie')})" * (len(closing) > 1)
    return (
        f"In {cue.movie}, {event} after about {duration(time, units.time)}{others}. From then on the cells have nowhere "
        "to go, which lowers the directed velocity and distorts D and P. Keep only the time before it, with "
        f"--time-window {open_window(cues, units)}."
    )


def collective_motion(tracks: Tracks) -> str | None:
    if tracks.patches is None:
        return None
    movies = tracks.patches.movies
    distance = float(np.median([movie.distance for movie in movies]))
    patches = sum(movie.patches for movie in movies)
    consequence = (
        TOO_FEW_PATCHES
        if has_too_few_patches(tracks)
        else f"So the intervals come from {patches} patches of the field, in place of single cells. To narrow them, film more fields."
    )
    return (
        f"{_named([movie.movie for movie in movies])}: neighbours move together over about {number(float(f'{distance:.2g}'))} "
        f"{tracks.units.label(1)}, as in a monolayer. {consequence}"
    )


def _named(movies: list[str]) -> str:
    return listed(movies) if len(movies) <= MOST_NAMED else f"{movies[0]} and {len(movies) - 1} more movies"
