"""Trends, interactions and screens get their textbook tests."""

import numpy as np
import pytest
from scipy import stats

import celltrack_aoup as ct
from celltrack_aoup.core.significance import Mean
from celltrack_aoup.studies.contrasts.combinations import Combiner
from celltrack_aoup.studies.contrasts.pairwise import PairTests
from celltrack_aoup.studies.contrasts.records import Contrast, adjusted
from celltrack_aoup.studies.design.factors import with_factors
from celltrack_aoup.studies.design.rows import SheetRow
from celltrack_aoup.studies.replicates.values import Repeat, RepeatValues, Value


def factors_of(*rows, within=None, dose=None, reference=None):
    """Each row is the condition, the dose and the level."""
    sheet = [
        SheetRow(n, {"condition": row[0]}, dict(zip(("dose (nM)", "line"), row[1:], strict=False)))
        for n, row in enumerate(rows)
    ]
    return with_factors(sheet, within, dose, reference)[1]


def evidence_of(table, paired=True):
    """``table`` holds each condition's values by day."""
    return RepeatValues(
        {
            Repeat(condition, "", f"{day}" if paired else f"{condition}{day}"): Value(
                ct.Estimate(resolved=True), Mean(np.array([value]), np.zeros((1, 1)), np.inf)
            )
            for condition, values in table.items()
            for day, value in enumerate(values)
            if np.isfinite(value)
        }
    )


def combiner(table, factors, name="straightness", paired=True):
    evidence = evidence_of(table, paired)
    contrasts = {
        group.condition: PairTests(evidence).contrast(Contrast(group.condition, group.reference, name))
        for group in factors.groups
        if group.condition != group.reference
    }
    return Combiner(name, evidence, contrasts, "auto")


def random_table(factors, seed=0, days=3):
    rng = np.random.default_rng(seed)
    of_the_day = rng.normal(0, 1, days)
    return {
        group.condition: 0.3 * n + of_the_day + rng.normal(0, 0.2, days)
        for n, group in enumerate(factors.groups)
    }


def error_of_blocks(values):
    """The residual mean square of the randomized block design, and its degrees of freedom."""
    residuals = values - values.mean(axis=0) - values.mean(axis=1, keepdims=True) + values.mean()
    freedom = (len(values) - 1) * (values.shape[1] - 1)
    return np.sum(residuals**2) / freedom, freedom


TWO_BY_TWO = [(drug, "", line) for line in ("WT", "KO") for drug in ("control", "drug")]


def test_the_interaction_is_that_of_the_two_way_analysis_of_variance_with_blocks():
    factors = factors_of(*TWO_BY_TWO, within="line")
    table = random_table(factors)
    (row,) = combiner(
        {name: np.exp(values) for name, values in table.items()}, factors, "mean_speed"
    ).interactions(factors)
    values = np.array(list(table.values()))
    effect = values.mean(axis=1) @ [1, -1, -1, 1]
    error, freedom = error_of_blocks(values)
    assert (row.level, row.against_level, row.treatment) == ("KO", "WT", "drug")
    assert np.log(row.value) == pytest.approx(effect)
    assert row.p == pytest.approx(stats.f.sf(3 * effect**2 / 4 / error, 1, freedom), rel=1e-4)


@pytest.mark.parametrize(("doses", "places"), [((0, 1, 3), (0, 1, 3)), ((0, 1, 10, 100), (0, 1, 2, 3))])
def test_the_trend_is_the_regression_line_on_the_dose_or_in_a_dilution_series_on_its_rank(doses, places):
    factors = factors_of(*(("drug", str(dose)) for dose in doses[::-1]), dose="dose")
    table = random_table(factors)
    (trend,) = combiner(table, factors).trends(factors)
    values = np.array(list(table.values()))
    slope = stats.linregress(np.repeat(places, 3), values.ravel()).slope
    error, freedom = error_of_blocks(values)
    assert (trend.reference, trend.condition) == ("drug 0 nM", f"drug {doses[-1]} nM")
    assert trend.value == pytest.approx(3 * slope)
    assert trend.p == pytest.approx(
        stats.f.sf(slope**2 * 3 * len(doses) * np.var(places) / error, 1, freedom), rel=1e-4
    )


def test_the_drawn_means_of_a_trend_allow_for_days_that_only_some_doses_have():
    factors = factors_of(("0",), ("1",), ("2",), dose="condition")
    days = np.array([10.0, 5, 0, -5, -10])
    noise = np.random.default_rng(0).normal(0, 0.01, (3, 5))
    table = {
        str(dose): np.where(
            np.abs(np.arange(5) - 2 * dose) < 3.5 - (dose != 1), days + dose + noise[dose], np.nan
        )
        for dose in range(3)
    }
    (trend,) = combiner(table, factors, "directed_velocity").trends(factors)
    assert np.nanmean(table["2"]) < np.nanmean(table["0"])
    assert np.diff([mean.value for mean in trend.means]) == pytest.approx([1, 1], abs=0.05)


