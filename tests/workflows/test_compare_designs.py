"""Whole studies with a second factor, doses, unlike units and published numbers, from the files to the report."""

import io
import os
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from real_data import DATA, ROOT, needs_real_data
from scipy import stats
from shortcuts import without_rendering

import celltrack_aoup as ct
from celltrack_aoup.core.significance import Mean
from celltrack_aoup.report.comparison_figures import comparison_figure, figure_names
from celltrack_aoup.studies.contrasts.pairwise import PairTests
from celltrack_aoup.studies.contrasts.records import Contrast
from celltrack_aoup.studies.inference.power import Spreads, power
from celltrack_aoup.studies.replicates.values import Repeat, RepeatValues, Value
from celltrack_aoup.workflows import cluster

SAMPLE = ROOT / "sample_data/two_factors.csv"
COLUMNS = "condition=treatment,replicate=day"


def cells(seed, D=2, P=20, S=0.1, tracks=25, frames=80, interval=2, **options):
    model = ct.AOUP.from_furth(D, P, S)
    return replace(ct.simulate(model, tracks, frames, interval, seed=seed, **options), polarization=None)


def reopens_whole(study, folder):
    saved = ct.load_results(folder)
    assert saved.to_dict() == study.to_dict()
    assert set(saved.tables()) == set(study.tables())


@pytest.fixture(scope="module")
def two_factors(tmp_path_factory):
    folder = tmp_path_factory.mktemp("two_factors")
    study = ct.compare(SAMPLE, columns=COLUMNS, within="genotype", method="curve", out=folder, report=False)
    with pytest.MonkeyPatch.context() as patch:
        without_rendering(patch.setattr)
        study.save(folder)
    return study, folder


def test_each_genotype_has_its_own_reference_and_the_effects_are_compared(two_factors):
    study, folder = two_factors
    speeds = [row for row in study.contrasts if row.parameter == "mean_speed"]
    assert [(row.condition, row.reference, row.sign) for row in speeds] == [
        ("WT/drug", "WT/control", -1),
        ("KO/drug", "KO/control", 0),
    ]
    (interaction,) = (row for row in study.interactions if row.parameter == "mean_speed")
    assert interaction.sign and interaction.value == pytest.approx(speeds[1].value / speeds[0].value)
    page = (folder / "report.html").read_text("utf-8")
    assert "differs between KO and WT" in page and "of the same genotype" in page
    assert f"{speeds[1].value - 1:+.0%} against {speeds[0].value - 1:+.0%}" in page
    interactions = {row.parameter: row for row in study.interactions}
    assert (
        interactions["direction_autocorrelation"].explained_by == "jitter"
        and not interactions["slope_ratio"].sign
    )
    assert [row["genotype"] for row in study.conditions] == ["WT", "WT", "KO", "KO"]
    assert pd.read_csv(folder / "cells.csv").groupby("genotype").size().tolist() == [72, 72]
    assert (
        "Interactions"
        in pd.ExcelFile(io.BytesIO((folder / "results.xlsx").read_bytes()), engine="calamine").sheet_names
    )
    reopens_whole(study, folder)


def test_the_plan_from_a_pilot_has_the_power_that_scipy_gives_for_its_dishes(two_factors):
    study, folder = two_factors
    plan = ct.plan_study(1.1, pilot=folder, cells=12)
    assert plan == ct.plan_study(1.1, pilot=study, cells=12)
    table = pd.read_csv(SAMPLE).set_index(["genotype", "treatment", "day", "track"])
    steps = table.groupby(level=table.index.names).diff()
    speeds = np.hypot(steps["x [um]"], steps["y [um]"]).groupby(level=table.index.names).mean()
    dishes = speeds.groupby(level=table.index.names[:3])
    assert plan.spreads.cell == pytest.approx(np.sqrt(((dishes.std() / dishes.mean()) ** 2).mean()), rel=0.2)
    assert plan.spreads.day == pytest.approx(np.std(np.log([1, 1.15, 0.9]), ddof=1), rel=0.25)
    (design,) = plan.designs
    assert design.days <= design.days_cautious < design.days_unpaired


