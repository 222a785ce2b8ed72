"""Fill a template. Everything is escaped, so users' text stays text."""

from base64 import b64encode
from functools import cache
from typing import Any

import jinja2

from .._version import __version__
from ..core.estimate import QUANTITIES, Estimate, number
from ..core.glossary import MEANINGS
from ..quality.wording import why_left_out

# Each quantity in words, where its symbol is not enough.
_WORDS = {
    "D": "Diffusion coefficient, D",
    "P": "Persistence time, P",
    "S": "Share of fast diffusion, S",
    "speed": "Model speed",
    "msd": "Mean squared displacement, MSD",
    "drift_speed": "Size of the model's drift",
    "drift_spread": "Spread of the drift between cells",
    "D_fast": "Fast diffusion",
    "D_slow": "Long-time diffusion, D_slow",
    "D_conventional": "Long-time diffusion per coordinate",
    "excess_perpendicular_diffusion": "Jiggling across the axis, less that along it",
    "D_parallel": "Fast diffusion along the axis, D∥",
    "D_perpendicular": "Fast diffusion across the axis, D⊥",
    "k": "Turning rate of the axis, k",
    "gamma": "Dissipation, γ",
    "g": "Strength of the velocity's noise, g",
    "q": "Squared sideways step per squared turn, q",
    "R": "Relaxation time of the velocity, R",
    "q_from_coupling": "The same q, from Eq. 9",
}


def in_words(name: str) -> str:
    label = QUANTITIES[name][0]
    return _WORDS.get(name, label[0].upper() + label[1:])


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
        in_words=in_words,
        limits=limits,
        meaning=MEANINGS.__getitem__,
        why_left_out=why_left_out,
        unit=lambda name, units: units.label(*QUANTITIES[name][1:]),
    )
    return environment


def render(template: str, **context: Any) -> bytes:
    return (
        _environment()
        .get_template(template)
        .render(version=__version__, **context)
        .encode("utf-8", "replace")
    )
