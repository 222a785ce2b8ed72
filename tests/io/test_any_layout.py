"""One experiment, saved in many ways at once, always gives the same tracks or a refusal."""

import bz2
import csv
import gzip
import io
import lzma
import zipfile
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest

import celltrack_aoup as ct

HEADINGS = {
    "track": ["track", "TRACK_ID", "particle", "Tracklet ID", "Cell_ID", "ID of track", "trajectoryNumber"],
    "frame": ["frame", "FRAME", "frame_i", "Time Sample N", "Slice", "time index"],
    "x": ["x", "POSITION_X", "cell.center.x", "x_centroid", "X Coordinate", "centroidX"],
}
# A unit as it is written, with the encodings that can hold it and its length in µm.
UNITS = [
    ("um", ["utf-8", "utf-8-sig", "utf-16", "ascii"], 1),
    ("µm", ["utf-8", "cp1252", "cp850", "mac_roman", "cp1251", "utf-16"], 1),
    ("μm", ["utf-8", "gbk", "shift_jis", "cp949", "big5", "cp1253"], 1),
    ("nm", ["utf-8"], 1e-3),
    ("mm", ["utf-8"], 1e3),
]
COMPRESSIONS = [bytes, bytes, gzip.compress, bz2.compress, lzma.compress, "zip"]


def experiment(rng):
    """Two movies of three cells, in µm, two minutes apart."""
    paths = rng.uniform(300, 1500, (6, 1, 2)) + rng.normal(0, 2, (6, 12, 2)).cumsum(axis=1)
    x, y = paths.round(2).reshape(-1, 2).T
    cell = np.repeat(np.arange(6), 12)
    return pd.DataFrame({"cell": cell, "frame": np.tile(np.arange(12), 6), "x": x, "y": y})


def laid_out(spots, rng, pick):
    """The rows of cells, in a layout that is picked at random, and the encodings that can hold them."""
    unit, encodings, size = pick(UNITS)
    x = pick(HEADINGS["x"])
    y = x.replace("x", "y").replace("X", "Y")
    frame = pick(HEADINGS["frame"])
    track = pick(HEADINGS["track"])
    table = pd.DataFrame({frame: spots["frame"] + pick([0, 1])})
    table[[f"{x} ({unit})", f"{y} ({unit})"]] = (spots[["x", "y"]] / size).round(8)
    layout = pick(["tidy", "movies", "joined", "wide", "blocks"])
    if layout == "wide":
        parts = [rows.set_index(frame).add_prefix(f"cell {n} ") for n, rows in table.groupby(spots["cell"])]
        table = pd.concat(parts, axis=1).reset_index()
    elif layout == "blocks":
        blocks = [
            [[f"Track {n}"], list(table), *rows.to_numpy(object).tolist(), []]
            for n, rows in table.groupby(spots["cell"])
        ]
        return [row for block in blocks for row in block], encodings
    else:
        table[track] = spots["cell"] % (6 if layout == "tidy" else 3) + pick([0, 1, 1000])
        if layout == "movies":
            table[pick(["well", "Condition", "Metadata_Site", "who"])] = np.array(["a", "b"])[
                spots["cell"] // 3
            ]
        if rng.random() < 0.3:
            table["note"] = pick(["dim", "two\nlines", "a, b", "#NUM!"])
        if rng.random() < 0.3:
            table["time"] = [f"00:{2 * frame:02}:00" for frame in spots["frame"]]
        table = table.iloc[:, rng.permutation(table.shape[1])]
    if layout == "joined":
        return [
            row
            for _, half in table.groupby(spots["cell"] // 3)
            for row in [list(table), *half.to_numpy(object).tolist()]
        ], encodings
    table = table.sample(frac=1, random_state=rng) if rng.random() < 0.3 else table
    return [*pick([[], [["My experiment"], []]]), list(table), *table.to_numpy(object).tolist()], encodings


def saved(rows, encodings, pick):
    """The bytes of a file."""
    data = io.BytesIO()
    if (engine := pick([None] * 8 + ["openpyxl", "odf"])) is not None:
        pd.DataFrame(rows).to_excel(data, header=False, index=False, engine=engine)
        return data.getvalue()
    mark = pick(".,")
    text = io.StringIO(newline="")
    writer = csv.writer(text, delimiter=pick(",;\t| "), lineterminator=pick(["\n", "\r\n"]))
    writer.writerows(
        [f"{cell:.10g}".replace(".", mark) if isinstance(cell, float) else cell for cell in row]
        for row in rows
    )
    content = text.getvalue().encode(pick(encodings))
    if (compress := pick(COMPRESSIONS)) != "zip":
        return compress(content)
    with zipfile.ZipFile(data, "w") as archive:
        archive.writestr("tracks.csv", content)
    return data.getvalue()


@pytest.mark.parametrize("seed", range(4))
def test_the_same_tracks_come_back(seed):
    rng = np.random.default_rng(seed)

    def pick(options):
        return options[rng.integers(len(options))]

    read = 0
    for _ in range(60):
        spots = experiment(rng)
        data = saved(*laid_out(spots, rng, pick), pick)
        with suppress(ct.InputError):
            tracks = ct.read_tracks(io.BytesIO(data), frame_interval="2min")
            read += 1
            assert (tracks.units.length, tracks.counts.tolist()) == ("um", [12] * 6), data[:300]
            paths = [points.reshape(6, 12, 2) for points in (tracks.position, spots[["x", "y"]].to_numpy())]
            returned, true = (path[np.argsort(path[:, 0, 0])] for path in paths)
            np.testing.assert_allclose(returned, true, rtol=1e-7)
    assert read >= 57  # Refusing everything would be safe too, but of no use.
