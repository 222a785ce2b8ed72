import numpy as np
import pytest
from scipy import stats

import celltrack_aoup as ct
from celltrack_aoup.studies import statistics
from celltrack_aoup.studies.statistics import Contrast


def replicates(values, names):
    return {
        name: ct.Estimate(value, value / 1.1, value * 1.1, True)
        for name, value in zip(names, values, strict=True)
    }


def test_contrasts_equal_scipys_t_tests():
    a, b, blank = [2.0, 3.1, 2.7, 4.0], [1.0, 1.9, 1.1, 2.5], Contrast("t", "c", "D")
    for names, expected in (
        ("wxyz", stats.ttest_rel(np.log(a), np.log(b))),
        ("abcd", stats.ttest_ind(np.log(a), np.log(b), equal_var=False)),
    ):
        found = statistics.contrast(blank, replicates(a, "wxyz"), replicates(b, names))
        assert [found.p, found.low, found.high] == pytest.approx(
            [expected.pvalue, *np.exp(expected.confidence_interval())]
        )
    assert "dishes only" in statistics.contrast(blank, replicates([2], "a"), replicates([1], "a")).note
    assert statistics.contrast(blank, {"a": ct.Estimate(2.0)}, replicates([1], "a")).value is None


def test_holm_and_the_share_between_labs_by_hand():
    adjusted = statistics.holm([Contrast("t", "c", "D", p=p) for p in (0.04, None, 0.01, 0.03)])
    assert [each.p_adjusted for each in adjusted] == [0.06, None, 0.03, 0.06]
    labs = [list(replicates(values, "ab").values()) for values in ([0.1, 0.3], [0.5, 0.7])]
    # The mean squares are 0.16 between labs and 0.02 within, so labs add (0.16 - 0.02)/2.
    assert statistics.share_between_labs("S", [labs]) == pytest.approx(0.07 / 0.09)


def test_a_condition_has_the_t_interval_of_its_replicates():
    logs = np.log([1.0, 2.0, 3.5])
    found = statistics.over_replicates("D", replicates(np.exp(logs), "abc"))
    expected = stats.t.interval(0.95, 2, logs.mean(), stats.sem(logs))
    assert [found.low, found.high] == pytest.approx(np.exp(expected))


def test_replicates_that_agree_by_luck_are_no_more_certain_than_their_own_errors():
    own_error = np.log(1.1) / stats.norm.ppf(0.975)
    found = statistics.over_replicates("D", replicates([2.0, 2.0, 2.0], "abc"))
    assert np.log(found.high / 2) == pytest.approx(stats.t.ppf(0.975, 2) * own_error / np.sqrt(3))
    contrast = statistics.contrast(
        Contrast("t", "c", "D"), replicates([1.02] * 3, "abc"), replicates([1] * 3, "abc")
    )
    assert contrast.p > 0.5


@pytest.mark.parametrize(("unresolved", "usable"), [("d", True), ("cd", False)])
def test_at_most_a_quarter_of_the_replicates_is_left_out(unresolved, usable):
    whole = replicates([1.0, 1.2, 1.5, 1.3], "abcd")
    some = whole | dict.fromkeys(unresolved, ct.Estimate(reason="Too short."))
    assert statistics.over_replicates("D", some).resolved is usable
    assert (statistics.contrast(Contrast("t", "c", "D"), some, whole).p is not None) is usable


def at_most(limits, names):
    return {
        name: ct.Estimate(0.0, 0.0, limit, False, "Zero.") for name, limit in zip(names, limits, strict=True)
    }


def test_limits_count_with_the_value_least_favourable_to_a_difference():
    control = [0.22, 0.3, 0.41, 0.28]
    limits = [0.0005, 0.002, 0.001, 0.02]
    found = statistics.contrast(Contrast("t", "c", "S"), at_most(limits, "abcd"), replicates(control, "abcd"))
    expected = stats.ttest_rel(limits, control)
    assert found.from_limits and found.p == pytest.approx(expected.pvalue)
    assert found.high == pytest.approx(expected.confidence_interval().high)
    assert found.low == pytest.approx(stats.ttest_1samp(np.negative(control), 0).confidence_interval().low)
    condition = statistics.over_replicates("S", at_most(limits, "abcd"))
    assert not condition.resolved and condition.high == pytest.approx(
        stats.ttest_1samp(limits, 0).confidence_interval().high
    )


def test_one_replicate_without_any_limit_does_not_hide_the_limits_of_the_others():
    treated = at_most([0.001, 0.002, 0.001, None], "abcd")
    found = statistics.contrast(Contrast("t", "c", "S"), treated, replicates([0.27, 0.3, 0.33, 0.28], "abcd"))
    assert found.p < 0.01 and "unresolved or without a partner: d" in found.note


def test_limits_that_overlap_show_no_difference_and_open_ones_test_nothing():
    control = replicates([0.2, 0.3, 0.4], "abc")
    assert statistics.contrast(Contrast("t", "c", "S"), at_most([0.5] * 3, "abc"), control).p == 1
    at_least = dict.fromkeys("abc", ct.Estimate(9.0, 0.1, None, False, "Short."))
    assert statistics.contrast(Contrast("t", "c", "P"), at_least, control).p is None
    longer = statistics.contrast(Contrast("t", "c", "P"), at_least, replicates([0.01, 0.011, 0.012], "abc"))
    assert longer.p < 0.01 and longer.high is None and longer.low > 5


def test_a_condition_is_resolved_by_the_rules_of_a_movie():
    assert not statistics.over_replicates("D", replicates([1, 3], "ab")).resolved
    assert "from zero" in statistics.over_replicates("S", replicates([0.02, 0.2], "ab")).reason


@pytest.mark.parametrize(
    ("choice", "method", "left_out"), [("auto", "unpaired", False), ("yes", "paired", True)]
)
def test_only_the_user_may_pair_at_the_cost_of_replicates(choice, method, left_out):
    control = replicates([1, 1.4, 0.8, 1.9, 1.1, 0.6], "123456")
    found = statistics.contrast(Contrast("t", "c", "D"), replicates([2, 3], "12"), control, choice)
    assert (found.method, "partner: 3, 4, 5, 6" in found.note) == (method, left_out)
    assert statistics.contrast(Contrast("t", "c", "D"), control, control, "no").method == "unpaired"
