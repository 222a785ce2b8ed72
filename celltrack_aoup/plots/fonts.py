"""Letters that matplotlib's own font lacks, as in Chinese names. An installed font stands in where there is one."""

from functools import cache

from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.text import Text

_OWN_FONT = "DejaVu Sans"


@cache
def _letters_of(path: str) -> frozenset[str]:
    try:
        return frozenset(map(chr, font_manager.get_font(path).get_charmap()))
    except (OSError, RuntimeError, ValueError):
        return frozenset()


@cache
def _font_with(letter: str) -> str | None:
    """The name of an installed font that has it, matplotlib's own first. None if there is none."""
    if not letter.isprintable() or letter in _letters_of(font_manager.findfont(_OWN_FONT)):
        return _OWN_FONT
    # The last resort has a box for every letter.
    fonts = (font for font in font_manager.fontManager.ttflist if "Last Resort" not in font.name)
    return next(
        (
            font.name
            for font in sorted(fonts, key=lambda font: font.name)
            if letter in _letters_of(font.fname)
        ),
        None,
    )


def missing_letters(text: str) -> str:
    """Those that no installed font can draw."""
    return "".join(dict.fromkeys(letter for letter in text if _font_with(letter) is None))


def use_installed_fonts(figure: Figure) -> None:
    for text in figure.findobj(Text):
        if others := {_font_with(letter) for letter in text.get_text()} - {_OWN_FONT, None}:
            text.set_fontfamily([_OWN_FONT, *sorted(filter(None, others))])
