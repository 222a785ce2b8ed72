"""Commands that we show, as the user's terminal takes them, and what to tell a user whose installation lacks something."""

import os
import re
import shlex
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from importlib.util import find_spec

from .messages import InputError

# A flag, or a word without any character that means something to the Command Prompt or to PowerShell.
_PLAIN = re.compile(r"--?[A-Za-z][\w-]*|[\w./][\w./\\:=+-]*")
# PowerShell reads these even between double quotes.
_LIVE_IN_DOUBLE_QUOTES = re.compile(r'[$`"“”„]')
# How Python and llvmlite say that a library needs a DLL which Windows does not have.
_MISSING_DLL = re.compile(r"DLL load failed|llvmlite\.dll")
_RUNTIME_INSTALLER = "https://aka.ms/vs/17/release/vc_redist.x64.exe"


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


def install_command(package: str) -> str:
    """The line that adds a package to the Python that is running. One that uv has set up has no pip."""
    if find_spec("pip"):
        return f"python -m pip install {package}"
    return command_line(["uv", "pip", "install", "--python", sys.executable, package])


@contextmanager
def libraries_explained() -> Iterator[None]:
    """Turn a library that cannot be loaded in the enclosed work into a refusal with its remedy."""
    try:
        yield
    except (ImportError, OSError) as error:
        if _MISSING_DLL.search(str(error)):
            raise InputError(
                "The numerical libraries cannot be loaded, most likely because this computer lacks Microsoft's "
                f"Visual C++ runtime. Install it from {_RUNTIME_INSTALLER} and start celltrack-aoup again.",
                code="missing_runtime",
            ) from error
        if isinstance(error, ImportError):
            cause = str(error).strip().partition("\n")[0]
            raise InputError(
                f"A library cannot be loaded ({cause}), so the installation is incomplete. Install celltrack-aoup "
                "again; with uv, add --reinstall to the line.",
                code="broken_installation",
            ) from error
        raise
