"""Commands that we show, written so that the user's terminal takes them."""

import os
import re
import shlex
from collections.abc import Iterable

# A flag, or a word without any character that means something to the Command Prompt or to PowerShell.
_PLAIN = re.compile(r"--?[A-Za-z][\w-]*|[\w./][\w./\\:=+-]*")
# PowerShell reads these even between double quotes.
_LIVE_IN_DOUBLE_QUOTES = re.compile(r'[$`"“”„]')


def command_line(words: Iterable[str]) -> str:
    """The words as one line for this computer's terminal."""
    return windows_line(words) if os.name == "nt" else shlex.join(words)


def windows_line(words: Iterable[str]) -> str:
    """A line for PowerShell. The Command Prompt takes it too, unless a word holds $, ` or a quotation mark."""
    return " ".join(map(_quoted, words))


def _quoted(word: str) -> str:
    if _PLAIN.fullmatch(word):
        return word
    if _LIVE_IN_DOUBLE_QUOTES.search(word):
        return "'" + re.sub("['‘’‚‛]", r"\g<0>\g<0>", word) + "'"
    # A single backslash would turn the closing quote into a part of the word.
    return '"' + re.sub(r"\\+$", r"\g<0>\g<0>", word) + '"'
