"""Every container of a label movie gives the same tracks, with the calibration that it declares."""

import json
import pickle
from contextlib import suppress

import numpy as np
import pytest
import tifffile
import zarr
from label_images import FRAMES, PATHS, SHAPE, assert_are_the_squares, codes, squares
from PIL import Image

import celltrack_aoup as ct
from celltrack_aoup.studies.design.folder import scan_folder

MOVIE = squares()
# Each square rises by one slice in every second frame.
SLICES = 1 + np.arange(FRAMES) // 2
VOLUMES = MOVIE[:, None] * (np.arange(7) == SLICES[:, None])[:, :, None, None].astype("u2")


def frames(folder, ending, save, movie=MOVIE):
    folder.mkdir(parents=True, exist_ok=True)
    for number, image in enumerate(movie):
        save(folder / f"t{number + 3}{ending}", image)
    return folder


def png(mode):
    def save(path, image):
        picture = Image.fromarray(image if mode == "I;16" else image.astype("u1"))
        if mode == "P":
            picture.putpalette([0, 0, 0, 255, 0, 0, 0, 255, 0, 0, 0, 255])
        (picture.convert(mode) if mode == "RGBA" else picture).save(path)

    return save


def saved(path, save, array, **options):
    save(path, array, **options)
    return path


def zarr_array(path, array, chunks=None):
    stored = zarr.open_array(
        str(path), mode="w", shape=array.shape, dtype=array.dtype, chunks=chunks or array.shape
    )
    stored[...] = array
    return path


@pytest.mark.parametrize("mode", ["I;16", "L", "P", "RGBA"])
def test_png_frames(tmp_path, mode):
    assert_are_the_squares(ct.read_tracks(frames(tmp_path, ".png", png(mode))))


CONTAINERS = {
    "npy": lambda folder: saved(folder / "a.npy", np.save, MOVIE),
    "npy by columns": lambda folder: saved(folder / "a.npy", np.save, np.asfortranarray(MOVIE)),
    "npz": lambda folder: saved(folder / "a.npz", np.savez_compressed, MOVIE),
    "npy frames": lambda folder: frames(folder, ".npy", np.save),
    "zarr": lambda folder: zarr_array(folder / "a.zarr", MOVIE, (4, 32, 32)),
    "zarr with axes of one": lambda folder: zarr_array(folder / "a.zarr", MOVIE[None, :, None]),
    "one folder inside": lambda folder: frames(folder / "masks", ".tif", tifffile.imwrite).parent,
}


@pytest.mark.parametrize("container", CONTAINERS)
def test_arrays_and_folders(tmp_path, container):
    tracks = ct.read_tracks(CONTAINERS[container](tmp_path))
    assert_are_the_squares(tracks)
    assert codes(tracks) == []


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("compression", [None, "zlib"])
@pytest.mark.parametrize("ones", [(0,), (1,), (3,), (1, 2), (1, 4), (3, 4)])
def test_axes_of_length_one_do_not_count(tmp_path, ones, compression):
    path = saved(tmp_path / "a.tif", tifffile.imwrite, np.expand_dims(MOVIE, ones), compression=compression)
    assert_are_the_squares(ct.read_tracks(path))


@pytest.mark.parametrize("kind", ["imagej", "ome"])
@pytest.mark.parametrize("movie", [MOVIE, VOLUMES], ids=["2D", "3D"])
def test_frames_that_were_saved_as_channels(tmp_path, kind, movie):
    tracks = ct.read_tracks(saved(tmp_path / "a.tif", tifffile.imwrite, movie, **{kind: True}))
    assert_are_the_squares(tracks)
    assert (tracks.dimensions, codes(tracks)) == (movie.ndim - 1, ["channels_as_frames"])


def test_true_channels_are_refused(tmp_path):
    both = np.stack([MOVIE, MOVIE], axis=1)
    for metadata in ({"axes": "TCYX"}, {}):
        with pytest.raises(ct.InputError, match="several channels"):
            ct.read_tracks(saved(tmp_path / "a.tif", tifffile.imwrite, both, imagej=True, metadata=metadata))


@pytest.mark.parametrize(("axes", "order"), [("ZTYX", (1, 0, 2, 3)), ("YXZT", (2, 3, 1, 0))])
def test_named_axes_may_stand_in_any_order(tmp_path, axes, order):
    path = saved(tmp_path / "a.tif", tifffile.imwrite, VOLUMES.transpose(order), metadata={"axes": axes})
    tracks = ct.read_tracks(path)
    assert_are_the_squares(tracks)
    assert tracks.position[:FRAMES, 2].tolist() == SLICES.tolist()


def test_time_as_the_last_axis_is_pointed_out(tmp_path):
    tracks = ct.read_tracks(saved(tmp_path / "a.npy", np.save, np.moveaxis(MOVIE, 0, -1)))
    assert [notice.code for notice in tracks.warnings if notice.is_caution][:1] == ["axis_order_assumed"]