@pytest.mark.parametrize("paired", [True, False])
def test_the_planned_days_find_the_effect_in_four_of_five_studies_and_one_less_does_not(paired):
    design = ct.plan_study(1.2, cell_spread=0.4, dish_spread=0.08, day_spread=0.1, cells=20).designs[0]
    needed = design.days if paired else design.days_unpaired
    rng = np.random.default_rng(0)
    for days, is_enough in ((needed, True), (needed - 1, False)):
        dishes = rng.normal(0, 0.4, (2, 20_000, days, 20)).mean(axis=3) + rng.normal(
            0, 0.08, (2, 20_000, days)
        )
        dishes += rng.normal(0, 0.1, (1 if paired else 2, 20_000, days))
        p = (stats.ttest_rel if paired else welch)(dishes[0] + np.log(1.2), dishes[1], axis=1).pvalue
        assert (np.mean(p < 0.05) > 0.8) == is_enough


def welch(one, other, axis):
    return stats.ttest_ind(one, other, axis=axis, equal_var=False)


def test_three_unpaired_days_have_the_power_of_welchs_test():
    one, other = np.random.default_rng(0).normal(0, 0.1, (2, 50_000, 3))
    found = np.mean(welch(one + 0.31, other, 1).pvalue < 0.05)
    assert found < 0.75
    assert power(0.31, Spreads(0, 0.1, 0), 3, 20, paired=False) == pytest.approx(found, abs=0.01)


@pytest.mark.parametrize("paired", [True, False])
def test_the_power_of_several_comparisons_is_that_of_the_test_that_compare_uses(paired):
    rng = np.random.default_rng(0)

    def is_found():
        values = {
            Repeat(f"c{n}", "", str(day) if paired else f"{n}{day}"): Value(
                ct.Estimate(resolved=True),
                Mean(np.exp([0.35 * (n == 1) + rng.normal(0, 0.1)]), np.zeros((1, 1)), np.inf),
            )
            for n in range(5)
            for day in range(3)
        }
        return PairTests(RepeatValues(values)).contrast(Contrast("c1", "c0", "mean_speed")).p < 0.05 / 4

    planned = power(0.35, Spreads(0, 0.1, 0), 3, 20, paired, comparisons=4)
    # Three standard errors of 400 studies.
    assert np.mean([is_found() for _ in range(400)]) == pytest.approx(planned, abs=0.075)


def test_a_pilots_dish_that_is_left_out_is_named(two_factors):
    study, _ = two_factors
    first, *others = study.replicates
    still = first | {"mean_speed": ct.Estimate(0.0, 0.0, 0.0, True)}
    (sentence,) = ct.plan_study(1.2, pilot=replace(study, replicates=[still, *others])).left_out
    assert f"{first['condition']} {first['replicate']}, since its cells never move" in sentence


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"effect": 1}, "other than 1"),
        ({"effect": 1.3}, "--cell-spread"),
        ({"effect": 1.3, "cell_spread": -1}, "from 0"),
    ],
)
def test_a_plan_without_an_effect_or_spreads_is_refused(options, words):
    with pytest.raises(ct.InputError, match=words):
        ct.plan_study(**options)


@needs_real_data
def test_the_galvanotaxis_study_as_one_table_gives_its_dose_response(tmp_path):
    folder = DATA / "studies/galvanotaxis"
    parts = [
        pd.read_csv(folder / row.file).assign(field=row.condition, day=row.replicate, movie=row.file)
        for row in pd.read_csv(folder / "sheet.csv").itertuples()
    ]
    pd.concat(parts[::-1]).to_csv(tmp_path / "all.csv", index=False)
    options = {"frame_interval": "60s", "direction": "right", "method": "curve"}
    study = ct.compare(tmp_path / "all.csv", columns="replicate=day", dose="field", **options)
    trends = {row.parameter: row for row in study.trends}
    assert (study.reference, trends["mean_speed"].sign, trends["forward_migration_index"].sign) == (
        "0V",
        0,
        1,
    )
    assert trends["forward_migration_index"].value == pytest.approx(0.30, abs=0.05)
    assert "dose_response" in figure_names(study) and all(comparison_figure(study, "dose_response").values())
    assert study.to_dict()["headline"][0].startswith("Dose response.")


