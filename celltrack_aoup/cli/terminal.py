"""Progress and paragraphs on the terminal, whose streams turn no symbol and no name into a question mark."""

import codecs
import io
import os
import sys
import textwrap
from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeVar

import click

from ..core.messages import Notice
from ..core.progress import Listener
from ..core.quantities import QUANTITIES

T = TypeVar("T")
_SPELT_OUT = {"⊥": "_perpendicular", "∥": "_parallel", "ψ": "psi", "δ": "delta", "µ": "u", "²": "^2"}


class TerminalProgress(Listener):
    """Writes to standard error. A bar appears only on a terminal, once the work has taken a second.

    ``summary`` turns the results into lines for standard output, as soon as their numbers are known.
    """

    def __init__(self, summary: Callable[[Any], list[str]] | None = None) -> None:
        self._said: set[str] = set()
        self._summary = summary

    def found(self, result: Any) -> None:
        if self._summary:
            click.echo("\n".join([*self._summary(result), ""]))

    def steps(self, items: Iterable[T], label: str, total: int) -> Iterable[T]:
        if not (sys.stderr and sys.stderr.isatty()):
            return items
        from tqdm import tqdm

        return tqdm(items, label, total, leave=False, delay=1, mininterval=0.5)

    def status(self, message: str) -> None:
        if message not in self._said:
            self._said.add(message)
            click.echo(message, err=True)


def paragraph(text: str, lead: str = "  ") -> str:
    return textwrap.fill(
        text, 100, initial_indent=lead, subsequent_indent=" " * len(lead), break_on_hyphens=False
    )


def warning_lines(notices: Sequence[Notice], title: str = "Warnings") -> list[str]:
    """The warnings in full, but only the codes of those that change nothing."""
    lines = [paragraph(notice.message, "  - ") for notice in notices if not notice.changes_nothing]
    if minor := [notice.code.replace("_", " ") for notice in notices if notice.changes_nothing]:
        lines.append(paragraph(f"Without effect on the estimates: {', '.join(minor)}.", "  - "))
    return ["", title, *lines] if lines else []


def meaning(name: str) -> str:
    """The line that explains a quantity, to stand below its value."""
    return f"      {QUANTITIES[name].meaning}"


def dropped_lines(dropped: dict[str, int]) -> list[str]:
    return [f"  {count:,} rows left out: {reason.replace('_', ' ')}" for reason, count in dropped.items()]


def keep_every_character() -> None:
    """Write UTF-8 to files and pipes, for which Windows would choose a code page of some 200 characters.

    A terminal keeps its encoding, and so does a stream for which the user has named one.
    """
    codecs.register_error("spell_out", _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            is_chosen = stream.isatty() or "PYTHONIOENCODING" in os.environ
            stream.reconfigure(encoding=stream.encoding if is_chosen else "utf-8", errors="spell_out")


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    """ASCII for the first character that the encoding lacks, and the position at which to go on."""
    if not isinstance(error, UnicodeEncodeError):
        raise error
    character = error.object[error.start]
    escaped = character.encode("ascii", "backslashreplace").decode()
    return _SPELT_OUT.get(character, escaped), error.start + 1
