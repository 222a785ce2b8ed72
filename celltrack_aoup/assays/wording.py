"""What a report and a Methods paragraph say of the geometry and of the patches."""

from collections.abc import Sequence

from ..core.cue import Cue
from ..core.prose import MOST_NAMED, counted, listed
from ..core.tracks import Collective, Units
from ..core.units import GEOMETRIES


def geometry_sentences(cues: Sequence[Cue | None], units: Units) -> list[str]:
    """Where each movie's line or centre lies, and whether it needs a look."""
    known = [cue for cue in cues if cue]
    sentences = [_place(cue, units, len(known) > 1) for cue in known[:MOST_NAMED]]
    sentences += [f"results.json lists those of the {len(known) - MOST_NAMED} other movies."] * (
        len(known) > MOST_NAMED
    )
    if found := next((cue for cue in known if cue.found), None):
        flag = GEOMETRIES[found.direction].option.replace("_", "-")
        sentences.append(f"Check this in the picture of the tracks, and correct it with --{flag}.")
    return sentences


def place_in_words(cue: Cue, units: Units) -> str:
    """Such as "from (0, 400) to (900, 420) µm", or "at (450, 400) µm"."""
    numbers = [f"{value:.10g}" for value in cue.wound_line or cue.centre or ()]
    points = [numbers[:2], numbers[2:]] if cue.wound_line else [numbers]
    written = " to ".join(f"({', '.join(point)})" for point in points)
    return f"{'from' if cue.wound_line else 'at'} {written} {units.label(1)}"


def _place(cue: Cue, units: Units, names_the_movie: bool) -> str:
    subject, verb = ("The wound line", "runs") if cue.wound_line else ("The centre", "is")
    origin = "found from where the cells start" if cue.found else "as given"
    return f"{subject}{f' of {cue.movie}' * names_the_movie} {verb} {place_in_words(cue, units)}, {origin}."


def geometry_methods(cues: Sequence[Cue | None]) -> str:
    """Empty without any cue."""
    known = [cue for cue in cues if cue]
    if not known:
        return ""
    geometries = list(dict.fromkeys(GEOMETRIES[cue.direction] for cue in known))
    landmark = listed(
        list(dict.fromkeys("wound's midline" if cue.wound_line else "centre" for cue in known)), "or"
    )
    found = sum(cue.found for cue in known)
    origin = "found from the cells' first positions" if found else "set by hand"
    if 0 < found < len(known):
        origin += f" in {found} of {len(known)} movies, and set by hand in the others"
    return (
        f"The cue pointed {listed([geometry.forwards for geometry in geometries], 'or')}, and the {landmark} was {origin}. "
        "For the directed measures, the slope ratio and all fits, each step was rotated into the frame of the cue at its "
        "starting point."
    )


def patches_methods(movies: Sequence[Collective], units: Units) -> str:
    """Empty unless neighbours move together."""
    if not movies:
        return ""
    distance = sorted(movie.distance for movie in movies)[len(movies) // 2]
    return (
        f"In {counted(len(movies), 'movie')}, neighbours moved together over about {float(f'{distance:.2g}'):g} {units.label(1)}, "
        "so patches of the field of twice that width took the place of cells in the intervals."
    )
