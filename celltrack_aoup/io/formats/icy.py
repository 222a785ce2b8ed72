"""The XML of Icy's track manager and of the ISBI particle tracking challenge. Both are in pixels and frames."""

from dataclasses import replace

import numpy as np
import pandas as pd
from defusedxml.ElementTree import iterparse

from ...core.options import ReadOptions
from ..containers.sources import File
from ..table.table import Table, from_dataframe
from ..tracks.lineages import components
from .registry import Format

_ROOTS = {"trackgroup": "Icy XML", "TrackContestISBI2012": "ISBI XML"}
_FILLED_IN = "2"


def opens(file: File, options: ReadOptions) -> Table | None:
    if not file.is_xml:
        return None
    name = ""
    rows = []
    ids: list[str] = []
    links = []
    with file.open() as stream:
        for event, element in iterparse(stream, ("start", "end")):
            if event == "end":
                element.clear()
            elif element.tag in _ROOTS:
                name = _ROOTS[element.tag]
            elif element.tag in ("track", "particle"):
                ids.append(element.get("id", ""))
            elif element.tag == "link":
                links.append((element.get("from"), element.get("to")))
            elif element.tag == "detection":
                rows.append((len(ids), *map(element.get, "txyz"), element.get("type") == _FILLED_IN))
    if not (name and rows):
        return None
    spots = pd.DataFrame(rows, columns=["track", "frame", "x", "y", "z", "virtual"])
    spots["lineage_id"] = _families(ids, links)[spots["track"] - 1]
    return replace(from_dataframe(spots, file.name), format=name)


def _families(ids: list[str], links: list[tuple[str, str]]) -> np.ndarray:
    """Icy links the tracks that split or merge."""
    place = {name: index for index, name in enumerate(ids)}
    ends = np.array([[place[a], place[b]] for a, b in links if a in place and b in place], np.int32).reshape(
        -1, 2
    )
    return components(ends[:, 0], ends[:, 1], len(ids))


def adapt(table: Table, options: ReadOptions) -> Table:
    return replace(table, hidden_when={**table.hidden_when, "virtual": 1})


FORMAT = Format("Icy", opens=opens, adapt=adapt)