def test_a_screen_is_ranked_and_controls_the_false_discovery_rate(tmp_path):
    parts = [
        cells(3 * n + day, D=2 * (1 + 0.2 * day) * (2.5 if n == 4 else 1), tracks=12, frames=20)
        .to_dataframe()
        .assign(condition=f"$c{n}$", replicate=day)
        for n in range(11)
        for day in range(2)
    ]
    pd.concat(parts).to_csv(tmp_path / "all.csv", index=False)
    study = ct.compare(tmp_path / "all.csv", method="curve")
    speeds = [row for row in study.contrasts if row.parameter == "mean_speed"]
    assert [row.p_adjusted for row in speeds] == pytest.approx(
        stats.false_discovery_control([row.p for row in speeds])
    )
    assert max(speeds, key=lambda row: row.value).condition == "$c4$" and study.adjustment == "fdr"
    assert "ranking" in figure_names(study)
    drawn = comparison_figure(study, "ranking")["figures/ranking.svg"].decode()
    assert min(range(1, 11), key=lambda n: drawn.index(f"$c{n}$")) == 4


@pytest.mark.usefixtures("unrendered_figures")
def test_a_simulation_in_its_own_units_is_converted_and_its_S_compared(tmp_path):
    lines = ["file,condition,replicate"]
    for run in range(3):
        ct.write_tracks(cells(run, tracks=40, localization_error=0.2), tmp_path / f"dish{run}.csv")
        lines.append(f"dish{run}.csv,experiment,{run}")
        for name, S in (("simulation", 0.1), ("rough", 0.4)):
            # Steps of 0.8 min and sites of 1.3 µm, with the same natural length.
            steps = cells(
                10 + run, 2 * 0.8 / 1.3**2 * (1 - S) / 0.9, 25, S, tracks=40, frames=200, interval=1
            )
            ct.write_tracks(steps, tmp_path / f"{name}{run}.csv", "trackpy")
            lines.append(f"{name}{run}.csv,{name},{run}")
    (tmp_path / "sheet.csv").write_text("\n".join(lines))
    with pytest.raises(ct.InputError, match="--natural-units"):
        ct.compare(tmp_path / "sheet.csv", method="curve")
    study = ct.compare(
        tmp_path / "sheet.csv", "simulation", natural_units=True, out=tmp_path / "out", report=False
    )
    assert [(row.condition, row.parameter, row.sign, row.test) for row in study.contrasts] == [
        ("experiment", "S", 0, "welch"),
        ("rough", "S", 1, "welch"),
    ]
    conversion = study.natural_units.conversions[0]
    assert (conversion.condition, conversion.target) == ("simulation", "experiment")
    for estimate, truth in ((conversion.time, 0.8), (conversion.length, 1.3)):
        assert abs(estimate.value - truth) < estimate.high - estimate.low < truth

    curves = study.tables()["natural_curves"].query("0.2 < tau < 1.5 and condition != 'rough'")
    msd, psi, speed = (curves[curves["curve"] == name] for name in ("msd", "psi", "speed"))
    np.testing.assert_allclose(msd["value"], ct.theory.natural_msd(msd["tau"], 0.1), rtol=0.15)
    np.testing.assert_allclose(psi["value"], 0.45 * np.exp(-psi["tau"]), atol=0.05)
    np.testing.assert_allclose(
        speed["value"] * speed["tau"], 0.86 * np.sqrt(ct.theory.natural_msd(speed["tau"], 0.1)), rtol=0.12
    )
    study.save(tmp_path / "out")
    page = (tmp_path / "out/report.html").read_text("utf-8")
    assert "One frame (simulation step) of simulation is" in page and "1 frame<" in page
    reopens_whole(study, tmp_path / "out")