def test_the_positions_of_an_ome_tiff_are_movies_with_their_own_calibration(tmp_path):
    with tifffile.TiffWriter(tmp_path / "a.ome.tif") as tiff:
        for name, pixel in (("left", 0.5), ("right", 2)):
            tiff.write(
                MOVIE, metadata={"axes": "TYX", "Name": name, "PhysicalSizeX": pixel, "TimeIncrement": 60}
            )
    tracks = ct.read_tracks(tmp_path / "a.ome.tif")
    assert tracks.movies == ("a.ome.tif [left]", "a.ome.tif [right]")
    assert (tracks.frame.max(), len(set(tracks.lineage))) == (FRAMES - 1, 6)
    assert_are_the_squares(ct.read_tracks(tmp_path / "a.ome.tif", where="position=right"), pixel=2)


def test_stacks_that_were_appended_are_joined_aloud(tmp_path):
    for half in (MOVIE[:5], MOVIE[5:]):
        tifffile.imwrite(tmp_path / "a.tif", half, append=True)
    tracks = ct.read_tracks(tmp_path / "a.tif")
    assert_are_the_squares(tracks)
    assert codes(tracks) == ["stacks_joined"]


@pytest.mark.parametrize(
    ("planned", "interval", "said"), [(None, 3.01, []), (180, 3, []), (60, 3.01, ["time_stamps_used"])]
)
def test_plane_times_give_the_interval_unless_they_only_confirm_it(tmp_path, planned, interval, said):
    planes = {"DeltaT": (np.arange(FRAMES * 7) // 7 * 3.01 + np.arange(FRAMES * 7) % 7 / 100).tolist()}
    planes["DeltaTUnit"] = ["min"] * (FRAMES * 7)
    metadata = {"axes": "TZYX", "Plane": planes, **({"TimeIncrement": planned} if planned else {})}
    tracks = ct.read_tracks(saved(tmp_path / "a.ome.tif", tifffile.imwrite, VOLUMES, metadata=metadata))
    assert (tracks.frame_interval, codes(tracks)) == (pytest.approx(interval), said)


@pytest.mark.parametrize(
    "options",
    [
        *(
            {"resolution": (dots, dots), "resolutionunit": "CENTIMETER"}
            for dots in (1, 28, 72 / 2.54, 118.11)
        ),
        {"imagej": True, "resolution": (37.8, 37.8), "metadata": {"axes": "TYX", "unit": "cm"}},
        {"ome": True, "metadata": {"axes": "TYX", "PhysicalSizeX": 352.7778}},
    ],
)
def test_a_screens_resolution_is_no_calibration(tmp_path, options):
    tracks = ct.read_tracks(saved(tmp_path / "a.tif", tifffile.imwrite, MOVIE, **options), pixel_size="2um")
    assert_are_the_squares(tracks, pixel=2)
    assert codes(tracks) == ["screen_resolution"]


def test_a_microscopes_resolution_per_centimetre_is_one(tmp_path):
    path = saved(
        tmp_path / "a.tif", tifffile.imwrite, MOVIE, resolution=(2e4, 2e4), resolutionunit="CENTIMETER"
    )
    assert_are_the_squares(ct.read_tracks(path), pixel=0.5)


@pytest.mark.parametrize(
    ("metadata", "voxel"),
    [
        ({}, (0.5, 0.5, 1)),
        ({"spacing": 2500, "zunit": "nm"}, (0.5, 0.5, 2.5)),
        ({"unit": "nm", "zunit": "um", "yunit": "um"}, (0.0005, 0.5, 1)),
    ],
)
def test_imagej_gives_each_axis_its_unit_and_omits_a_step_of_one(tmp_path, metadata, voxel):
    metadata = {"axes": "TZYX", "unit": "um", **metadata}
    path = saved(
        tmp_path / "a.tif", tifffile.imwrite, VOLUMES, imagej=True, resolution=(2, 2), metadata=metadata
    )
    tracks = ct.read_tracks(path)
    np.testing.assert_allclose(tracks.position[:FRAMES], np.column_stack([PATHS[0], SLICES]) * voxel)
    assert codes(tracks) == []


def test_an_ome_zarr_image_gives_its_labels_with_their_scale(tmp_path):
    store = tmp_path / "a.zarr"
    axes = [
        {"name": "t", "unit": "second"},
        {"name": "c"},
        *({"name": a, "unit": "micrometer"} for a in "yx"),
    ]
    level = {"path": "0", "coordinateTransformations": [{"type": "scale", "scale": [30, 1, 0.5, 0.5]}]}
    for image, array in ((store, MOVIE * 0), (store / "labels/cells", MOVIE)):
        zarr.open_group(str(image), mode="w").attrs["multiscales"] = [{"axes": axes, "datasets": [level]}]
        zarr_array(image / "0", array[:, None])
    zarr.open_group(str(store / "labels"), mode="a")
    tracks = ct.read_tracks(store)
    assert_are_the_squares(tracks, pixel=0.5)
    assert tracks.frame_interval == 0.5
    zarr_array(store / "labels/nuclei", MOVIE)
    with pytest.raises(ct.InputError, match="labels/cells, labels/nuclei"):
        ct.read_tracks(store)


class LeavesAFile:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return self.path.touch, ()


def test_no_pickle_is_loaded(tmp_path):
    trap = LeavesAFile(tmp_path / "ran")
    np.save(tmp_path / "objects.npy", np.array([trap, trap]))
    np.savez(tmp_path / "objects.npz", np.array([trap, trap]))
    frames(tmp_path / "frames", "_seg.npy", np.save, [{"masks": trap}] * 3)
    store = tmp_path / "a.zarr"
    store.mkdir()
    shape = [FRAMES, *SHAPE]
    described = {
        "zarr_format": 2,
        "shape": shape,
        "chunks": shape,
        "dtype": "<u2",
        "order": "C",
        "fill_value": 0,
    }
    (store / ".zarray").write_text(json.dumps({**described, "compressor": {"id": "pickle"}, "filters": None}))
    (store / "0.0.0").write_bytes(pickle.dumps(trap))
    for name in ("objects.npy", "objects.npz", "frames", "a.zarr"):
        with pytest.raises(ct.InputError, match="can run code"):
            ct.read_tracks(tmp_path / name)
    assert not trap.path.exists()


def challenge(folder):
    """The third square is the daughter of the first, whose own label has a gap."""
    movie = MOVIE.copy()
    movie[4][movie[4] == 1] = 0
    frames(folder / "SEG", ".tif", tifffile.imwrite)
    frames(folder / "TRA", ".tif", tifffile.imwrite, movie)
    (folder / "TRA/man_track.txt").write_text("1 0 3 0\n1 5 9 1\n2 0 9 0\n3 0 9 1\n")
    return folder


def test_the_challenges_folder_gives_its_tracked_labels_and_their_lineage(tmp_path):
    tracks = ct.read_tracks(challenge(tmp_path / "01_GT"))
    assert tracks.counts.tolist() == [FRAMES - 1, FRAMES, FRAMES]
    assert tracks.lineage[0] == tracks.lineage[2] != tracks.lineage[1]
    frames(tmp_path / "01", ".tif", tifffile.imwrite)
    with pytest.raises(ct.InputError, match="It holds 01, 01_GT"):
        ct.read_tracks(tmp_path)


def test_a_stack_finds_its_lineage_file_whatever_its_ending(tmp_path):
    tifffile.imwrite(tmp_path / "labels.btf", MOVIE)
    (tmp_path / "res_track.txt").write_text("1 0 9 0\n2 0 9 1\n3 0 9 1\n")
    assert len(set(ct.read_tracks(tmp_path / "labels.btf").lineage)) == 1


def test_a_folder_study_finds_each_kind_of_label_movie_only_without_tables(tmp_path):
    challenge(tmp_path / "a/01_GT")
    frames(tmp_path / "b/masks", ".png", png("L"))
    zarr_array(tmp_path / "c/labels.zarr", MOVIE)
    assert [row["file"] for row in scan_folder(tmp_path)[0]] == ["a/01_GT", "b/masks", "c/labels.zarr"]
    (tmp_path / "a/spots.csv").write_text("")
    assert [row["file"] for row in scan_folder(tmp_path)[0]] == ["a/spots.csv"]


def test_another_file_that_an_ome_tiff_names_is_never_opened(tmp_path, monkeypatch):
    frames = squares()
    sizes = f'SizeX="{frames.shape[2]}" SizeY="{frames.shape[1]}" SizeT="2" SizeZ="1" SizeC="1"'
    description = (
        '<?xml version="1.0"?><OME xmlns="http://www.openmicroscopy.org/Schemas/OME/2016-06" UUID="urn:uuid:1">'
        f'<Image ID="Image:0"><Pixels ID="Pixels:0" DimensionOrder="XYCZT" Type="uint16" {sizes}>'
        '<TiffData FirstT="0" PlaneCount="1"><UUID FileName="a.ome.tif">urn:uuid:1</UUID></TiffData>'
        '<TiffData FirstT="1" PlaneCount="1"><UUID FileName="other.tif">urn:uuid:2</UUID></TiffData>'
        "</Pixels></Image></OME>"
    )
    tifffile.imwrite(tmp_path / "a.ome.tif", frames[0], description=description, metadata=None)
    tifffile.imwrite(tmp_path / "other.tif", frames[1])
    opened = []
    start = tifffile.TiffFile.__init__

    def recording(tiff, file, **options):
        opened.append(str(file))
        start(tiff, file, **options)

    monkeypatch.setattr(tifffile.TiffFile, "__init__", recording)
    with suppress(ct.InputError):
        ct.read_tracks(tmp_path / "a.ome.tif")
    assert opened and not [name for name in opened if "other.tif" in name]
