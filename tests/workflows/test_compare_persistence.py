"""Speed, persistence and cells that stop are told apart, and all replicates share one shape."""

from dataclasses import replace

import numpy as np
import pytest
from real_data import DATA, ROOT, needs_real_data
from scipy.signal import lfilter

import celltrack_aoup as ct
from celltrack_aoup.report.text.methods import methods_paragraph


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def dish(
    seed,
    speed=1.0,
    P=10.0,
    second=0.0,
    second_time=1.0,
    jitter=0.0,
    still=0,
    jiggling=0.0,
    wobble=0.0,
    cells=60,
):
    """Frames are a minute apart. ``second`` is the second motion's speed over that of the first."""
    tracks = ct.simulate(ct.IsotropicOU(speed**2 * P, P), cells, 120, 1.0, seed=seed)
    position = tracks.position
    if second:
        motion = ct.IsotropicOU((second * speed) ** 2 * second_time, second_time)
        position = position + ct.simulate(motion, cells, 120, 1.0, seed=1000 + seed).position
    rng = np.random.default_rng(seed)
    position = position + rng.normal(0, jiggling, (cells, 120, 2)).cumsum(axis=1).reshape(-1, 2)
    position = position * (tracks.track_of_spot >= still)[:, None] + rng.normal(0, jitter, position.shape)
    position = position + lfilter([1], [1, -0.5], rng.normal(0, wobble, position.shape), axis=0)
    return replace(tracks, position=position, polarization=None)


def compared(control, treated, days=4, **options):
    for day in range(days):
        for side, (name, own) in enumerate((("control", control), ("treated", treated))):
            ct.write_tracks(dish(2 * day + side, **own), f"study/{name}/day{day}/spots.csv")
    return ct.compare("study", **options)


def answers(study, condition="treated"):
    return {finding.question: finding for finding in study.findings if finding.condition == condition}


def headline(study):
    return study.to_dict()["headline"]


def test_slower_cells_under_the_same_jitter_are_no_less_persistent():
    study = compared({"jitter": 0.7}, {"jitter": 0.7, "speed": 0.5}, method="curve")
    assert study.contrast_of("treated", "direction_autocorrelation").sign == -1
    persistence = answers(study)["persistence"]
    assert persistence.parameter == "slope_ratio" and not persistence.hints
    assert abs(study.test_of(persistence).value) < 0.4 and "moving_share" not in answers(study)


def test_cells_that_stop_are_counted_and_not_called_less_persistent():
    study = compared({"jitter": 0.3}, {"jitter": 0.3, "still": 18}, method="curve")
    assert answers(study)["moving_share"].answer == "lower"
    assert "fewer cells move: 70% against 100% in control" in " ".join(headline(study))
    assert abs(study.contrast_of("treated", "slope_ratio").value) < 0.3
    assert study.contrast_of("treated", "mean_speed").value < 0.9


def test_where_P_is_one_frame_the_successive_steps_of_the_moving_cells_decide():
    brief = {"P": 1.0, "jitter": 0.05}
    study = compared(brief, brief | {"still": 18}, method="curve")
    persistence = answers(study)["persistence"]
    assert persistence.parameter == "moving_autocorrelation" and abs(study.test_of(persistence).value) < 0.03
    assert study.contrast_of("treated", "direction_autocorrelation").value < -0.2
    assert "Successive steps decide" in " ".join(study.to_dict()["details"])


def test_added_jitter_is_no_turning_even_where_the_fit_cannot_measure_it():
    study = compared({"P": 0.5}, {"P": 0.5, "jitter": 0.2})
    assert study.persistence_measure == "direction_autocorrelation"
    assert answers(study)["persistence"].artefact == "unequal_jitter"


def test_slower_cells_under_the_same_wobble_are_no_less_persistent():
    study = compared({"wobble": 0.5}, {"wobble": 0.5, "speed": 0.5}, days=3)
    assert [shape.kind for shape in study.shapes] == ["wobble"]
    assert (answers(study)["persistence"].answer, answers(study)["persistence"].artefact) == (
        "open",
        "wobble",
    )


def test_jitter_that_hides_slow_cells_does_not_stop_them():
    study = compared({"P": 1.0}, {"P": 1.0, "jitter": 2.5}, method="curve")
    assert answers(study)["moving_share"].artefact == "unequal_jitter"


