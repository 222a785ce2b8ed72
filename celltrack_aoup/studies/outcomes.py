"""What became of each movie of a study."""

from ..core.messages import InputError
from ..results.analysis import Results
from .movie import Movie, PassedOver, Reduced
from .replicates import grouped
from .sheet import Listing

_NO_TRACKS = {
    "wrong_table": "It is a tracker's table of links or summaries, without positions.",
    "not_labels": "It holds images that are not tracked labels.",
}


def sorted_out(
    listing: Listing, outcomes: list[Results | InputError]
) -> tuple[list[Reduced], list[dict[str, str]], list[PassedOver]]:
    """The movies that were analyzed, those that failed, and a folder's tables that hold no spots."""
    done = []
    failed = []
    not_spots = []
    for movie, outcome in zip(listing.movies, outcomes, strict=True):
        if not isinstance(outcome, InputError):
            done.append((movie, outcome))
        elif (
            listing.from_folder and outcome.code in _NO_TRACKS and _has_spots_beside(movie, listing, outcomes)
        ):
            not_spots.append(PassedOver(movie.file, _NO_TRACKS[outcome.code]))
        else:
            failed.append({**movie.labels(), "message": str(outcome)})
    if not done:
        message = "\n".join(
            ["No movie could be analyzed.", *(f"  {failure['message']}" for failure in failed)]
        )
        raise InputError(message, code="all_movies_failed")
    comparable = grouped(done, lambda member: member[0].condition if listing.natural_units else None)
    for members in comparable.values():
        _require_one_unit(members, listing.natural_units)
    return done, failed, not_spots


def _require_one_unit(members: list[Reduced], within_a_condition: bool) -> None:
    if len(by_units := grouped(members, lambda pair: pair[1].units)) > 1:
        examples = "; ".join(
            f"{members[0][0].file} is in {units.length} and {units.time}"
            for units, members in by_units.items()
        )
        otherwise = (
            "" if within_a_condition else " To set a simulation beside an experiment, give --natural-units."
        )
        raise InputError(
            f"Movies in different units cannot be {'one condition' if within_a_condition else 'compared'}: {examples}. "
            f"Fill in their pixel_size and frame_interval.{otherwise}",
            code="mixed_units",
            option="pixel_size",
        )


def _has_spots_beside(movie: Movie, listing: Listing, outcomes: list[Results | InputError]) -> bool:
    others = zip(listing.movies, outcomes, strict=True)
    return any(
        odd_movie.path.parent == movie.path.parent and isinstance(outcome, Results)
        for odd_movie, outcome in others
    )
