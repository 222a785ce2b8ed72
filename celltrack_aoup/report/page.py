"""Fill a template. Everything is escaped, so users' text stays text."""

from base64 import b64encode
from typing import Any

import jinja2

from .._version import __version__
from ..core.estimate import number


def render(template: str, **context: Any) -> bytes:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
    )
    environment.filters.update(
        png_uri=lambda data: f"data:image/png;base64,{b64encode(data).decode()}",
        number=number,
        count=lambda value: f"{value:,}",
    )
    return (
        environment.get_template(template).render(version=__version__, **context).encode("utf-8", "replace")
    )
