"""Each layout of repeats gets its textbook test."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import celltrack_aoup as ct
from celltrack_aoup.core.significance import Mean
from celltrack_aoup.studies.contrasts.pairwise import PairTests
from celltrack_aoup.studies.contrasts.records import Contrast, adjusted
from celltrack_aoup.studies.inference.linear_models import share_between_labs
from celltrack_aoup.studies.replicates.values import (
    Repeat,
    RepeatValues,
    Value,
    observations_of,
    of_fit,
    over_repeats,
)

MISSING = Value(ct.Estimate(reason="Too short."), None)


def value(number):
    vector = np.atleast_1d(np.array(number, float))
    return Value(ct.Estimate(resolved=True), Mean(vector, 0.01 * np.eye(len(vector)), 30), cells=31)


def repeats(condition, days, numbers, lab=""):
    return {Repeat(condition, lab, day): value(number) for day, number in zip(days, numbers, strict=True)}


def contrast(replicates, name="straightness", pairing="auto", fields=None):
    return PairTests(RepeatValues(replicates, fields or {}), pairing).contrast(Contrast("b", "a", name))


def numbers_of(result):
    return [result.p, result.low, result.high]


def expected(test, scale=np.array):
    return pytest.approx([test.pvalue, *scale(test.confidence_interval())])


A = [1.0, 1.9, 1.1, 2.5]
B = [2.0, 3.1, 2.7, 4.0]


def test_complete_pairs_and_separate_days_get_scipys_t_tests_on_logarithms():
    paired = contrast(repeats("a", "1234", A) | repeats("b", "4321", B[::-1]), "mean_speed")
    assert numbers_of(paired) == expected(stats.ttest_rel(np.log(B), np.log(A)), np.exp)
    assert (paired.mean, paired.mean_reference) == pytest.approx((stats.gmean(B), stats.gmean(A)))
    welch = expected(stats.ttest_ind(np.log(B), np.log(A), equal_var=False), np.exp)
    assert numbers_of(contrast(repeats("a", "1234", A) | repeats("b", "5678", B), "D")) == welch
    assert numbers_of(contrast(repeats("a", "1234", A) | repeats("b", "1234", B), "D", "no")) == welch


def test_further_conditions_lend_freedom_but_never_lower_a_pairs_own_variance():
    rng = np.random.default_rng(0)
    others = {}
    for name in "cdefghi":
        others |= repeats(name, "123", rng.normal(0, 1, 3))
    control = repeats("a", "123", [0.0, 0.0, 0.0])
    noisy = contrast(control | repeats("b", "123", [4.0, 10.0, 16.0]) | others)
    # Nine conditions on three days have 16 degrees of freedom, of which four are lent to the pair's two.
    assert noisy.high - noisy.value == pytest.approx(stats.t.ppf(0.975, 6) * 6 / np.sqrt(3))
    lucky = contrast(control | repeats("b", "123", [1.0, 1.001, 1.002]) | others)
    assert lucky.p > 0.05


def test_partly_shared_days_are_blocks_as_in_r():
    """The numbers are those of lme4's lmer with pbkrtest's vcovAdj and KRmodcomp."""
    study = repeats("a", "1234", [1.0, 2.1, 0.4, 3.0]) | repeats("b", "2345", [2.9, 1.0, 3.3, 2.2])
    study |= repeats("c", "125", [0.7, 2.3, 1.1])
    result = contrast(study)
    effect, error, freedom, p = 0.603152139, 0.158227137, 4.025406889, 0.018689304
    assert result.method == "blocked"
    model = observations_of(study, False, by_day=True, by_lab=False).combination(np.array([-1, 1, 0])).mean
    assert [model.value[0], model.margin, model.p] == pytest.approx(
        [effect, error * stats.t.ppf(0.975, freedom), p], rel=1e-3
    )
    assert result.value == pytest.approx(effect) and p <= result.p < 1.1 * p
    assert result.mean - result.mean_reference == pytest.approx(result.value)
    assert contrast(study, pairing="no").p > 0.3


def test_only_the_user_may_pair_at_the_cost_of_replicates():
    result = contrast(repeats("a", "1234", A) | repeats("b", "123", B[:3]), pairing="yes")
    assert numbers_of(result) == expected(stats.ttest_rel(B[:3], A[:3])) and "partner: a 4" in result.note


def test_two_replicates_borrow_the_variance_of_all_conditions():
    two = repeats("a", "123", A[:3]) | repeats("b", "12", B[:2])
    result = contrast(two)
    assert result.test == "anova" and "too few days" in result.note
    assert numbers_of(result) == expected(stats.ttest_ind(B[:2], A[:3]))
    variance = (2 * np.var(A[:3], ddof=1) + np.var(B[:2], ddof=1) + np.var([5, 5.2], ddof=1)) / 4
    t = (np.mean(B[:2]) - np.mean(A[:3])) / np.sqrt(variance * (1 / 2 + 1 / 3))
    assert contrast(two | repeats("c", "78", [5, 5.2])).p == pytest.approx(2 * stats.t.sf(t, 4))


def test_two_complete_days_of_three_conditions_are_a_randomized_block_design():
    table = np.array([[1.0, 5.1], [2.1, 6.0], [0.5, 4.7]])
    study = repeats("a", "12", table[0]) | repeats("b", "12", table[1])
    assert numbers_of(contrast(study)) == expected(stats.ttest_rel(table[1], table[0]))
    residuals = table - table.mean(axis=0) - table.mean(axis=1)[:, None] + table.mean()
    t = np.mean(table[1] - table[0]) / np.sqrt(np.sum(residuals**2) / 2)
    assert contrast(study | repeats("c", "12", table[2])).p == pytest.approx(2 * stats.t.sf(t, 2), rel=1e-4)


def test_effects_are_taken_within_labs():
    study = repeats("a", "123", [1.0, 1.1, 0.9], "x") | repeats("b", "4", [1.5], "x")
    study |= repeats("a", "1", [11.0], "y") | repeats("b", "234", [11.4, 11.6, 11.5], "y")
    result = contrast(study | repeats("b", "12", [50, 60], "z"))
    assert result.value == pytest.approx(0.5) and result.p < 0.01
    assert (result.n, result.n_reference) == (4, 4) and "b z 1, b z 2" in result.note


def test_one_day_is_tested_on_its_fields_and_one_field_on_its_cells():
    one_day = repeats("a", "1", [1.6]) | repeats("b", "1", [2.9])
    by_fields = contrast(one_day, fields=repeats("a", "wxyz", A) | repeats("b", "wxyz", B))
    assert numbers_of(by_fields) == expected(stats.ttest_ind(B, A, equal_var=False))
    by_cells = contrast(one_day, fields=one_day)
    spread = 0.1 * np.sqrt(31)
    assert by_cells.p == pytest.approx(
        stats.ttest_ind_from_stats(2.9, spread, 31, 1.6, spread, 31, False).pvalue
    )
    assert (by_fields.unit_of_analysis, by_cells.unit_of_analysis) == ("fields", "cells")
    assert "dishes only" in by_fields.note and "dishes only" in by_cells.note


@pytest.mark.parametrize("spreads", [(1, 1), (1, 0.3), (1, 0)])
def test_the_test_of_a_vector_keeps_its_level_with_three_days_however_the_errors_lie(spreads):
    draws = np.random.default_rng(0).normal(size=(3000, 3, 2)) * spreads
    means = list(map(Mean.of, draws))
    assert 0.025 < np.mean([mean.p < 0.05 for mean in means]) < 0.075
    assert all((mean.p < 0.05) == (mean.limits()[1] > 0) for mean in means[:300])


def test_a_reversed_drift_of_the_same_size_differs_whichever_way_the_image_is_turned():
    drifts = np.array([[1.0, 0.1], [1.2, -0.1], [0.9, 0.0]])
    results = [
        contrast(repeats("a", "123", turned) | repeats("b", "123", -turned[::-1]), "drift_velocity")
        for turned in (drifts, drifts @ [[0.6, 0.8], [-0.8, 0.6]])
    ]
    assert results[0].value == pytest.approx(2 * drifts[:, 0].mean()) and results[0].p < 0.01
    assert numbers_of(results[1]) == pytest.approx(numbers_of(results[0]))


def test_an_error_that_replicates_share_does_not_average_away():
    study = repeats("a", "1234", A) | repeats("b", "1234", B)
    shared = {key: replace(own, shared_error=0.3, shared_by=key.condition) for key, own in study.items()}
    error = np.sqrt(stats.sem(np.subtract(B, A)) ** 2 + 2 * 0.3**2)
    result = contrast(shared)
    assert result.high - result.value == pytest.approx(stats.t.ppf(0.975, 3) * error)


@pytest.mark.parametrize(("missing", "tested"), [("34", True), ("234", False)])
def test_at_least_half_of_the_replicates_must_have_a_value(missing, tested):
    treated = repeats("b", "1234", B) | {Repeat("b", "", day): MISSING for day in missing}
    result = contrast(repeats("a", "1234", A) | treated)
    assert result.is_tested is over_repeats("straightness", list(treated.values())).resolved is tested
    assert (
        "b 3, b 4" if tested else "3 of the 4 replicates of b, so there is no comparison. Too short."
    ) in result.note


def test_cells_that_never_move_have_a_ratio_of_zero():
    result = contrast(repeats("a", "1234", A) | repeats("b", "1234", [0] * 4), "mean_speed")
    assert result.value == 0 and result.p == pytest.approx(stats.ttest_1samp(A, 0).pvalue)


@pytest.mark.parametrize(("limit", "tested"), [(0.01, True), (50, False)])
def test_an_upper_limit_of_D_slow_can_show_only_that_it_is_lower(limit, tested):
    at_most = ct.Estimate(0.0, 0.0, limit, False, "Zero.")
    stopped = {Repeat("b", "", day): of_fit("D_slow", at_most, at_most, False) for day in "1234"}
    result = contrast(repeats("a", "1234", A) | stopped, "D_slow")
    assert result.is_tested is result.from_limits is tested and result.low is None
    assert result.p is None or result.p == pytest.approx(stats.ttest_1samp(np.log(A), np.log(limit)).pvalue)


def test_holm_and_the_share_between_labs_by_hand():
    rows = adjusted([Contrast("t", "c", "D", 2.0, p=p) for p in (0.04, None, 0.01, 0.03)], "holm")
    assert [(row.p_adjusted, row.sign) for row in rows] == [(0.06, 0), (None, 0), (0.03, 1), (0.06, 0)]
    labs = [np.array([0.1, 0.3]), np.array([0.5, 0.7])]
    # The mean squares are 0.16 between labs and 0.02 within, so labs add (0.16 - 0.02)/2.
    assert share_between_labs([labs], 0.0) == pytest.approx(0.07 / 0.09)


def test_a_condition_has_the_t_interval_of_its_replicates():
    estimate = over_repeats("D", list(map(value, A)))
    limits = stats.ttest_1samp(np.log(A), 0).confidence_interval()
    assert [estimate.low, estimate.high] == pytest.approx(np.exp(limits))
