"""Drawn ellipses that follow simulated tracks, from the label movie to the verdict."""

import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
import tifffile
from scipy import ndimage

import celltrack_aoup as ct

MODEL = ct.AOUP.from_furth(D=0.5, P=10, S=0.2)
HALF_AXES = 9, 5


def cells(model=MODEL, tracks=6, frames=8):
    """In pixels, each in a square of its own. Returns the tracks and the size of the image."""
    simulated = ct.simulate(model, tracks, frames, 1.0)
    paths = simulated.position.reshape(tracks, frames, 2)
    paths = paths - (paths.min(axis=1, keepdims=True) + paths.max(axis=1, keepdims=True)) / 2
    pitch = int(2 * np.abs(paths).max()) + 2 * HALF_AXES[0] + 4
    side = int(np.ceil(np.sqrt(tracks)))
    centres = pitch * (np.column_stack(np.divmod(np.arange(tracks), side)) + 0.5)
    return replace(simulated, position=(paths + centres[:, None]).reshape(-1, 2)), pitch * side


def draw(tracks, size, half_axes=HALF_AXES, shift=0.0):
    """``shift`` moves each ellipse towards the head."""
    movie = np.zeros((tracks.frame.max() + 1, size, size), np.uint16)
    around = np.arange(-13, 14)
    for (x, y), angle, frame, track in zip(
        tracks.position, tracks.polarization.angle, tracks.frame, tracks.track_of_spot, strict=True
    ):
        rows = round(y) + around[:, None]
        columns = round(x) + around
        local = (columns - x + 1j * (rows - y)) * np.exp(-1j * angle) - shift
        inside = np.nonzero((local.real / half_axes[0]) ** 2 + (local.imag / half_axes[1]) ** 2 <= 1)
        movie[frame, rows[inside[0], 0], columns[inside[1]]] = track + 1
    return movie


def imagej(path, movie, resolution=(2, 2), **metadata):
    tifffile.imwrite(path, movie, imagej=True, resolution=resolution, metadata={"axes": "TYX", **metadata})
    return path


def write_folder(folder, movie):
    folder.mkdir(parents=True)
    for number, image in enumerate(movie):
        tifffile.imwrite(folder / f"mask{number + 5}.tif", image, compression="lzw")
    return folder


def codes(tracks):
    return [notice.code for notice in tracks.warnings]


def turn(one, other):
    return np.abs(np.sin(one - other))


def test_a_stack_gives_centroids_axes_and_calibration(tmp_path):
    truth, size = cells()
    tracks = ct.read_tracks(imagej(tmp_path / "a.tif", draw(truth, size), unit="um", finterval=30))
    assert (tracks.units.length, tracks.frame_interval, tracks.warnings) == ("um", 0.5, ())
    np.testing.assert_allclose(tracks.position, truth.position / 2, atol=0.15)
    assert turn(tracks.polarization.angle, truth.polarization.angle).max() < 0.08
    np.testing.assert_allclose(np.median(tracks.polarization.lengths, axis=0), HALF_AXES, rtol=0.03)
    overridden = ct.read_tracks(tmp_path / "a.tif", pixel_size="3um", override_units=True)
    np.testing.assert_allclose(overridden.position, 6 * tracks.position)


def test_pixels_that_are_not_square_keep_the_true_angle(tmp_path):
    truth, size = cells()
    stretched = np.repeat(draw(truth, size), 2, axis=1)
    tracks = ct.read_tracks(imagej(tmp_path / "a.tif", stretched, (1, 2), unit="micron"))
    assert turn(tracks.polarization.angle, truth.polarization.angle).max() < 0.08
    np.testing.assert_allclose(tracks.position, truth.position + np.array([0, 0.25]), atol=0.3)


@pytest.mark.parametrize("kind", ["folder", "compressed", "pages", "float", "huge labels", "ome", "stream"])
def test_every_way_of_saving_gives_the_same_tracks(tmp_path, kind):
    movie = draw(*cells())
    path = tmp_path / "b.ome.tif" if kind == "ome" else tmp_path / "b.tif"
    if kind == "folder":
        path = write_folder(tmp_path / "frames", movie)
    elif kind == "pages":
        for image in movie:
            tifffile.imwrite(path, image, append=True)
    elif kind == "ome":
        tifffile.imwrite(path, movie, metadata={"axes": "TYX", "PhysicalSizeX": 1, "TimeIncrement": 120})
    else:
        changed = {"float": movie.astype("f4"), "huge labels": movie.astype("u4") * 10**8}.get(kind, movie)
        tifffile.imwrite(path, changed, compression="zlib" if kind == "compressed" else None)
    tifffile.imwrite(tmp_path / "a.tif", movie)
    with (tmp_path / "a.tif").open("rb") as stream:
        tracks = ct.read_tracks(stream if kind == "stream" else path)
    expected = ndimage.center_of_mass(movie[0] > 0, movie[0], 1)[::-1]
    np.testing.assert_allclose(tracks.position[0], expected)
    np.testing.assert_allclose(tracks.position, ct.read_tracks(tmp_path / "a.tif").position)
    assert tracks.frame_interval == (2 if kind == "ome" else 1)


def test_the_lineage_file_makes_relatives_one_cell(tmp_path):
    movie = draw(*cells())
    movie[4:][movie[4:] == 1] = 7
    folder = write_folder(tmp_path / "01_RES", movie)
    lines = ["1 0 3 0", *(f"{n} 0 7 0" for n in range(2, 7)), "7 4 7 1"]
    (folder / "res_track.txt").write_text("\n".join(lines))
    tracks = ct.read_tracks(folder)
    assert len(tracks) == 7 and tracks.lineage[0] == tracks.lineage[6] and len(set(tracks.lineage)) == 6
    (folder / "res_track.txt").write_text("something else")
    with pytest.raises(ct.InputError, match="not the lineage"):
        ct.read_tracks(folder)


