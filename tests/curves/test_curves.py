import numpy as np
import pytest
import trackpy
from designs import from_arrays, reference

from celltrack_aoup import curves as ct
from celltrack_aoup.core.messages import InputError


@pytest.fixture(scope="module")
def ragged():
    rng = np.random.default_rng(1)
    frames = [np.sort(rng.choice(30, size, replace=False)) + 5 for size in (1, 2, 9, 17, 25, 30)]
    angles = [
        np.where(rng.random(len(frame)) < 0.2, np.nan, rng.uniform(-3, 3, len(frame))) for frame in frames
    ]
    positions = [rng.normal(size=(len(frame), 3)).cumsum(axis=0) for frame in frames]
    tracks = from_arrays(frames, positions, angles, lineage=[0, 1, 2, 2, 3, 4], frame_interval=0.5)
    return tracks, [
        dict(zip(f, zip(p, a, strict=True), strict=True))
        for f, p, a in zip(frames, positions, angles, strict=True)
    ]


def steps(spots, lag):
    return {t: spots[t + lag][0] - spots[t][0] for t in spots if t + lag in spots}


@pytest.mark.parametrize("missing", [0, 0.25])
@pytest.mark.parametrize("frames", [60, 700], ids=["direct", "fft"])
def test_per_track_msd_equals_trackpy(missing, frames):
    tracks = reference(tracks=3, frames=frames, missing=missing)
    ours = ct.msd_per_track(tracks).pivot(index="lag", columns="particle", values="msd")
    theirs = trackpy.imsd(tracks.to_dataframe(), mpp=1, fps=1, max_lagtime=frames).dropna(how="all")
    np.testing.assert_allclose(ours, theirs, rtol=1e-9)


def test_pooled_msd_and_its_error_by_brute_force(ragged):
    tracks, cells = ragged
    table = ct.msd(tracks).set_index("lag")
    for lag in (1, 4, 20):
        squares = [[step @ step for step in steps(spots, lag).values()] for spots in cells]
        lineages = [square for square in (*squares[:2], squares[2] + squares[3], *squares[4:]) if square]
        everything = np.concatenate(lineages)
        residuals = [sum(lineage) - len(lineage) * everything.mean() for lineage in lineages]
        sem = np.sqrt(len(lineages) * np.var(residuals, ddof=1)) / len(everything)
        assert table.loc[lag].tolist() == pytest.approx([lag / 2, everything.mean(), sem, len(everything)])


def test_psi_by_brute_force_and_its_guard(ragged):
    tracks, cells = ragged
    guarded = ct.velocity_autocorrelation(tracks, delta=[1, 3])
    assert list(guarded) == ["delta", "lag", "time", "psi", "sem", "pairs"]
    assert guarded.groupby("delta")["lag"].min().to_dict() == {1: 2, 3: 4}
    table = ct.velocity_autocorrelation(tracks, delta=3, overlap=True).set_index("lag")
    assert table.index[table["overlap"]].tolist() == [0, 1, 2, 3]
    for lag in (0, 2, 7):
        moves = [steps(spots, 3) for spots in cells]
        dots = [move[t] @ move[t + lag] / 1.5**2 for move in moves for t in move if t + lag in move]
        assert table.loc[lag, ["psi", "pairs"]].tolist() == pytest.approx([np.mean(dots), len(dots)])


def test_projections_and_speeds_by_brute_force(ragged):
    tracks, cells = ragged
    moves = [(step, spots[t][1]) for spots in cells for t, step in steps(spots, 2).items()]
    local = np.array(
        [(step[0] + 1j * step[1]) * np.exp(-1j * angle) for step, angle in moves if np.isfinite(angle)]
    )
    row = ct.polarized_msd(tracks).set_index("lag").loc[2, ["parallel", "perpendicular", "pairs"]]
    assert row.tolist() == pytest.approx([np.mean(local.real**2), np.mean(local.imag**2), len(local)])
    row = ct.mean_speed(tracks).set_index("delta").loc[2, ["speed", "parallel", "perpendicular"]]
    speed = np.mean([np.linalg.norm(step) for step, _ in moves])
    assert row.tolist() == pytest.approx([speed, np.abs(local.real).mean(), np.abs(local.imag).mean()])


@pytest.mark.parametrize(
    ("name", "column", "lag"),
    [
        ("velocity_autocorrelation", "psi", "lag"),
        ("polarized_msd", "parallel", "lag"),
        ("mean_speed", "speed", "delta"),
    ],
)
def test_per_track_curves_pool_to_the_pooled_curve(ragged, name, column, lag):
    per_track = getattr(ct, f"{name}_per_track")(ragged[0])
    pooled = (per_track[column] * per_track["pairs"]).groupby(per_track[lag]).sum() / per_track.groupby(lag)[
        "pairs"
    ].sum()
    np.testing.assert_allclose(pooled, getattr(ct, name)(ragged[0])[column])


def test_one_cell_has_no_standard_error():
    assert ct.msd(reference(tracks=1), max_lag=5)["sem"].isna().all()


def test_bad_requests_are_refused():
    tracks = from_arrays([[0, 1]], [[[0, 0], [1, 1]]])
    with pytest.raises(InputError, match="--polarization"):
        ct.polarized_msd(tracks)
    with pytest.raises(InputError, match="counts frames"):
        ct.msd(tracks, max_lag=0.5)
