"""Files that are not read, each named for what it is, with what to export in its place."""

from collections.abc import Sequence

from ..core.messages import InputError
from .sources import File

_COLUMNS = "with the columns track, frame, x and y"
# By their first bytes.
_FILES = {
    (b"MATLAB ",): f"a MATLAB file. In MATLAB, save the tracks as CSV with writetable, {_COLUMNS}",
    (
        b"RDX",
        b"RDA",
        b"X\n\0\0\0",
        b"A\n2\n",
        b"A\n3\n",
    ): f"an R data file. In R, save the tracks with write.csv, {_COLUMNS}",
    tuple(b"\x80%c" % protocol for protocol in range(2, 6)): (
        "a Python pickle, which is never opened because it can run code. Save the table with to_csv, or pass the "
        "DataFrame itself to read_tracks"
    ),
    (b"\x93NUMPY",): f"a NumPy array. Save it with numpy.savetxt and a header, {_COLUMNS}",
    (b"SQLite f",): "a database. Export its table of tracks as CSV",
    (
        b"%PDF",
        b"\x89PNG",
        b"\xff\xd8\xff",
        b"GIF8",
        b"RIFF",
    ): "a picture, a video or a document. Export the tracker's table of spots as CSV",
}
# By how the name of one of their members ends.
_ARCHIVES = {
    "model.raw": "a Mastodon project. In Mastodon, export it as MaMuT XML, and give that file",
    ".npy": f"an archive of NumPy arrays. Save the tracks with numpy.savetxt and a header, {_COLUMNS}",
    ".roi": "a set of ImageJ outlines, which holds no tracks. Track them, and export the table of spots",
    "word/document.xml": "a Word document. Export the tracker's table of spots as CSV",
}


def refuse_foreign_file(file: File) -> None:
    for magics, what in _FILES.items():
        if file.magic.startswith(magics):
            raise InputError(f"{file.name}: this is {what}.", code="unknown_format")


def refuse_foreign_archive(name: str, members: Sequence[str]) -> None:
    for ending, what in _ARCHIVES.items():
        if any(each.endswith(ending) for each in members):
            raise InputError(f"{name}: this is {what}.", code="unknown_format")
