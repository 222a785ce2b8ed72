import ast
import re
from collections import Counter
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
    "assays",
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


ROOMS = [
    "inference",
    "design",
    "replicates",
    "contrasts",
    "beside",
    "findings",
    "result",
    "notices",
    "display",
    "storage",
]


def test_the_rooms_of_a_study_import_one_way_and_inference_knows_only_arrays():
    studies = ROOT / "celltrack_aoup/studies"

    def room_of(path):
        return path.relative_to(studies).with_suffix("").parts[0]

    for path in set(studies.rglob("*.py")) - {studies / "__init__.py"}:
        for module in imported_modules(path, studies.parent):
            if studies in module.parents:
                assert ROOMS.index(room_of(module)) <= ROOMS.index(room_of(path)), path
            else:
                assert room_of(path) != "inference" or module.name == "significance.py", path


def test_no_two_classes_have_one_name():
    trees = [ast.parse(path.read_text("utf-8")) for path in (ROOT / "celltrack_aoup").rglob("*.py")]
    names = Counter(node.name for tree in trees for node in tree.body if isinstance(node, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1 and not name.startswith("_")] == []


def test_neither_method_of_fitting_imports_the_other():
    fitting = ROOT / "celltrack_aoup/fitting"
    for method in ("curve", "likelihood"):
        other = fitting / ("likelihood" if method == "curve" else "curve")
        for path in (fitting / method).glob("*.py"):
            assert [
                module for module in imported_modules(path, fitting.parent) if other in module.parents
            ] == []


def test_no_text_holds_code_that_was_meant_to_be_filled_in():
    """Ruff's RUF027 finds a forgotten f only before plain names, and not before calls."""
    call_in_braces = re.compile(r"\{[a-z_][\w.]*\([^{}]*\)[^{}]*\}")
    texts = [
        (path.name, node.value)
        for path in (ROOT / "celltrack_aoup").rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Constant) and isinstance(node.value, str)
    ]
    assert [(name, text) for name, text in texts if call_in_braces.search(text)] == []
