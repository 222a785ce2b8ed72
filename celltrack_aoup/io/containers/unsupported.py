"""Files that are not read, each named for what it is, with what to export in its place."""

from collections.abc import Sequence

from ...core.messages import InputError
from .sources import File

_COLUMNS = "with the columns track, frame, x and y"
# By their first bytes.
_FILES = {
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
    (b"\x89PNG",): "a single picture. If it is a frame of a label movie, give the folder of all its frames",
    (b"SQLite f",): "a database. Export its table of tracks as CSV",
    (
        b"%PDF",
        b"\xff\xd8\xff",
        b"GIF8",
        b"RIFF",
    ): "a picture, a video or a document. Export the tracker's table of spots as CSV",
}
# By how the name of one of their members ends.
_ARCHIVES = {
    "model.raw": "a Mastodon project. In Mastodon, export it as MaMuT XML, and give that file",
    ".iwa": "a file of Apple's Numbers. In Numbers, choose File › Export To, and then CSV or Excel",
    ".roi": "a set of ImageJ outlines, which holds no tracks. Track them, and export the table of spots",
    "word/document.xml": "a Word document. Export the tracker's table of spots as CSV",
}


def refuse_foreign_file(file: File) -> None:
    for magics, what in _FILES.items():
        if file.magic.startswith(magics):
            raise InputError(f"{file.name}: this is {what}.", code="unknown_format")


def refuse_foreign_archive(name: str, members: Sequence[str]) -> None:
    if len(members) > 1 and all(member.endswith(".npy") for member in members):
        raise InputError(
            f"{name}: this is an archive of several NumPy arrays. Save the tracks or the labels alone, with numpy.save.",
            code="unknown_format",
        )
    for ending, what in _ARCHIVES.items():
        if any(member.endswith(ending) for member in members):
            raise InputError(f"{name}: this is {what}.", code="unknown_format")
