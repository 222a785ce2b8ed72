import ast
import inspect
from dataclasses import dataclass

import click
import pytest
from click.testing import CliRunner
from real_data import ROOT

import celltrack_aoup as ct
from celltrack_aoup.cli import commands
from celltrack_aoup.cli.flags import flags
from celltrack_aoup.core import options
from celltrack_aoup.core.declaring import Options, explains, option

GROUPS = {
    "read_tracks": [options.ReadOptions],
    "correct": [options.Corrections],
    "inspect": [options.ReadOptions, options.Corrections],
    "fit": [options.FitOptions],
    "analyze": [options.AnalysisOptions],
    "compare": [options.StudyOptions],
    "plan": [options.PlanOptions],
    "plan_study": [options.StudyPlanOptions],
    "simulate": [options.SimulationOptions],
}


@pytest.mark.parametrize("name", GROUPS)
def test_signatures_show_every_declared_option_with_its_default(name):
    shown = {
        parameter.name: parameter.default
        for parameter in inspect.signature(getattr(ct, name)).parameters.values()
    }
    declared = {key: option.default for group in GROUPS[name] for key, option in group.declared().items()}
    if name == "simulate":  # A model need not have a P, of which the command takes a tenth.
        declared["frame_interval"] = 1.0
    assert {key: shown.get(key, "absent") for key in declared} == declared


def test_one_declaration_makes_the_flag_the_cell_and_the_docstring():
    @dataclass(frozen=True)
    class Group(Options):
        well_depth: float = option("How deep the well is.", 2.0, kind="number")

    @explains(Group)
    def function(well_depth=2.0):
        """Do it."""

    command = click.command()(flags(Group)(lambda well_depth: click.echo(well_depth + 1)))
    assert CliRunner().invoke(command, ["--well-depth", "3.5"]).output == "4.5\n"
    assert Group.declared()["well_depth"].parse("3,5") == 3.5
    assert "well_depth : float, default 2.0\n    How deep the well is." in function.__doc__


def test_every_refusal_has_a_code_and_names_a_real_option():
    known = {param.name for command in commands.commands.values() for param in command.params}
    trees = [ast.parse(path.read_text("utf-8")) for path in (ROOT / "celltrack_aoup").rglob("*.py")]
    calls = [node for tree in trees for node in ast.walk(tree) if isinstance(node, ast.Call)]
    refusals = [
        {keyword.arg: keyword.value for keyword in call.keywords}
        for call in calls
        if ast.unparse(call.func) == "InputError"
    ]
    assert len(refusals) > 50 and all("code" in refusal for refusal in refusals)
    assert {
        refusal["option"].value for refusal in refusals if isinstance(refusal.get("option"), ast.Constant)
    } <= known


@pytest.mark.parametrize(
    ("given", "code", "remedy"),
    [
        ({"pixel_size": "2um"}, "units_declared", "override_units"),
        ({"frame_interval": "soon"}, "bad_value", "frame_interval"),
        ({"resample": "soon"}, "bad_value", "resample"),
        ({"polarization": "absent"}, "unknown_column", "polarization"),
        ({"min_track_length": 0}, "bad_value", "min_track_length"),
        ({"time_window": "9d:"}, "nothing_left", "time_window"),
    ],
)
def test_a_refusal_names_the_option_that_mends_it(given, code, remedy):
    with pytest.raises(ct.InputError) as refusal:
        ct.inspect(ROOT / "sample_data/trackmate_spots.csv", **given)
    assert (refusal.value.code, refusal.value.option) == (code, remedy)
