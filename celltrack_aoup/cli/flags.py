"""The declared options as flags."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

from ..core.declaring import Option, Options

F = TypeVar("F", bound=Callable[..., Any])

_TYPES = {"integer": int, "integers": int, "number": float}

as_json = click.option(
    "--json", "as_json", is_flag=True, help="Print the result as JSON, in place of the summary."
)
no_report = click.option("--no-report", is_flag=True, help="Write only the JSON and CSV files.")


def number_or_text(
    context: click.Context, parameter: click.Parameter, value: str | None
) -> float | str | None:
    """A bare number is in µm or minutes; anything else must carry its unit."""
    try:
        return None if value is None else float(value)
    except ValueError:
        return value


def _given_or_none(context: click.Context, parameter: click.Parameter, values: Any) -> Any:
    return values or None


def flags(*groups: type[Options], unset: bool = False) -> Callable[[F], F]:
    """Give a command a flag for each option of the groups. With ``unset``, one that is not given is None."""

    def decorate(command: F) -> F:
        for option in reversed([declared for group in groups for declared in group.declared().values()]):
            command = _flag(option, None if unset else option.default)(command)
        return command

    return decorate


def _flag(option: Option, default: Any) -> Callable[[F], F]:
    if option.kind == "flag":
        return click.option(*option.flags, option.name, is_flag=True, help=option.help)
    return click.option(
        *option.flags,
        option.name,
        type=click.Choice(option.choices) if option.choices else _TYPES.get(option.kind, str),
        default=default,
        show_default=bool(default),
        multiple=option.repeats,
        callback={"quantity": number_or_text, "texts": _given_or_none}.get(option.kind),
        metavar=option.metavar,
        help=option.help + (" Repeat the flag for several." if option.repeats else ""),
    )
