"""The role that a heading's words suggest, for headings that no format lists."""

import re
from collections import defaultdict
from collections.abc import Sequence

Words = tuple[str, ...]


def _set(text: str) -> frozenset[str]:
    return frozenset(text.split())


_PLACE = _set("position pos coordinate coordinates coord coords center centre centroid location loc com m c")
_NO_PLACE = _set(
    "velocity vel speed displacement delta d v step trajectory acceleration size width length error err sigma std sd "
    "min max minimum maximum bbox bounding box start end first last offset ellipse ellipsoid axis orientation edge sin "
    "cos moment tensor drift stage resolution scale origin vector direction distance diff shift mean precision "
    "uncertainty previous prev next parent"
)
_NUMBER = _set("id of number no nr num n i index idx ind name label")
_RELATIVE = _set("parent mother daughter child root next previous prev first last start end")
# The most telling first.
_TRACK = (
    _set("tracklet"),
    _set("track trajectory traj trace"),
    _set("particle"),
    _set("cell"),
    _set("object label roi"),
)
_FRAME = _set("frame slice timepoint plane timestep")
_MOMENT = _set("index idx sample point step")
_TIME = _set("time birth elapsed timestamp datetime date seconds minutes hours")
_NO_TIME = _set("interval duration delta d step total exposure death rate count length lag per") | _RELATIVE
_MOVIE = _set("movie video well field fov site position scene series file filename image")
_GROUP = _set("dish plate condition treatment experiment sample replicate genotype group stage")
_ROWS_AND_COLUMNS = {"col": "x", "column": "x", "row": "y"}


def words_of(name: str) -> Words:
    """``cell.centerX2`` gives cell, center, x and 2."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", name)
    pieces: list[str] = []
    for word in re.findall(r"[a-z]+|\d+", spaced.lower()):
        joined = re.fullmatch(r"([xyz])(.+)", word) or re.fullmatch(r"(.+)([xyz])", word)
        numbered = re.fullmatch(r"(tracklet|track|cell|object|frame|particle)(id|no|nr|number|index)", word)
        parts = joined if joined and _PLACE & set(joined.groups()) else numbered
        pieces += parts.groups() if parts else [word]
    return tuple(pieces)


def point_families(names: Sequence[Words]) -> dict[Words, dict[str, int]]:
    """The columns that differ only in their axis and have an x and a y, by the words that they share."""
    families: dict[Words, dict[str, int]] = defaultdict(dict)
    for index, words in enumerate(names):
        axes = [word for word in words if word in ("x", "y", "z")]
        if len(axes) == 1 and not _NO_PLACE & set(words):
            families[tuple(word for word in words if word != axes[0])].setdefault(axes[0], index)
    complete = {words: axes for words, axes in families.items() if {"x", "y"} <= set(axes)}
    return complete or _as_in_an_image(names)


def _as_in_an_image(names: Sequence[Words]) -> dict[Words, dict[str, int]]:
    """Rows and columns, by name or as scikit-image numbers them."""
    numbered = [index for n in "012" for index, words in enumerate(names) if words == ("centroid", n)]
    if len(numbered) in (2, 3):
        return {("centroid",): dict(zip("xyz", reversed(numbered), strict=False))}
    renamed = [
        tuple(_ROWS_AND_COLUMNS.get(word, word) for word in words) if len(words) > 1 else ()
        for words in names
    ]
    named = any(word in _ROWS_AND_COLUMNS for words in names for word in words if len(words) > 1)
    plate = [() if {"well", "plate", "metadata"} & set(words) else words for words in renamed]
    return point_families(plate) if named else {}


def likely_points(names: Sequence[Words]) -> list[dict[str, int]]:
    """The families that speak of a place, or else all of them."""
    families = point_families(names)
    return [axes for words, axes in families.items() if _PLACE & set(words)] or list(families.values())


def sibling(names: Sequence[Words], x: int, axis: str) -> int | None:
    """The column that has this axis where the column ``x`` has an x."""
    wanted = tuple(axis if word == "x" else word for word in names[x])
    return names.index(wanted) if wanted != names[x] and wanted in names else None


def likely_tracks(names: Sequence[Words]) -> list[list[int]]:
    """The columns that may name the track, in groups of equal rank."""
    return [[index for index, words in enumerate(names) if _numbers_a(nouns, words)] for nouns in _TRACK]


def likely_frames(names: Sequence[Words]) -> list[int]:
    def counts_time(words: Words) -> bool:
        return "time" in words and bool(_MOMENT & set(words)) and set(words) <= _MOMENT | _NUMBER | {"time"}

    return [index for index, words in enumerate(names) if _numbers_a(_FRAME, words) or counts_time(words)]


def likely_times(names: Sequence[Words]) -> list[int]:
    return [index for index, words in enumerate(names) if _TIME & set(words) and not _NO_TIME & set(words)]


def _numbers_a(nouns: frozenset[str], words: Words) -> bool:
    """Whether it is such a noun, with words for a number. With those, one other word may lead."""
    rest = [word for word in words if word not in nouns and word not in _NUMBER]
    led = rest == list(words[:1]) and bool(_NUMBER & set(words[2:]))
    return (
        bool(nouns & set(words))
        and not _RELATIVE & set(words)
        and (not rest or led)
        and words[:2] != ("number", "of")
    )


def names_a_movie(words: Words) -> bool:
    return bool((_MOVIE | _GROUP) & set(words)) and set(words) <= _MOVIE | _GROUP | _NUMBER | {
        "metadata",
        "source",
        "view",
        "path",
    }


def names_a_group_of_movies(words: Words) -> bool:
    return bool(_GROUP & set(words))
