"""The measures that need no model, against plain loops and closed forms."""

import numpy as np
import pytest
from designs import from_arrays
from scipy import stats

import celltrack_aoup as ct
from celltrack_aoup.core.refilming import every_nth_frame
from celltrack_aoup.core.significance import weighted_mean
from celltrack_aoup.core.units import parse_direction
from celltrack_aoup.measures.per_cell import cell_measures
from celltrack_aoup.measures.pictures import measure_curves, turning_angles
from celltrack_aoup.measures.pooled import pooled_measure
from celltrack_aoup.measures.scales import Scales

MODEL = ct.AOUP.from_furth(2, 20, 0.1)


def analyzed(tracks, **options):
    return ct.analyze(tracks, "curve", controls=0, **options)


def ragged(dimensions):
    """Tracks of 1 to 60 spots with gaps, on whole pixels, so that some steps have no length."""
    rng = np.random.default_rng(dimensions)
    frames = [
        np.sort(rng.choice(70, count, replace=False)) for count in (1, 2, 60, *rng.integers(30, 61, 12))
    ]
    positions = [np.cumsum(rng.normal(0.3, 1, (len(own), dimensions)), axis=0).round() for own in frames]
    return from_arrays(frames, positions, frame_interval=2.0)


def by_loops(tracks, lag, steps, heading):
    lists = {name: [] for name in ("length", "forward", "square", "straight", "cosine", "later", "index")}
    for start, end in zip(tracks.offsets[:-1], tracks.offsets[1:], strict=True):
        at = dict(zip(tracks.frame[start:end].tolist(), tracks.position[start:end], strict=True))
        step = {frame: at[frame + lag] - at[frame] for frame in at if frame + lag in at}
        length = {frame: np.linalg.norm(vector) for frame, vector in step.items()}
        lists["length"] += length.values()
        lists["forward"] += [vector[:2] @ heading for vector in step.values()]
        path = np.diff([place for frame, place in at.items() if (frame - min(at)) % lag == 0], axis=0)
        if path.any():
            lists["index"].append(path.sum(axis=0)[:2] @ heading / np.linalg.norm(path, axis=1).sum())
        for frame in at:
            for name, other in (("cosine", frame + lag), ("later", frame + 2 * lag)):
                if length.get(frame) and length.get(other):
                    lists[name].append(step[frame] @ step[other] / length[frame] / length[other])
            if frame + steps * lag in at:
                net = np.linalg.norm(at[frame + steps * lag] - at[frame])
                lists["square"].append(net**2)
                path = sum(length.get(frame + index * lag, np.nan) for index in range(steps))
                lists["straight"] += [net / path] if path > 0 else []
    return lists


@pytest.mark.parametrize(("dimensions", "lag", "steps"), [(2, 1, 5), (3, 2, 3), (2, 3, 6)])
def test_every_measure_equals_a_plain_loop(dimensions, lag, steps):
    tracks = ragged(dimensions)
    interval = 2.0 * lag
    measures = analyzed(
        tracks, measure_interval=f"{interval}min", measure_span=steps * interval, direction=30
    ).measures
    heading = np.array([np.cos(np.radians(30)), np.sin(np.radians(30))])
    plain = by_loops(tracks, lag, steps, heading)
    across = by_loops(tracks, lag, steps, np.array([-heading[1], heading[0]]))
    expected = {
        "mean_speed": np.mean(plain["length"]) / interval,
        "msd": np.mean(plain["square"]),
        "straightness": np.mean(plain["straight"]),
        "direction_autocorrelation": np.mean(plain["cosine"]),
        "forward_migration_index": np.mean(plain["index"]),
        "directed_velocity": np.mean(plain["forward"]) / interval,
        "forward_migration_index_across": np.mean(across["index"]),
        "directed_velocity_across": np.mean(across["forward"]) / interval,
    }
    assert {name: getattr(measures, name).value for name in expected} == pytest.approx(expected)
    assert (measures.interval, measures.span, measures.direction) == (interval, steps * interval, 30)

    scales = Scales(interval, steps * interval)
    curves = measure_curves(tracks, scales).set_index(["curve", "time"])["value"]
    assert curves["direction_autocorrelation", 2 * interval] == pytest.approx(np.mean(plain["later"]))
    assert curves["msd", steps * interval] == pytest.approx(expected["msd"])
    backward = turning_angles(tracks, scales).query("angle > 105")["value"].sum()
    assert backward == pytest.approx(np.mean(np.array(plain["cosine"]) < np.cos(np.radians(105))))


