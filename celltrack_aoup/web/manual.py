"""The manual's pages as HTML, from the copy that is installed with the package."""

import html
import re
from pathlib import Path

_INSTALLED = Path(__file__).parent / "manual_pages"
# A checkout has no such copy, and holds the pages themselves.
FOLDER = _INSTALLED if _INSTALLED.is_dir() else Path(__file__).parents[2]
_PAGES = re.compile(r"README\.md|sample_data/README\.md|docs/[\w-]+\.md|docs/figures/[\w-]+\.png")
_FRAME = """<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title><link rel="icon" href="{up}static/icon.svg">
<link rel="stylesheet" href="{up}static/report.css"><link rel="stylesheet" href="{up}static/manual.css"></head>
<body><nav><a href="{up}manual/README.md#manual">Contents of the manual</a></nav>
<main class="report">{body}</main></body></html>"""


def manual_file(name: str) -> Path | None:
    """The page or figure with this path in the manual, if it has one."""
    return FOLDER / name if _PAGES.fullmatch(name) and (FOLDER / name).is_file() else None


def page_html(name: str) -> str:
    """A page whose headings have the anchors that the other pages link to."""
    from markdown_it import MarkdownIt

    markdown = MarkdownIt("commonmark", {"html": False}).enable("table")
    tokens = markdown.parse((FOLDER / name).read_text("utf-8"))
    headings = [
        (token, tokens[n + 1].content) for n, token in enumerate(tokens) if token.type == "heading_open"
    ]
    for token, text in headings:
        token.attrSet("id", re.sub(r"[^\w\- ]", "", text.lower()).replace(" ", "-"))
    body = markdown.renderer.render(tokens, markdown.options, {})
    return _FRAME.format(title=html.escape(headings[0][1]), up="../" * (1 + name.count("/")), body=body)
