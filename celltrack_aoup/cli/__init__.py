"""The command ``celltrack-aoup``. Its modules import the numerical stack only when a command runs."""

import os
from typing import Any

import click

from .._version import __version__
from ..core import progress
from ..core.messages import InputError
from ..core.shell import libraries_explained
from ..workflows.workers import collect_garbage_rarely
from .analyze import analyze
from .app import app
from .compare import compare
from .inspect import inspect
from .paper import paper
from .plan import plan, plan_study
from .simulate import simulate
from .terminal import TerminalProgress, keep_every_character


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            with progress.listening(TerminalProgress()), libraries_explained():
                return super().invoke(ctx)
        except InputError as error:
            click.echo(f"Error: {error}", err=True)
        except MemoryError:
            click.echo(
                "Error: the computer ran out of memory. Use fewer files or tracks at a time.", err=True
            )
        ctx.exit(2)


@click.group(
    cls=_Commands,
    commands=[analyze, app, compare, inspect, paper, plan, plan_study, simulate],
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(__version__)
def commands() -> None:
    """D, P and S of the modified Fürth equation, from TrackMate, trackpy and other cell tracks."""


def main() -> None:
    collect_garbage_rarely()
    # Our matrices are small, and the linear algebra's waiting threads would take the cores from ours.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Arrow's own allocator keeps what it frees, so that the analysis could not reuse the memory of the reading.
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    keep_every_character()
    commands(prog_name="celltrack-aoup")
