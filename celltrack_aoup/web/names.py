"""The condition, replicate and lab that the names of a study's files make clear."""

import re
from collections.abc import Sequence

from ..io.names import composed

_CONTROL = re.compile(r"(?i)(control|ctrl|ctl|wt|wildtype|untreated|dmso|vehicle|mock|scramble[d]?)\d*")
_FIELD = re.compile(r"(?i)(pos|position|field|fov|xy|site|well|movie|s|f)\d+|\(\d+\)")
_REPLICATE = re.compile(r"(?i)(rep|replicate|day|exp|experiment|run|r|n|d)?\d+")
_LAB = re.compile(r"(?i)lab.+")


def labels_from(names: Sequence[str]) -> list[dict[str, str]]:
    """For each name its labels, which stay empty where the names follow no one pattern."""
    stems = [re.sub(r"(\.[A-Za-z]\w{1,6})+$", "", composed(name)) for name in names]
    folders = [each.split("/")[:-1] for each in stems]
    by_words = [re.split(r"[/_\-\s]+", each) for each in stems]
    parts = by_words if len(set(map(len, by_words))) == 1 else folders
    if len(set(map(len, parts))) != 1:
        return [{"condition": "", "replicate": "", "lab": ""} for _ in names]
    varying = [each for each in zip(*parts, strict=True) if len(set(each)) > 1 and not _all(_FIELD, each)]
    labs = [each for each in varying if _all(_LAB, each)]
    words = [each for each in varying if each not in labs and not _all(_REPLICATE, each)]
    conditions = [each for each in words if any(map(_CONTROL.fullmatch, each))] or (
        words if len(words) == 1 else []
    )
    replicates = (
        [each for each in varying if each not in labs and each not in conditions] if conditions else []
    )
    columns = {"condition": conditions, "replicate": replicates, "lab": labs}
    return [
        {role: " ".join(each[n] for each in found) for role, found in columns.items()}
        for n in range(len(names))
    ]


def likely_reference(conditions: Sequence[str]) -> str:
    return next((each for each in conditions if _CONTROL.fullmatch(each)), "")


def _all(pattern: re.Pattern[str], words: Sequence[str]) -> bool:
    return all(map(pattern.fullmatch, words))
