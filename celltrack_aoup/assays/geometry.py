"""Each movie's wound line or centre: as the user gave it, or found from where the cells start."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..core.cue import Cue
from ..core.messages import InputError, bad_value
from ..core.options import CueOptions, parse_places
from ..core.prose import counted
from ..core.tracks import Tracks, movie_rows, times_in_the_movie
from ..core.units import GEOMETRIES, coordinate
from .finding import centre_among, wound_between

# Trackers take some frames to pick up all cells. Tracks that begin later show where the cells have gone.
_FIRST_PART = 0.1
# In widths of the tracked area. A pipette may lie outside the field, but beyond this the unit is more likely wrong.
_FARTHEST = 2
# Two cues with a lower mean cosine between them give velocities that differ by more than a usual interval.
_LEAST_AGREEMENT = 0.85
# The cells have arrived once the innermost third of the gap is half as crowded as the sheets were at the start.
_INNER_GAP = 1 / 3
_CROWDED = 0.5
# Fewer cells are stragglers, and no sheet.
_FEWEST_ARRIVED = 3
# A shorter end of the movie changes P by less than its interval.
_LEAST_SHARE_AFTER = 0.1
_NOT_FOUND = {
    "wound_line": "no gap between two sheets shows where the cells start. Give two points on the middle of the wound "
    "with --wound-line X1,Y1,X2,Y2, in {unit}. If only one sheet is in view, --direction can also be the side that the "
    "wound is on, such as left.",
    "centre": "the cells start neither around a hole nor in a round colony, so no centre can be found. Give it with "
    "--centre X,Y, in {unit}.",
}


def with_cues(tracks: Tracks, options: CueOptions) -> Tracks:
    """The tracks with the ``cues`` that the options ask for. One that they have is kept, unless another is given."""
    options.require_the_direction()
    direction = options.heading
    if not isinstance(direction, str):
        return replace(tracks, cues=()) if tracks.cues else tracks
    option = GEOMETRIES[direction].option
    given = _per_movie(parse_places(getattr(options, option)), option, tracks)
    earlier = tracks.cues or (None,) * len(tracks.movies)
    times = times_in_the_movie(tracks)
    cues: list[Cue | None] = [None] * len(tracks.movies)
    for movie, (rows, spots) in enumerate(movie_rows(tracks)):
        if rows.start == rows.stop:
            continue
        name, known, starts = tracks.movies[movie], earlier[movie], _starts(tracks, rows)
        if given[movie]:
            place = tuple(coordinate(text, tracks.units.length, option) for text in given[movie])
            cue = _checked(_cue(name, direction, place, found=False), tracks, spots)
        elif known and getattr(known, option):
            cue = replace(known, direction=direction)
        else:
            cue = _found(name, direction, starts, tracks)
        cues[movie] = replace(cue, closed_after=_arrival(cue, starts, tracks.position[spots], times[spots]))
    return replace(tracks, cues=tuple(cues))


def _starts(tracks: Tracks, rows: slice) -> np.ndarray:
    """The first positions of those of one movie's tracks that begin in its first part."""
    first = tracks.offsets[:-1][rows]
    begins = tracks.frame[first]
    last = (begins + tracks.spans[rows]).max()
    is_early = begins <= begins.min() + max(_FIRST_PART * (last - begins.min()), 1)
    return np.asarray(tracks.position[first[is_early]])


def other_than_given(tracks: Tracks) -> list[Cue]:
    """For each given line or centre that the cells' starts clearly contradict, the one that they show."""
    others = []
    for cue, (rows, _) in zip(tracks.cues, movie_rows(tracks), strict=False):
        if cue and not cue.found:
            starts = _starts(tracks, rows)
            with suppress(InputError):
                found = _found(cue.movie, cue.direction, starts, tracks)
                # In the plane, since only one of two centres may have a z.
                one, other = (each.axes(starts[:, :2])[:, 0] for each in (cue, found))
                others += [found] * bool(np.sum(one * other, axis=1).mean() < _LEAST_AGREEMENT)
    return others


def _per_movie(places: list[list[str]], option: str, tracks: Tracks) -> list[list[str]]:
    movies = len(tracks.movies)
    if len(places) not in (1, movies):
        raise bad_value(
            f"{tracks.movies[0]}: --{option.replace('_', '-')} has {len(places)} entries, for {counted(movies, 'movie')}. "
            "Give one for all movies, or one for each with semicolons between them.",
            option,
        )
    return places * (movies // len(places))


def _cue(movie: str, direction: str, place: tuple[float, ...], found: bool) -> Cue:
    line, centre = (place, None) if direction == "wound" else (None, place)
    return Cue(movie, direction, line, centre, found)


def _found(movie: str, direction: str, starts: np.ndarray, tracks: Tracks) -> Cue:
    place = wound_between(starts) if direction == "wound" else centre_among(starts)
    if place is None:
        option = GEOMETRIES[direction].option
        message = _NOT_FOUND[option].format(unit=_unit(tracks))
        raise InputError(f"{movie}: {message}", code="no_geometry", option=option)
    # Four digits of the field are more than is known, and can be typed back in.
    digits = 3 - int(np.floor(np.log10(np.ptp(starts, axis=0).max())))
    return _cue(movie, direction, tuple(round(value, digits) + 0.0 for value in place), found=True)


def _checked(cue: Cue, tracks: Tracks, spots: slice) -> Cue:
    """The cue as it is, unless the user cannot have meant it."""
    option = GEOMETRIES[cue.direction].option
    flag = f"--{option.replace('_', '-')}"
    position = tracks.position[spots]
    if len(cue.point) > tracks.dimensions:
        raise bad_value(f"{cue.movie}: {flag} has a z, but the tracks have none. Give only X,Y.", option)
    if cue.wound_line and cue.wound_line[:2] == cue.wound_line[2:]:
        raise bad_value(
            f"{cue.movie}: the two points of {flag} are the same. Give both ends of the wound.", option
        )
    if cue.distance(position).min() > _FARTHEST * np.ptp(position, axis=0).max():
        ranges = ", ".join(
            f"{axis} from {values.min():.4g} to {values.max():.4g}"
            for axis, values in zip("xyz", position.T, strict=False)
        )
        raise bad_value(
            f"{cue.movie}: {flag} lies far outside the field, which has {ranges}. Give it in {_unit(tracks)}, with x first.",
            option,
        )
    return cue


def _arrival(cue: Cue, starts: np.ndarray, position: np.ndarray, time: np.ndarray) -> float | None:
    """When the gap has filled for good. None if it stays open, or if there was none at the start."""
    if cue.direction == "outward":
        return None
    near, far = np.quantile(cue.distance(starts), [0.1, 0.6])
    # Half of the cells lie between these two, and the sheet's edge a fifth of that width before the first.
    inner = _INNER_GAP * (near - (far - near) / 5)
    crowded = _CROWDED * inner * 0.5 / (far - near) if far > near else 0.0
    times, frame = np.unique(time, return_inverse=True)
    if crowded * len(starts) < 1:
        return None
    arrived = np.bincount(frame, cue.distance(position) < inner)
    is_full = arrived >= np.maximum(min(crowded, _CROWDED) * np.bincount(frame), _FEWEST_ARRIVED)
    # The split that leaves the most full frames behind it, and the fewest empty ones.
    lead = np.cumsum((2 * is_full - 1)[::-1])[::-1]
    first = int(lead.argmax())
    return float(times[first]) if first and lead[first] >= _LEAST_SHARE_AFTER * len(times) else None


def _unit(tracks: Tracks) -> str:
    return "µm" if tracks.units.length == "um" else "pixels"