def test_3d_labels_give_centroids(tmp_path):
    movie = np.zeros((3, 8, 10, 12), np.uint8)
    for frame in range(3):
        movie[frame, frame + 1 : frame + 4, 2:5, 3:6] = 1
    path = imagej(tmp_path / "a.tif", movie, axes="TZYX", unit="um", spacing=3)
    np.testing.assert_allclose(ct.read_tracks(path).position, [[2, 1.5, z] for z in (6, 9, 12)])


@pytest.mark.parametrize(
    ("spoil", "code", "words"),
    [
        (
            lambda movie: np.array([ndimage.label(image)[0] for image in movie], "u2"),
            "labels_not_tracked",
            "leaps",
        ),
        (
            lambda movie: (movie + 20 * np.arange(len(movie), dtype="u2")[:, None, None]) * (movie > 0),
            "labels_not_tracked",
            "two frames",
        ),
        (lambda movie: 255 * (movie > 0).astype("u1"), "not_labels", "same value"),
        (
            lambda movie: np.random.default_rng(0).poisson(100, movie.shape).astype("u2"),
            "not_labels",
            "microscope",
        ),
        (lambda movie: np.stack([movie] * 3, axis=-1).astype("u1"), "not_labels", "colours"),
        (lambda movie: movie[0], "no_usable_rows", "fewer than two"),
    ],
)
def test_what_is_no_tracked_label_movie_is_named(tmp_path, spoil, code, words):
    tifffile.imwrite(tmp_path / "a.tif", spoil(draw(*cells(tracks=16, frames=20))))
    with pytest.raises(ct.InputError, match=words) as refusal:
        ct.read_tracks(tmp_path / "a.tif")
    assert refusal.value.code == code


def test_a_cut_off_file_and_unlike_nuclei_are_refused(tmp_path):
    movie = draw(*cells())
    whole = imagej(tmp_path / "a.tif", movie)
    (tmp_path / "cut.tif").write_bytes(whole.read_bytes()[: movie.nbytes // 2])
    with pytest.raises(ct.InputError, match="damaged or cut off"):
        ct.read_tracks(tmp_path / "cut.tif")
    with pytest.raises(ct.InputError, match="number of frames"):
        ct.read_tracks(whole, nuclei=imagej(tmp_path / "n.tif", movie[:5]))


def test_outlines_at_the_border_lose_their_axis(tmp_path):
    truth, size = cells()
    tracks = ct.read_tracks(
        imagej(tmp_path / "a.tif", draw(truth, size)[:, :, round(truth.position[0, 0]) :])
    )
    assert np.isnan(tracks.polarization.angle[0]) and "cut_outlines" in codes(tracks)


def test_only_one_frame_is_held_at_a_time(tmp_path):
    movie = np.pad(draw(*cells(tracks=2, frames=150)), ((0, 0), (0, 300), (0, 300)))
    path = imagej(tmp_path / "a.tif", movie)
    ct.read_tracks(imagej(tmp_path / "warm.tif", movie[:5]))
    tracemalloc.start()
    ct.read_tracks(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < movie.nbytes / 3


@pytest.mark.parametrize(("fraction", "verdict"), [(0, "perpendicular"), (0.5, "isotropic")])
def test_drawn_cells_and_nuclei_lead_to_the_true_verdict(tmp_path, fraction, verdict):
    truth, size = cells(replace(MODEL, parallel_fraction=fraction), tracks=49, frames=100)
    outlines = write_folder(tmp_path / "cells", draw(truth, size))
    assert ct.anisotropy(ct.read_tracks(outlines), wobble=0).verdict == verdict

    # The nucleus is the tracked point, and lies behind the cell's centre. Its mask has no labels.
    nuclei = write_folder(tmp_path / "nuclei", np.minimum(draw(truth, size, (3, 3), shift=-0.5), 1))
    tracks = ct.read_tracks(outlines, nuclei=nuclei)
    np.testing.assert_allclose(
        tracks.position + tracks.polarization.to_second_point, truth.position, atol=0.5
    )
    result = ct.anisotropy(tracks)
    assert (result.verdict, result.points) == (verdict, 2)


@pytest.mark.parametrize(("half_axes", "has_own_axis"), [(HALF_AXES, True), ((8, 8), False)])
def test_the_nucleus_marks_the_rear_and_gives_round_cells_their_axis(tmp_path, half_axes, has_own_axis):
    truth, size = cells()
    nuclei = write_folder(tmp_path / "nuclei", draw(truth, size, (3, 3)))
    tracks = ct.read_tracks(write_folder(tmp_path / "cells", draw(truth, size, half_axes, 2)), nuclei=nuclei)
    polarization = tracks.polarization
    np.testing.assert_allclose(tracks.position, truth.position, atol=0.5)
    assert np.cos(polarization.angle - truth.polarization.angle).mean() > 0.95
    assert (polarization.kind, polarization.shares_error, polarization.has_own_axis) == (
        "vector",
        True,
        has_own_axis,
    )


def test_a_study_of_label_movies(tmp_path):
    write_folder(tmp_path / "study/a/day1/frames", draw(*cells(tracks=12, frames=14)))
    (tmp_path / "study/b/day1").mkdir(parents=True)
    tifffile.imwrite(tmp_path / "study/b/day1/stack.tif", draw(*cells(tracks=14, frames=12)))
    study = ct.compare(tmp_path / "study", out=tmp_path / "out", report=False)
    assert [row["tracks"] for row in study.movie_rows()] == [12, 14] and not study.failed