def test_trends_are_compared_between_levels_over_one_range_of_doses():
    doses = {"WT": (0, 1, 2), "KO": (0, 2, 4)}
    factors = factors_of(
        *(("field", str(dose), line) for line in doses for dose in doses[line]), within="line", dose="dose"
    )
    noise = np.random.default_rng(0).normal(0, 0.001, (6, 3))
    slopes = {"WT": 0.1, "KO": 0.3}
    table = {
        group.condition: slopes[group.level] * group.dose + own
        for group, own in zip(factors.groups, noise, strict=True)
    }
    (row,) = combiner(table, factors).interactions(factors)
    assert row.of_trends and row.value == pytest.approx(4 * 0.2, abs=0.01)


def test_single_replicates_and_missing_values_give_a_reason_and_no_test():
    factors = factors_of(*TWO_BY_TWO, within="line")
    table = random_table(factors, days=1)
    assert "more than one replicate" in combiner(table, factors).interactions(factors)[0].note
    table = random_table(factors) | {"KO/control": np.full(3, np.nan)}
    assert not combiner(table, factors).interactions(factors)[0].is_tested


def test_each_drug_is_a_series_that_starts_at_the_vehicle_and_units_are_converted():
    rows = [("DMSO", ""), ("A", "1 µM"), ("A", "100"), ("B", "5"), ("B", "10 nM"), ("C", "7")]
    factors = factors_of(*rows, dose="dose")
    assert [(series.name, series.doses) for series in factors.series] == [
        ("A", (0, 100, 1000)),
        ("B", (0, 5, 10)),
    ]
    assert {group.reference for group in factors.groups} == {"DMSO"} and factors.dose_unit == "nM"


@pytest.mark.parametrize(
    ("rows", "options", "words"),
    [
        ([("a", "0"), ("b", "1")], {"dose": "dose"}, "3 or more different doses"),
        ([("a", "0"), ("b", "1"), ("c", "1")], {"dose": "dose"}, "3 or more different doses"),
        ([("a", ""), ("b", "high"), ("c", "1")], {"dose": "dose"}, "'high', which is not one number"),
        ([("a", "-1"), ("b", "0"), ("c", "1")], {"dose": "dose"}, "'-1', which is not one number"),
        ([("a", "0"), ("b", "10"), ("c", "1,000")], {"dose": "dose"}, "'1,000', which is not one number"),
        ([("a", "0"), ("b", "1 nM"), ("c", "2 mg")], {"dose": "dose"}, "unlike units"),
        (TWO_BY_TWO[:2] + TWO_BY_TWO[3:], {"within": "line"}, "KO has no movie of the reference"),
        ([*TWO_BY_TWO, ("drug", "", "")], {"within": "line"}, "has no line"),
        (TWO_BY_TWO, {"within": "genotype"}, "no column 'genotype'"),
        (TWO_BY_TWO, {"within": "line", "reference": "WT"}, "no condition 'WT'"),
    ],
)
def test_a_design_that_cannot_be_tested_is_refused(rows, options, words):
    with pytest.raises(ct.InputError, match=words):
        factors_of(*rows, **options)


def test_the_false_discovery_rate_is_benjamini_and_hochbergs():
    contrasts = [Contrast("t", "c", "D", 2.0, p=p) for p in (0.04, None, 0.01, 0.03, 0.5)]
    p_values = [contrast.p_adjusted for contrast in adjusted(contrasts, "fdr")]
    assert p_values == [pytest.approx(0.04 * 4 / 3), None, 0.04, pytest.approx(0.04 * 4 / 3), 0.5]


def test_one_noisy_condition_of_a_screen_is_distrusted_and_hides_no_other():
    rng = np.random.default_rng(0)
    days = rng.normal(0, 1, 3)
    table = {f"c{n}": days + rng.normal(0, 0.1, 3) for n in range(30)}
    table |= {"hit": table["c1"] + 0.5, "noisy": days + np.array([2.5, -1.2, 0.8])}
    evidence = evidence_of(table)
    hit, noisy = (
        PairTests(evidence).contrast(Contrast(name, "c0", "straightness")) for name in ("hit", "noisy")
    )
    assert hit.high - hit.value < 0.3  # The pooled variance would give 0.56, and the true one 0.16.
    assert noisy.value > hit.value and noisy.p > 0.05
