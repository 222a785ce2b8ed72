"""An icon on the desktop that starts the page."""

import io
import re
import shlex
import sys
from contextlib import redirect_stdout
from pathlib import Path

from ..core.messages import InputError

_ICONS = Path(__file__).parent / "icons"
_ICON_ENDINGS = {"win32": "ico", "darwin": "icns"}


def make_shortcut() -> Path:
    """Put the icon on the desktop, in place of an earlier one, and return its path."""
    with redirect_stdout(io.StringIO()):  # On Windows, the import prints a remark about conda.
        import pyshortcuts

    # The icon starts in the home folder. With -P, a script that lies there cannot stand in for a library.
    flags = "-P -m" if sys.version_info >= (3, 11) else "-m"
    try:
        shortcut = pyshortcuts.make_shortcut(
            f"{flags} celltrack_aoup app",
            name="celltrack-aoup",
            description="Analyze the tracks of migrating cells",
            icon=str(_ICONS / f"icon.{_ICON_ENDINGS.get(sys.platform, 'png')}"),
            executable=_quoted(sys.executable),
            terminal=True,
            startmenu=sys.platform == "linux",  # GNOME shows no desktop icons, only its menu.
        )
    except Exception as error:  # Windows reports a failure as a COM error, which is no OSError.
        raise InputError(
            f"The icon could not be put on the desktop ({error}). Check that you may save files there, or start "
            "the page with: celltrack-aoup app",
            code="no_shortcut",
        ) from None
    return Path(shortcut.desktop_dir, shortcut.target)


def _quoted(program: str) -> str:
    """The path as this system's kind of shortcut needs it. pyshortcuts quotes it only on Windows."""
    if sys.platform == "darwin":
        return shlex.quote(program)
    if sys.platform == "win32" or re.fullmatch(r"[\w./+-]+", program):
        return program
    escaped = re.sub(r'["`$]', r"\\\\\g<0>", program).replace("%", "%%")
    return f'"{escaped}"'
