"""What a Zarr store says of itself, read without the library, and the refusal of one that could run code."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from ...core.messages import InputError

_METADATA = (".zarray", ".zmetadata", "zarr.json")


def _json_in(path: Path) -> dict[str, Any]:
    with suppress(OSError, ValueError):
        content = json.loads(path.read_bytes())
        return content if isinstance(content, dict) else {}
    return {}


def is_array(folder: Path) -> bool:
    return (folder / ".zarray").is_file() or _json_in(folder / "zarr.json").get("node_type") == "array"


def is_group(folder: Path) -> bool:
    return (folder / ".zgroup").is_file() or _json_in(folder / "zarr.json").get("node_type") == "group"


def attributes_of(folder: Path) -> dict[str, Any]:
    """The attributes of an array or a group, in either version of the format."""
    attributes = _json_in(folder / ".zattrs") or _json_in(folder / "zarr.json").get("attributes")
    return attributes if isinstance(attributes, dict) else {}


def dimension_names(array: Path) -> list[str]:
    """The names of an array's axes, as Zarr itself or xarray stores them; none if it has none."""
    names = _json_in(array / "zarr.json").get("dimension_names") or attributes_of(array).get(
        "_ARRAY_DIMENSIONS"
    )
    return [str(name) for name in names or ()]


def refuse_pickles(name: str, folder: Path) -> None:
    """Refuse a store with a part that is encoded as a pickle, which the library would load without asking."""
    for path in (path for pattern in _METADATA for path in folder.rglob(pattern)):
        if _names_pickle(_json_in(path)):
            raise InputError(
                f"{name}: a part of this Zarr store is a Python pickle, which is never opened because it can run "
                "code. Save it again with plain numbers.",
                code="unknown_format",
            )


def _names_pickle(metadata: Any) -> bool:
    if isinstance(metadata, dict):
        codecs = [str(metadata.get(key)).lower().rpartition(".")[2] for key in ("id", "name")]
        return "pickle" in codecs or _names_pickle(list(metadata.values()))
    return isinstance(metadata, list) and any(map(_names_pickle, metadata))
