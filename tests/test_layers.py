import ast
from graphlib import TopologicalSorter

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
    "diagnostics",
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
                targets = [node.module.split(".")[0]] if node.module else [name.name for name in node.names]
                upward += [
                    (parts, target) for target in targets if ORDER.index(target) > ORDER.index(parts[0])
                ]
    assert upward == []


def test_every_public_name_exists():
    assert [name for name in ct.__all__ if not hasattr(ct, name)] == []


def imported_modules(path, package):
    """The package's modules that this one imports, inside functions and for type checking too."""
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.level:
            base = path.parents[node.level - 1].joinpath(*(node.module or "").split("."))
            for name in node.names:
                candidates = (base / f"{name.name}.py", base.with_suffix(".py"), base / "__init__.py")
                module = next(file for file in candidates if file.is_file())
                if module not in (path, package / "__init__.py"):
                    yield module


def test_no_modules_import_each_other_in_a_circle():
    package = ROOT / "celltrack_aoup"
    imports = {path: set(imported_modules(path, package)) for path in package.rglob("*.py")}
    assert len(list(TopologicalSorter(imports).static_order())) == len(imports)


def test_neither_method_of_fitting_imports_the_other():
    fitting = ROOT / "celltrack_aoup/fitting"
    for method in ("curve", "likelihood"):
        other = fitting / ("likelihood" if method == "curve" else "curve")
        for path in (fitting / method).glob("*.py"):
            assert [
                module for module in imported_modules(path, fitting.parent) if other in module.parents
            ] == []
