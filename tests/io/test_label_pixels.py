"""What the pixels of a label movie mean: shared labels, stray pixels and overflows."""

import io

import numpy as np
import pytest
from label_images import FRAMES, PATHS, assert_are_the_squares, codes, paint, squares

import celltrack_aoup as ct


def read(movie):
    stream = io.BytesIO()
    np.save(stream, movie)
    stream.seek(0)
    return ct.read_tracks(stream)


def steps(tracks):
    """All steps between successive spots of a track, in any order."""
    inside = np.diff(tracks.track_of_spot) == 0
    return sorted(map(tuple, np.diff(tracks.position, axis=0)[inside].round(9)))


@pytest.mark.parametrize("division", [0, 1, 5, FRAMES - 1])
@pytest.mark.parametrize("backwards", [False, True])
def test_daughters_that_share_a_label_are_cut_from_their_mother(division, backwards):
    """Backwards in time, the division is a merge."""
    shared = squares()
    distinct = squares()
    for movie, labels in ((shared, (2, 2)), (distinct, (4, 5))):
        movie[division:][movie[division:] == 2] = 0
        for frame in range(division, FRAMES):
            paint(movie, frame, PATHS[1, frame] - [5 + frame % 2, 0], labels[0], 3)
            paint(movie, frame, PATHS[1, frame] + [5, frame], labels[1], 3)
    order = slice(None, None, -1 if backwards else 1)
    tracks, truth = read(shared[order]), read(distinct[order])
    assert steps(tracks) == steps(truth) and sorted(tracks.counts) == sorted(truth.counts)
    assert codes(tracks) == ["shared_labels"]
    relatives = np.char.startswith(tracks.names.astype(str), "2")
    assert len(set(tracks.lineage)) == 3 and len(set(tracks.lineage[relatives])) == 1


def test_a_track_does_not_hop_to_the_sister_that_is_left():
    movie = squares((1, 2, 2))
    paint(movie, 4, PATHS[1, 4], 0)
    paint(movie, 5, PATHS[2, 5], 0)
    assert np.abs(steps(read(movie))).max() <= 1


def test_several_generations_may_share_a_label_from_the_start():
    movie = np.zeros((4, 40, 120), "u2")
    for frame in range(4):
        for cell in range(10):
            paint(movie, frame, (6 + 12 * cell, 10 + frame), 1 + cell // 5, 3)
    assert steps(read(movie)) == [(0, 1)] * 30


def test_stray_pixels_move_no_centroid_and_are_counted():
    movie = squares()
    movie[:, 60, [3, 9, 15, 21]] = [1, 1, 2, 3]
    movie[:, 2, [50, 60, 70, 80]] = [1, 2, 2, 3]
    tracks = read(movie)
    assert_are_the_squares(tracks)
    assert codes(tracks) == ["stray_pixels"] and "80 specks" in tracks.warnings[0].message


def test_a_stray_pixel_is_no_cell_where_its_cell_is_absent():
    movie = squares()
    paint(movie, 0, PATHS[0, 0], 0)
    movie[0, 60, 90] = 1
    assert read(movie).counts.tolist() == [FRAMES - 1, FRAMES, FRAMES]


def test_a_small_part_beside_a_cell_belongs_to_it():
    movie = squares()
    paint(movie, 3, PATHS[0, 3] + [8, 0], 1, radius=1)
    tracks = read(movie)
    assert (len(tracks), codes(tracks)) == (3, [])
    np.testing.assert_allclose(tracks.position[3], PATHS[0, 3] + [8 * 9 / 90, 0])


@pytest.mark.parametrize(("dtype", "labels"), [("i2", (32767, 32768, 40000)), ("i1", (127, 128, 200))])
def test_labels_that_overflowed_into_the_sign_keep_their_number(dtype, labels):
    tracks = read(squares(labels, "i8").astype(dtype))
    assert_are_the_squares(tracks)
    assert tracks.names.tolist() == list(map(str, labels))


@pytest.mark.parametrize(("dtype", "largest"), [("u1", 255), ("u2", 65535)])
def test_a_label_that_is_used_again_after_an_overflow_is_another_cell(dtype, largest):
    movie = squares((1, largest, 3), dtype)
    movie[4:][movie[4:] == 1] = 0
    movie[:6][movie[:6] == 3] = 0
    movie[movie == 3] = 1
    tracks = read(movie)
    assert (sorted(tracks.counts), codes(tracks)) == ([4, 4, FRAMES], ["labels_reused"])


def test_a_background_that_is_not_zero_is_no_cell():
    tracks = read(squares(dtype="i4") - 1)
    assert_are_the_squares(tracks)
    assert codes(tracks) == ["background_label"]


def test_a_mask_of_classes_is_refused():
    movie = np.zeros((3, 100, 100), "u1")
    movie[:, 2::5, :] = 1
    movie[:, 3::5, :] = 1
    movie[:, :, ::5] = 0
    movie[:, :50] *= 2
    with pytest.raises(ct.InputError, match="only 2 values"):
        read(movie)
