"""Build the manual as a site that works without a network, with search, the API reference and a gallery.

Usage: python docs/build_site.py [FOLDER], with the docs extra. Then open index.html in the folder, by default site/.
"""

import base64
import html
import re
import shutil
import sys
import tempfile
from pathlib import Path

from sphinx.cmd.build import build_main

import celltrack_aoup as ct

ROOT = Path(__file__).resolve().parent.parent
SAMPLES = ROOT / "sample_data"
SETTINGS = {
    "project": "celltrack_aoup",
    "release": ct.__version__,
    "root_doc": "index",
    "extensions": ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"],
    "html_theme": "furo",
    "html_show_copyright": False,
    "html_copy_source": False,
    "myst_heading_anchors": 3,
    "autodoc_typehints": "none",
    "autodoc_member_order": "bysource",
    # Pygments does not know the blocks that hold a command's output.
    "suppress_warnings": ["misc.highlighting_failure"],
}
# Napoleon would take all before the first colon of an attribute's docstring for its type.
SETUP = """
def without_colon(app, what, name, member, options, lines):
    if lines and what in ("attribute", "property", "data"):
        lines[0] = lines[0].replace(": ", " – ")

def setup(app):
    app.connect("autodoc-process-docstring", without_colon, priority=400)
"""
FIGURE = re.compile(
    r'<img src="data:image/png;base64,([^"]+)"[^>]*><figcaption><b>(.*?)\.</b>(.*?)</figcaption>', re.S
)


def front_page() -> str:
    """The README, whose tables of the manual's pages also make the sidebar."""
    readme = (ROOT / "README.md").read_text("utf-8")
    tables = re.findall(r"^\| (To [\w ]+) \| \|\n((?:\|.*\n)+)", readme, re.M)
    sections = {caption: re.findall(r"\]\((docs/[\w-]+)\.md\)", rows) for caption, rows in tables}
    sections["Made from the package"] = ["gallery", "api", "sample_data/README"]
    trees = [
        "\n".join(["```{toctree}", f":caption: {caption}", ":hidden:", *pages, "```"])
        for caption, pages in sections.items()
    ]
    return "\n\n".join([readme, *trees])


def api_page() -> str:
    """Each public name with its docstring."""
    lines = ["API reference", "=============", ""]
    for name in sorted(ct.__all__, key=str.lower):
        member = getattr(ct, name)
        if isinstance(member, type(ct)):
            lines += [f".. automodule:: celltrack_aoup.{name}", "   :members:", ""]
        elif isinstance(member, type):
            lines += [f".. autoclass:: celltrack_aoup.{name}", "   :members:", ""]
        elif callable(member):
            lines += [f".. autofunction:: celltrack_aoup.{name}", ""]
    return "\n".join(lines)


def gallery_page(source: Path) -> str:
    """The figures of two reports on the sample data, with their captions. Their files are written into ``source``."""
    reports = {
        "One condition": ct.analyze(ct.read_tracks(SAMPLES / "trackmate_spots.csv")),
        "A comparison": ct.compare(SAMPLES / "study/sheet.csv"),
    }
    parts = [
        "# Gallery",
        "The tool draws these figures from the simulated sample data. It saves each as PNG and SVG.",
    ]
    for heading, results in reports.items():
        with tempfile.TemporaryDirectory() as folder:
            results.save(folder)
            report = (Path(folder) / "report.html").read_text("utf-8")
        parts.append(f"## {heading}")
        for picture, title, caption in FIGURE.findall(report):
            name = f"gallery_{len(parts)}.png"
            (source / name).write_bytes(base64.b64decode(picture))
            parts += [f"### {title}", f"![{title}]({name})", html.unescape(caption).strip()]
    return "\n\n".join(parts)


def build(site: Path) -> int:
    """Sphinx's exit status, which any broken link makes a failure."""
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder) / "source"
        shutil.copytree(ROOT / "docs/figures", source / "docs/figures")
        (source / "sample_data").mkdir()
        for page in [*(ROOT / "docs").glob("*.md"), SAMPLES / "README.md"]:
            text = page.read_text("utf-8").replace("../README.md", "../index.md")
            (source / page.relative_to(ROOT)).write_text(text, "utf-8")
        made = {
            "conf.py": "\n".join(f"{name} = {value!r}" for name, value in SETTINGS.items()) + SETUP,
            "index.md": front_page(),
            "api.rst": api_page(),
            "gallery.md": gallery_page(source),
        }
        for name, text in made.items():
            (source / name).write_text(text, "utf-8")
        return build_main(["-q", "-W", "--keep-going", "-d", f"{folder}/cache", str(source), str(site)])


if __name__ == "__main__":
    sys.exit(build(Path(sys.argv[1]) if len(sys.argv) > 1 else ROOT / "site"))
