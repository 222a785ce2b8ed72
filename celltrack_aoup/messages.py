"""The two ways in which the library speaks to its user: it refuses, or it attaches a notice."""

from dataclasses import dataclass


class InputError(ValueError):
    """Input that cannot be used. The message names the file or option, the cause and the remedy."""


@dataclass(frozen=True)
class Notice:
    """Something that the reader of a result must know: one entry of ``warnings`` in results.json.

    Scripts may rely on ``code``. ``message`` is plain text, in whole sentences.
    """

    code: str
    message: str
