"""Progress and paragraphs on the terminal."""

import textwrap
from collections.abc import Iterable, Sequence
from typing import TypeVar

import click

from ..core.messages import Notice
from ..core.progress import Listener

T = TypeVar("T")


class TerminalProgress(Listener):
    """Writes to standard error. A bar appears only once the work has taken a second."""

    def __init__(self) -> None:
        self._said: set[str] = set()

    def steps(self, items: Iterable[T], label: str, total: int) -> Iterable[T]:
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


def warning_lines(notices: Sequence[Notice]) -> list[str]:
    """The warnings in full, but only the codes of those that change nothing."""
    lines = [paragraph(each.message, "  - ") for each in notices if not each.changes_nothing]
    if minor := [each.code.replace("_", " ") for each in notices if each.changes_nothing]:
        lines.append(paragraph(f"Also noticed, without effect on the estimates: {', '.join(minor)}.", "  - "))
    return ["", "Warnings", *lines] if lines else []


def dropped_lines(dropped: dict[str, int]) -> list[str]:
    return [f"  {count:,} rows left out: {reason.replace('_', ' ')}" for reason, count in dropped.items()]
