"""Fill a template. Everything is escaped, so users' text stays text."""

from base64 import b64encode
from functools import cache
from typing import Any

import jinja2

from .._version import __version__
from ..core.estimate import Estimate, number
from ..core.quantities import QUANTITIES, title_of
from ..quality.wording import why_left_out


def limits(estimate: Estimate) -> str:
    """The interval of an estimate, or whatever limits an unresolved one has."""
    if estimate.resolved and estimate.low is None:
        return "none from a single cell"
    if estimate.resolved:
        return (
            "fixed" if estimate.low == estimate.high else f"{number(estimate.low)} to {number(estimate.high)}"
        )
    if estimate.low and estimate.high is not None:
        return f"between {number(estimate.low)} and {number(estimate.high)}"
    if estimate.low:
        return f"at least {number(estimate.low)}"
    return "" if estimate.high is None else f"at most {number(estimate.high)}"


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
    )
    environment.filters.update(
        base64=lambda data: b64encode(data).decode(),
        number=number,
        count=lambda value: f"{value:,}",
        in_words=title_of,
        limits=limits,
        meaning=lambda name: QUANTITIES[name].meaning,
        why_left_out=why_left_out,
        unit=lambda name, units: units.label(*QUANTITIES[name].powers),
    )
    return environment


def render(template: str, **context: Any) -> bytes:
    return (
        _environment()
        .get_template(template)
        .render(version=__version__, **context)
        .encode("utf-8", "replace")
    )
