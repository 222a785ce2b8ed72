"""The condition, replicate and lab that the names of a study's files make clear, and which of them hold nuclei."""

import re
from collections.abc import Sequence
from difflib import SequenceMatcher

from ..io.file_names import composed

_DOSE_UNIT = r"(?:[mk]?v|[pnuµm]m|[nuµm]g\w*|k?pa|gy|%|pct)"
_CONTROL = re.compile(
    rf"(?i)(control|ctrl|ctl|ctr|con|c|wt|wildtype|untreated|dmso|vehicle|veh|mock|scrambled?|scr)\d*|0{_DOSE_UNIT}"
)
_DOSE = re.compile(rf"(?i)\d+([.p]\d+)?{_DOSE_UNIT}")
_FIELD = re.compile(r"(?i)(pos|position|field|fov|xy|site|well|movie|s|f)\d+|\(\d+\)")
# The most telling first: a day, a date or a passage, and then a bare number.
_REPLICATES = (
    re.compile(r"(?i)(rep|replicate|day|exp|experiment|run|donor|passage|r|n|d|p)\d+|\d{6,8}|\d+[pd]"),
    re.compile(r"\d+"),
)
_LAB = re.compile(r"(?i)lab.+")
_NUCLEI = re.compile(r"(?i)nucle(i|us|ar)|(?<![a-z])nucs?(?![a-z])|dapi|hoechst|h2b")
_DATE = re.compile(r"(?<!\d)(20\d\d)[-_](\d\d)[-_](\d\d)(?!\d)")

Column = tuple[str, ...]
"""One word of each name."""


def labels_from(names: Sequence[str]) -> list[dict[str, str]]:
    """For each name its labels, which stay empty where the names follow no one pattern."""
    varying = [column for column in _words(names) if len(set(column)) > 1 and not _all(_FIELD, column)]
    labs = [column for column in varying if _all(_LAB, column)]
    numbered = [[column for column in varying if _all(pattern, column)] for pattern in _REPLICATES]
    doses = [column for column in varying if _all(_DOSE, column)]
    words = [column for column in varying if column not in (*labs, *doses, *numbered[0], *numbered[1])]
    conditions = [column for column in words if any(map(_CONTROL.fullmatch, column))] or (
        words if len(words) == 1 else []
    )
    # A number behind a day counts that day's dishes or fields, which are no replicates of their own.
    repeats = [column for column in words if column not in conditions] + (numbered[0] or numbered[1][:1])
    conditions += doses
    columns = {"condition": conditions, "replicate": repeats if conditions else [], "lab": labs}
    return [
        {role: " ".join(column[n] for column in own) for role, own in columns.items()}
        for n in range(len(names))
    ]


def _words(names: Sequence[str]) -> list[Column]:
    """The names' words, or else their folders; none if neither are equally many."""
    stems = [_DATE.sub(r"\1\2\3", re.sub(r"(\.[A-Za-z]\w{1,6})+$", "", composed(name))) for name in names]
    for parts in ([re.split(r"[/_\-\s]+", stem) for stem in stems], [stem.split("/")[:-1] for stem in stems]):
        if len(set(map(len, parts))) == 1:
            return list(zip(*parts, strict=True))
    return []


def likely_reference(conditions: Sequence[str]) -> str:
    return next((condition for condition in conditions if _CONTROL.fullmatch(condition)), "")


def nuclei_among(label_movies: Sequence[str]) -> dict[str, str]:
    """For each movie of cells, that of its nuclei. Empty unless the names pair them all off."""
    nuclei = [name for name in label_movies if _NUCLEI.search(name)]
    cells = [name for name in label_movies if name not in nuclei]
    if len(nuclei) != len(cells):
        return {}
    pairs = {own: max(nuclei, key=lambda other: SequenceMatcher(None, own, other).ratio()) for own in cells}
    same_numbers = all(_numbers(own) == _numbers(other) for own, other in pairs.items())
    return pairs if same_numbers and len(set(pairs.values())) == len(pairs) else {}


def _numbers(name: str) -> list[str]:
    """Those that tell one field of view from another, and so not that of the channel."""
    return re.findall(r"\d+", re.sub(r"(?i)(?<![a-z])(ch?|w)\d(?!\d)", "", _NUCLEI.sub("", name)))


def _all(pattern: re.Pattern[str], words: Sequence[str]) -> bool:
    return all(map(pattern.fullmatch, words))