@pytest.mark.usefixtures("unrendered_figures")
def test_published_numbers_stand_beside_the_matching_estimate_and_are_never_tested(tmp_path):
    tracks = cells(0, tracks=60)
    ct.write_tracks(tracks, tmp_path / "a.csv")
    (tmp_path / "sheet.csv").write_text(
        "file,condition,frame_interval,D,P (h),speed,convention\na.csv,ours,,99\n"
        ",<b>Plain,2min,60 um2/h,0.5,,Fürth\n,Slow,10min,1,,0.3,modified-4D\n,Fast,30s,1,,0.01 um/s,slope\n",
        "utf-8",
    )
    study = ct.compare(tmp_path / "sheet.csv", out=tmp_path / "out")
    own = ct.analyze(tracks, controls=0)
    paths = (tracks.position @ [1, 1j]).reshape(60, -1)
    speeds = {2 * lag: np.abs(paths[:, lag:] - paths[:, :-lag]).mean() / (2 * lag) for lag in (1, 5)}
    expected = [
        ("D", 1, own.plain_furth_fit.D_conventional.value, True),
        ("P", 30, own.plain_furth_fit.P.value, True),
        ("D", 1, own.three_parameter_fit.D.value / 2, False),
        ("speed", 0.3, speeds[10], True),
        ("D", 1, own.fit.D_conventional.value, True),
        ("speed", 0.6, speeds[2], False),
    ]
    for row, (name, theirs, ours, comparable) in zip(study.published, expected, strict=True):
        assert (row.parameter, row.comparable) == (name, comparable)
        assert (row.value, row.ours.value) == pytest.approx((theirs, ours), rel=0.01)
    assert not study.contrasts and study.movie_rows()[0]["sheet_D"] == "99"
    page = (tmp_path / "out/report.html").read_text("utf-8")
    assert "&lt;b&gt;Plain" in page and "10 min there and 2 min here" in page
    reopens_whole(study, tmp_path / "out")
    (tmp_path / "sheet.csv").write_text(
        "file,condition,D,S,convention\na.csv,ours\n,A,1\n,B,2 um,0.1,furth\n"
    )
    with pytest.raises(ct.InputError, match=r"(?s)row 2.*convention.*row 3.*has no S.*row 3.*'2 um'"):
        ct.compare(tmp_path / "sheet.csv")


@pytest.mark.parametrize("kept", [18, 25])
def test_a_filtered_copy_is_passed_over_even_if_its_name_comes_first(tmp_path, kept):
    table = cells(0, tracks=40, frames=30).to_dataframe()
    (tmp_path / "a").mkdir()
    table.query(f"particle < {kept}").to_csv(tmp_path / "a/filtered.csv", index=False)
    table.to_csv(tmp_path / "a/spots.csv", index=False)
    study = ct.compare(tmp_path, method="curve")
    assert study.conditions[0]["cells"] == 40 and study.passed_over[0].file == "a/filtered.csv"
    assert "duplicate_movies" in [notice.code for notice in study.warnings]


@pytest.mark.filterwarnings("ignore")
def test_a_cluster_without_workers_or_with_a_dying_one_says_so(monkeypatch):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "_PATIENCE", 1)
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1, "silence_logs": 50}
    with distributed.LocalCluster(n_workers=0, scheduler_kwargs={"allowed_failures": 0}, **options) as local:
        with pytest.raises(ct.InputError) as refusal, cluster.cluster_at(local.scheduler_address) as executor:
            list(executor.map(abs, [-1]))
        assert refusal.value.code == "no_workers"
        monkeypatch.undo()
        local.scale(1)
        with pytest.raises(ct.InputError) as refusal, cluster.cluster_at(local.scheduler_address) as executor:
            assert list(executor.map(abs, [-1, -2])) == [1, 2]
            list(executor.map(os._exit, [1]))
        assert refusal.value.code == "worker_lost"
