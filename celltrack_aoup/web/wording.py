"""Messages in the page's words: each flag becomes the label of its field."""

import re
from functools import cache
from typing import Any

from ..core.messages import InputError
from .form import declared_fields

_MENUS = {"track": "Track", "frame": "Frame", "time": "Time", "condition": "Condition"}
_SUGGESTED_LINE = re.compile(r"\n?(By their values, this is likely:|Name them with) --columns .*")
_COLUMNS = re.compile(r'--columns (?:"(\w+)=[^"]*"|(\w+)=[^\s<]*[^\s<.,;]( or track=MOVIE\+CELL)?)')
_FLAG = re.compile(r"(?<![\w-])--[a-zA-Z][a-zA-Z-]*")


@cache
def _labels() -> dict[str, str]:
    fields = (field for fields in declared_fields().values() for field in fields)
    return {flag: field["label"] for field in fields for flag in field["flags"]}


def _menu(match: re.Match[str]) -> str:
    role = match[1] or match[2]
    if "=MOVIE+" in match[0]:
        return "the menus “Track” and “Movie”"
    return f"the menu “{_MENUS.get(role, role)}”"


def worded(text: str) -> str:
    """The text, which may be a whole report, for a reader who has no command line."""
    text = _COLUMNS.sub(_menu, _SUGGESTED_LINE.sub("", text)).replace("the plan command", "the tab Plan")
    return _FLAG.sub(lambda match: f"“{_labels()[match[0]]}”" if match[0] in _labels() else match[0], text)


def refusal(error: InputError) -> dict[str, Any]:
    """A refusal as the page takes it."""
    return {
        "message": worded(str(error)),
        "code": error.code,
        "option": error.option,
        "choices": error.choices,
    }
