"""The tables of quantities and of warnings are complete, and nothing that can change the conclusion is folded away."""

import ast
import dataclasses

from real_data import ROOT

from celltrack_aoup.core.messages import Notice, triage
from celltrack_aoup.core.quantities import COMPARED, MEASURES, QUANTITIES
from celltrack_aoup.core.warning_kinds import WARNINGS, Standing
from celltrack_aoup.measures.per_cell import WEIGHTS
from celltrack_aoup.measures.pooled import Measures
from celltrack_aoup.quality import checks


def shown(*warnings):
    return [
        notice.code for notice in triage([Notice(code, "", impact=impact) for code, impact in warnings])[0]
    ]


def test_a_serious_or_unknown_effect_is_shown_however_many_there_are():
    assert shown(("a", 0.5), ("b", 0.1), ("new_code", None), ("drift", 0.3), ("e", 0.09)) == [
        "a",
        "b",
        "new_code",
        "drift",
    ]


def test_lesser_warnings_fill_up_to_three_and_those_for_the_record_never():
    assert shown(
        ("a", 0.03), ("b", 0.08), ("c", 0.01), ("ids_repeat", None), ("confined", None), ("d", 0.05)
    ) == ["b", "d"]


def test_every_quantity_is_explained_in_one_line():
    assert all(0 < len(quantity.meaning) < 94 for quantity in QUANTITIES.values())


def test_every_measure_has_its_field_and_its_weight():
    assert set(MEASURES) == {field.name for field in dataclasses.fields(Measures)} & set(QUANTITIES)
    assert set(MEASURES) - set(WEIGHTS) == {
        "drift_velocity",
        "slope_ratio",
        "moving_share",
        "moving_autocorrelation",
    }


def test_the_table_holds_the_warnings_that_are_raised_and_no_others():
    sources = [path for path in (ROOT / "celltrack_aoup").rglob("*.py") if path.stem != "warning_kinds"]
    nodes = [node for path in sources for node in ast.walk(ast.parse(path.read_text("utf-8")))]
    raised = {
        node.args[0].value
        for node in nodes
        if isinstance(node, ast.Call)
        and ast.unparse(node.func).endswith(("Notice", ".say"))
        and node.args
        and isinstance(node.args[0], ast.Constant)
    }
    assert len(raised) > 60 and raised | set(checks._CHECKS) <= set(WARNINGS)
    assert set(WARNINGS) <= {node.value for node in nodes if isinstance(node, ast.Constant)}


def test_a_warning_that_affects_a_quantity_has_a_name_and_is_not_folded_away():
    for code, kind in WARNINGS.items():
        assert set(kind.affects) <= set(COMPARED), code
        is_folded = kind.standing is Standing.FOR_THE_RECORD and not kind.only_with_the_curve_method
        assert not kind.affects or (kind.name and not is_folded), code
        assert kind.in_short or kind.standing is not Standing.IF_WIDESPREAD, code
