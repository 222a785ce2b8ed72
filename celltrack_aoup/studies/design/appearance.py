"""The order and the colours that the user gives the conditions. With two factors, a treatment or a level will do."""

from collections.abc import Mapping, Sequence

from ...core.messages import bad_value
from ...core.options import parse_colours, parse_ids
from ...io.file_names import composed
from .factors import Factors
from .movie import Movie


def order_of(
    movies: Sequence[Movie], factors: Factors | None, order: str | Sequence[str] | None
) -> tuple[str, ...]:
    """All conditions in the user's order; empty if there is none. Levels stay together, unless conditions are named."""
    wanted = list(map(composed, parse_ids(order)))
    names = _names_of(movies, factors, wanted, "order")
    levels = list(dict.fromkeys(level for _, level, _ in names.values()))

    def place(condition: str) -> tuple[int, ...]:
        own, level, treatment = (
            wanted.index(name) if name in wanted else len(wanted) for name in names[condition]
        )
        return own, level, levels.index(names[condition][1]), treatment

    return tuple(sorted(names, key=place)) if wanted else ()


def colours_of(
    movies: Sequence[Movie], factors: Factors | None, colours: str | Mapping[str, str] | None
) -> dict[str, str]:
    """For each condition that was given one, its colour as #rrggbb."""
    given = {composed(name): colour for name, colour in parse_colours(colours).items()}
    if not given:
        return {}
    from matplotlib.colors import is_color_like, to_hex

    if unknown := next((colour for colour in given.values() if not is_color_like(colour)), None):
        raise bad_value(
            f"--colours: '{unknown}' is no colour. Write a name such as grey, or a code such as #0072b2.",
            "colours",
        )
    names = _names_of(movies, factors, list(given), "colours")
    return {
        condition: to_hex(given[name])
        for condition, own in names.items()
        for name in own[::-1]
        if name in given
    }


def _names_of(
    movies: Sequence[Movie], factors: Factors | None, used: Sequence[str], option: str
) -> dict[str, tuple[str, str, str]]:
    """For each condition: itself, its level and its treatment. A ``used`` name that is none of these is refused."""
    groups = {group.condition: (group.level, group.treatment) for group in factors.groups} if factors else {}
    names = {movie.condition: (movie.condition, *groups.get(movie.condition, ("", ""))) for movie in movies}
    if unknown := next((name for name in used if not any(name in own for own in names.values())), None):
        raise bad_value(
            f"--{option}: there is no condition '{unknown}'. Choose from: {', '.join(names)}.", option
        )
    return names
