"""Standard output and error, set up so that no symbol and no name turns into a question mark."""

import codecs
import io
import os
import sys

_SPELT_OUT = {"⊥": "_perpendicular", "∥": "_parallel", "ψ": "psi", "δ": "delta", "µ": "u", "²": "^2"}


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
