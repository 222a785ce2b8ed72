"""Several movies of one condition -> one Tracks."""

from collections import Counter
from dataclasses import replace

import numpy as np

from ...core.messages import InputError, Notice
from ...core.tracks import Patches, Source, Tracks


def same_interval(one: float, other: float) -> bool:
    """Whether two frame intervals agree well enough for their movies to be pooled."""
    return abs(one / other - 1) <= 0.002


def pooled(movies: list[Tracks]) -> Tracks:
    """The tracks of all movies together. They must share their units, dimensions and frame interval."""
    first = movies[0]
    notices = [notice for movie in movies for notice in movie.warnings]
    for movie in movies:
        if (movie.units, movie.dimensions) != (first.units, first.dimensions) or (
            not same_interval(movie.frame_interval, first.frame_interval)
        ):
            raise InputError(
                f"{first.movies[0]} and {movie.source.inputs[0].name} cannot be pooled, because their units, frame intervals or "
                f"dimensions differ: {first!r} against {movie!r}. Analyze them separately, or make them alike "
                "with --resample or --xy.",
                code="unlike_movies",
                option="resample",
            )
    inputs = tuple(file for movie in movies for file in movie.source.inputs)
    seen: dict[str | None, str] = {}
    for file in inputs:
        if file.sha256 and file.sha256 in seen:
            message = (
                f"{file.name} is identical to {seen[file.sha256]}: its cells count twice, and the intervals"
            )
            notices.append(Notice("identical_files", f"{message} are too narrow. Give each movie once."))
        seen[file.sha256] = file.name

    polarization = next((movie.polarization for movie in movies if movie.polarization), None)
    if polarization:
        angles = [
            movie.polarization.angle if movie.polarization else np.full(movie.spots, np.nan)
            for movie in movies
        ]
        round_spots = sum(movie.polarization.round_spots for movie in movies if movie.polarization)
        polarization = replace(
            polarization,
            angle=np.concatenate(angles),
            round_spots=round_spots,
            lengths=_joined(movies, "lengths"),
            to_second_point=_joined(movies, "to_second_point"),
            has_own_axis=all(movie.polarization.has_own_axis for movie in movies if movie.polarization),
            shares_error=any(movie.polarization.shares_error for movie in movies if movie.polarization),
        )
        for name in (movie.movies[0] for movie in movies if not movie.polarization):
            notices.append(
                Notice("no_polarization", f"{name}: has no polarization, so the polarized MSD leaves it out.")
            )
    names = [name for movie in movies for name in movie.movies]
    firsts = np.cumsum([0, *(len(movie.movies) for movie in movies)])
    lineages = np.cumsum([0, *(movie.lineage.max() + 1 for movie in movies)])
    return replace(
        first,
        offsets=np.append(0, np.cumsum(np.concatenate([movie.counts for movie in movies]))),
        frame=np.concatenate([movie.frame for movie in movies]),
        position=np.concatenate([movie.position for movie in movies]),
        names=np.concatenate([movie.names for movie in movies]),
        movie=np.concatenate([movie.movie + start for movie, start in zip(movies, firsts, strict=False)]),
        lineage=np.concatenate(
            [movie.lineage + start for movie, start in zip(movies, lineages, strict=False)]
        ),
        movies=tuple(name if names.count(name) == 1 else f"{name} ({n})" for n, name in enumerate(names, 1)),
        polarization=polarization,
        starts=tuple(start for movie in movies for start in movie.starts or (0.0,) * len(movie.movies)),
        cues=tuple(cue for movie in movies for cue in movie.cues or (None,) * len(movie.movies))
        * any(movie.cues for movie in movies),
        patches=_joined_patches(movies),
        source=Source(
            inputs=inputs,
            paths=tuple(path for movie in movies for path in movie.source.paths),
            dropped=dict(sum((Counter(movie.source.dropped) for movie in movies), Counter())),
            notices=tuple(notices),
        ),
    )


def _joined(movies: list[Tracks], name: str) -> np.ndarray | None:
    """The polarization's two columns of this name, for all spots; None if no movie has them."""
    own = [getattr(movie.polarization, name, None) for movie in movies]
    if all(columns is None for columns in own):
        return None
    return np.concatenate(
        [
            np.full((movie.spots, 2), np.nan) if columns is None else columns
            for movie, columns in zip(movies, own, strict=True)
        ]
    )


def _joined_patches(movies: list[Tracks]) -> Patches | None:
    """For the lineages as ``pooled`` numbers them. None if no movie has any."""
    collective = tuple(entry for movie in movies if movie.patches for entry in movie.patches.movies)
    if not collective:
        return None
    parts: list[np.ndarray] = []
    for movie in movies:
        lineages = np.arange(movie.lineage.max() + 1)
        first = parts[-1].max() + 1 if parts else 0
        parts.append(first + (movie.patches.of_lineage[lineages] if movie.patches else lineages))
    return Patches(np.concatenate(parts), collective)