def test_the_first_sentence_tells_jiggling_from_crawling():
    study = compared({"jiggling": 0.3}, {"jiggling": 0.8}, days=5)
    assert answers(study)["crawling_speed"].answer == "similar"
    first = headline(study)[0].split(". ")[1]
    assert "mean speed is" in first and "crawling speed is the same" in first and "faster" not in first


def test_one_shape_serves_conditions_that_differ_in_P_and_speed():
    study = compared({"second": 1.5}, {"second": 1.5, "P": 20, "speed": 0.6}, days=3)
    (shape,) = study.shapes
    assert (shape.kind, shape.conditions) == ("second_time_scale", ("control", "treated"))
    assert (shape.time, shape.relative_speed) == pytest.approx((1, 1.5), rel=0.3)
    assert [row["P"].value for row in study.conditions] == pytest.approx([10, 20], rel=0.2)
    assert answers(study)["persistence_time"].answer == "higher"
    assert "replicates shared one transient: a second motion" in methods_paragraph(study)
    study.save("out", report=False)
    assert ct.load_results("out").shapes == study.shapes


def test_conditions_whose_shapes_differ_each_get_their_own():
    study = compared({"second": 0.7}, {"second": 2.5}, days=3)
    assert [shape.relative_speed for shape in study.shapes] == pytest.approx([0.7, 2.5], rel=0.3)
    P = study.contrast_of("treated", "P")
    assert P.low < 1 < P.high and "each had its own" in methods_paragraph(study)


def test_the_error_of_a_shared_shape_widens_a_condition_and_cancels_in_the_contrast():
    study = compared({"second": 1.5}, {"second": 1.5}, days=3)
    logs = np.log([row["P"].value for row in study.replicates]).reshape(2, 3)
    margin = 4.303 / np.sqrt(3)
    own, contrast = study.conditions[0]["P"], study.contrast_of("treated", "P")
    assert np.log(own.high / own.value) > 1.1 * margin * logs[0].std(ddof=1)
    assert np.log(contrast.high / contrast.value) == pytest.approx(
        margin * np.diff(logs, axis=0).std(ddof=1), rel=0.05
    )


@pytest.mark.parametrize(("terms", "used"), [("auto", ()), ("transient", ("transient",))])
def test_a_transient_that_changes_nothing_is_used_only_if_it_is_asked_for(terms, used, monkeypatch):
    monkeypatch.setattr("celltrack_aoup.studies.replicates.model._combined_p", lambda term, fits: 0.0)
    assert compared({}, {}, days=2, terms=terms).terms == used


def test_a_poor_fit_is_given_with_its_size_and_share():
    for day in range(3):
        tracks = dish(day, cells=100)
        if day == 0:  # Walls fold the paths back.
            tracks = replace(tracks, position=np.abs((tracks.position + 12) % 48 - 24))
        ct.write_tracks(tracks, f"study/a/day{day}/spots.csv")
    study = ct.compare("study", terms="none")
    misses = [row["misfit"] for row in study.replicates]
    assert misses[0] > 0.2 and misses[1:] == [None, None]
    (warning,) = (notice for notice in study.warnings if notice.code == "poor_fit")
    assert "1 of 3 replicates" in warning.message and f"{misses[0]:.0%}" in warning.message
    assert "may be quoted" in warning.message and not warning.conditions


def test_the_samples_treatment_is_more_persistent_and_is_not_called_faster():
    study = ct.compare(ROOT / "sample_data/study/sheet.csv")
    assert answers(study)["persistence"].answer == "higher" and "% faster" not in " ".join(headline(study))


@needs_real_data
def test_a_knock_down_without_a_cue_lowers_D_and_leaves_P_and_the_drift():
    study = ct.compare(DATA / "studies/rpe1/sheet.csv")
    P = study.contrast_of("TPD54", "P")
    assert answers(study, "TPD54")["spreading"].answer == "lower" and P.low < 1 < P.high < 2 * P.low
    assert study.terms == ("transient",) and not study.contrast_of("TPD54", "drift_velocity").sign


@needs_real_data
def test_a_threefold_speed_is_established_among_nine_conditions():
    study = ct.compare(DATA / "awkward/nine_conditions.csv.xz", method="curve")
    speeds = [row for row in study.contrasts if row.parameter == "mean_speed"]
    assert len(speeds) == 8 and max(speeds, key=lambda row: row.value).sign == 1
