"""Every public function explains itself, and its example runs."""

import doctest
import inspect

import matplotlib
import pytest
from matplotlib import pyplot

import celltrack_aoup as ct

PUBLIC = {
    f"{module.__name__}.{name}": getattr(module, name)
    for module in (ct, ct.theory, ct.plots)
    for name in module.__all__
    if callable(getattr(module, name))
} | {"AOUP.from_furth": ct.AOUP.from_furth}
FUNCTIONS = [name for name, member in PUBLIC.items() if inspect.isroutine(member)]


def run_examples(text, variables):
    examples = doctest.DocTestParser().get_doctest(text, variables, "docstring", None, 0)
    outcome = doctest.DocTestRunner().run(examples, clear_globs=False)
    assert outcome.attempted and not outcome.failed
    return examples.globs


@pytest.fixture(scope="module")
def variables():
    matplotlib.use("agg")
    return run_examples(ct.__doc__, {})


@pytest.mark.parametrize("name", FUNCTIONS)
def test_parameters_result_and_an_example_are_given(name):
    text = inspect.getdoc(PUBLIC[name])
    entries = [line.partition(" :")[0] for line in text.partition("\nReturns\n-------\n")[0].splitlines()]
    explained = {name.strip("*") for entry in entries for name in entry.split(", ")}
    assert set(inspect.signature(PUBLIC[name]).parameters) <= explained
    assert "\nReturns\n-------\n" in text and "\nExamples\n--------\n>>>" in text


@pytest.mark.parametrize("name", [name for name, member in PUBLIC.items() if ">>>" in member.__doc__])
def test_the_example_runs(name, variables, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run_examples(inspect.getdoc(PUBLIC[name]), variables)
    pyplot.close("all")