def test_a_lag_between_frames_gives_what_filming_at_that_lag_would():
    fine = ct.simulate(MODEL, 100, 1200, 1.0, localization_error=0.3, seed=1)
    scales = Scales(3.0, 27.0)
    filmed, interpolated, nearest = (
        cell_measures(every_nth_frame(fine, frames), own).assign(lineage=range(100))
        for frames, own in ((3, scales), (2, scales), (2, Scales(2.0, 26.0)))
    )
    for name in ("mean_speed", "msd", "straightness", "direction_autocorrelation"):
        truth, ours, crude = (
            pooled_measure(cells, name).value[0] for cells in (filmed, interpolated, nearest)
        )
        assert abs(ours - truth) < abs(crude - truth) / 3, name


def test_the_interval_is_students_for_equal_cells_and_counts_a_lineage_once():
    values = np.random.default_rng(0).normal(size=(9, 1))
    mean = weighted_mean(values, np.ones(9), np.arange(9))
    assert mean.limits()[1:] == pytest.approx(stats.ttest_1samp(values[:, 0], 0).confidence_interval())
    cut_in_two = weighted_mean(np.tile(values, (2, 1)), np.ones(18), np.tile(np.arange(9), 2))
    assert cut_in_two.limits() == pytest.approx(mean.limits())


def test_up_is_up_in_the_image_and_the_index_has_a_sign():
    rising = ct.simulate(MODEL, 40, 60, 2.0, drift_speed=0.3, drift_direction=-90)
    up, down = (analyzed(rising, direction=side) for side in ("up", "Down"))
    assert up.measures.forward_migration_index.low > 0 > down.measures.forward_migration_index.high
    assert up.measures.directed_velocity.low < 0.3 < up.measures.directed_velocity.high
    assert up.tables["cells"]["forward_migration_index"].mean() == pytest.approx(
        up.measures.forward_migration_index.value
    )
    assert [parse_direction(text) for text in ("-90", "270°", "left", 360)] == [270, 270, 180, 0]


def test_the_index_runs_straight_across_a_gap():
    x = np.array([0.0, -1, -2, 6, 5, 4])
    tracks = from_arrays(
        [np.array([0, 1, 2, 4, 5, 6])] * 3, [np.column_stack([x, 0 * x + y]) for y in (0, 50, 99)]
    )
    cells = analyzed(tracks, direction="right").tables["cells"]
    assert cells["forward_migration_index"].tolist() == pytest.approx([4 / 12] * 3)


def test_no_direction_is_taken_from_the_cells_and_none_is_measured_once_drift_is_subtracted():
    drifting = ct.simulate(MODEL, 40, 60, 2.0, drift_speed=0.3)
    measures = analyzed(drifting).measures
    assert measures.forward_migration_index is None and measures.drift_velocity.low > 0
    subtracted = analyzed(ct.correct(drifting, subtract_drift=True), direction=0).measures
    assert "--subtract-drift" in subtracted.forward_migration_index.reason and subtracted.mean_speed.resolved


def test_the_measures_exist_without_a_fit_and_are_saved(tmp_path):
    analysis = ct.analyze(ct.simulate(MODEL, 30, 4, 2.0), controls=0)
    assert analysis.warns("no_fit") and analysis.measures.span == 4
    assert analysis.tables["measures"].query("not resolved")["parameter"].tolist() == ["moving_share"]
    analysis.save(tmp_path)
    assert ct.load_results(tmp_path).measures == analysis.measures
    assert "Mean speed" in (tmp_path / "report.html").read_text("utf-8")


def test_one_cell_has_values_but_no_interval():
    measures = analyzed(from_arrays([range(3)], [[[0, 0], [3, 0], [3, 4]]])).measures
    assert (measures.mean_speed.value, measures.straightness.value) == pytest.approx((3.5, 5 / 7))
    assert measures.describe("mean_speed") == "3.5 µm/min (no interval from a single cell)"


@pytest.mark.parametrize(
    ("option", "value"),
    [
        ("measure_interval", "1min"),
        ("measure_interval", 0),
        ("measure_span", "1min"),
        ("measure_span", "far"),
        ("direction", "north"),
        ("direction", "nan"),
    ],
)
def test_scales_and_directions_that_cannot_be_used_are_refused(option, value):
    with pytest.raises(ct.InputError) as refusal:
        analyzed(ragged(2), **{option: value})
    assert refusal.value.option == option
