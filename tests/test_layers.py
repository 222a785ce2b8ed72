import ast

from real_data import ROOT

import celltrack_aoup as ct

# A part may import only from the parts before it.
ORDER = [
    "_version",
    "core",
    "theory",
    "io",
    "curves",
    "measures",
    "simulation",
    "quality",
    "fitting",
    "polarity",
    "results",
    "studies",
    "plots",
    "report",
    "workflows",
    "__init__",
    "web",
    "cli",
    "__main__",
]


def test_imports_run_one_way():
    package, upward = ROOT / "celltrack_aoup", []
    for path in package.rglob("*.py"):
        parts = path.relative_to(package).with_suffix("").parts
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level == len(parts):
                targets = [node.module.split(".")[0]] if node.module else [each.name for each in node.names]
                upward += [(parts, each) for each in targets if ORDER.index(each) > ORDER.index(parts[0])]
    assert upward == []


def test_every_public_name_exists():
    assert [name for name in ct.__all__ if not hasattr(ct, name)] == []
