"""What each of the dropped files is."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from ..core.messages import InputError
from ..io.containers.arrays import holds_images, is_npy, load_npy
from ..io.containers.hand_typed import from_typed
from ..io.containers.open import open_tables
from ..io.containers.sources import file_at
from ..io.file_names import is_hidden
from ..io.formats.registry import companions_of, is_one_movie
from ..io.images.tiff import ENDINGS
from ..io.table.headings import header_test

_LARGEST_SHEET = 10**6


@dataclass(frozen=True)
class Upload:
    name: str
    """Its path within the tray."""
    kind: str
    """``tracks``, ``labels``, ``links``, ``summary``, ``sheet``, ``results`` or ``comparison``."""

    @property
    def is_movie(self) -> bool:
        return self.kind in ("tracks", "labels")


def sources_in(tray: Path, folder: Path | None = None) -> list[Upload]:
    """The files, with each folder that is one movie or one set of results in place of its own."""
    sources = []
    for path in sorted((folder or tray).iterdir()):
        if is_hidden(path.name):
            continue
        name = path.relative_to(tray).as_posix()
        if path.is_file():
            sources.append(Upload(name, _kind(path)))
        elif (path / "results.json").is_file():
            sources.append(Upload(name, "comparison" if (path / "contrasts.csv").is_file() else "results"))
        elif is_one_movie(path):
            sources.append(Upload(name, "tracks" if is_one_movie(path, or_images=False) else "labels"))
        else:
            sources += sources_in(tray, path)
    return sources


def _kind(path: Path) -> str:
    if path in companions_of(path.parent):
        return "links"
    if path.suffix.lower() in ENDINGS or _is_an_array_of_labels(path):
        return "labels"
    if path.suffix.lower() in (".xml", ".h5", ".hdf5", ".parquet", ".npy", ".mat"):
        return "tracks"
    small = path.stat().st_size < _LARGEST_SHEET
    keys = (
        _keys(path, "SPOT_SOURCE_ID", "SPOT_TARGET_ID") if small or path.suffix.lower() == ".csv" else set()
    )
    if "positionx" not in keys and (
        "spotsourceid" in keys or ("cmsolinkid" in keys and "cmsoxcoord" not in keys)
    ):
        return "links"
    if "numberspots" in keys and "positionx" not in keys:
        return "summary"
    with suppress(InputError):
        if small:
            table = open_tables(
                file_at(path), header_test({"x": "file", "y": "condition"}), None, from_typed
            )[0]
            return (
                "sheet"
                if {"file", "condition"} <= set(table.keys) and not header_test({})(table.headings)
                else "tracks"
            )
    return "tracks"


def _is_an_array_of_labels(path: Path) -> bool:
    with suppress(InputError, ValueError, OSError, EOFError):
        return is_npy(file := file_at(path)) and holds_images(load_npy(file))
    return False


def _keys(path: Path, *wanted: str) -> set[str]:
    """The keys of the header. A workbook with a sheet of spots counts as that."""
    for given in ({}, dict(zip("xy", wanted, strict=True))):
        with suppress(InputError):
            return set(open_tables(file_at(path), header_test(given))[0].keys)
    return set()
