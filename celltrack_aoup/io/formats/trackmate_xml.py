"""TrackMate's saved project and its simple Tracks export. Entities are never expanded."""

from dataclasses import replace
from typing import IO

import numpy as np
import pandas as pd
from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from ...core.messages import InputError, Notice
from ...core.options import ReadOptions
from ..containers.sources import File
from ..table.table import Table, from_dataframe
from .registry import Format
from .trackmate import with_edges

_SPOT = (
    "ID",
    "FRAME",
    "POSITION_T",
    "POSITION_X",
    "POSITION_Y",
    "POSITION_Z",
    "ELLIPSE_THETA",
    "ELLIPSE_ASPECTRATIO",
    "ELLIPSE_MAJOR",
    "ELLIPSE_MINOR",
)


def opens(file: File, options: ReadOptions) -> Table | None:
    if not file.is_xml:
        return None
    with file.open() as stream:
        return _parse(file.name, stream)


def _parse(name: str, stream: IO[bytes]) -> Table | None:
    found: dict[str, list[dict[str, str]]] = {
        tag: []
        for tag in (
            "Spot",
            "Edge",
            "detection",
            "particle",
            "TrackID",
            "Model",
            "Tracks",
            "FilteredTracks",
            "TrackerSettings",
            "Linking",
        )
    }
    track = ""
    try:
        for event, element in iterparse(stream, ("start", "end")):
            if event == "end":
                element.clear()
            elif element.tag == "Track":
                track = element.get("TRACK_ID", "")
            elif element.tag == "Spot":
                found["Spot"].append({key: element.get(key, "") for key in _SPOT})
            elif element.tag in found:
                owner = str(len(found["particle"]) - 1) if element.tag == "detection" else track
                found[element.tag].append({**element.attrib, "track": owner})
    except DefusedXmlException:
        raise InputError(
            f"{name}: this XML defines entities, which TrackMate never does. Save it again from TrackMate.",
            code="xml_entities",
        ) from None
    if found["Spot"] and found["Model"]:
        return _project(name, found)
    if found["detection"] and found["Tracks"]:
        return _simple(name, found)
    return None


def _project(name: str, found: dict[str, list[dict[str, str]]]) -> Table:
    ends = ("SPOT_SOURCE_ID", "SPOT_TARGET_ID")
    spots = pd.DataFrame(found["Spot"])
    model = found["Model"][0]
    spots["TRACK_ID"] = spots["ID"].map({edge[end]: edge["track"] for edge in found["Edge"] for end in ends})
    if found["FilteredTracks"]:
        spots["TRACK_VISIBLE"] = (
            spots["TRACK_ID"].isin([each["TRACK_ID"] for each in found["TrackID"]]).astype(float)
        )
    lengths = ("POSITION_X", "POSITION_Y", "POSITION_Z", "ELLIPSE_MAJOR", "ELLIPSE_MINOR")
    declared = dict.fromkeys(lengths, model.get("spatialunits", ""))
    declared |= {"POSITION_T": model.get("timeunits", ""), "ELLIPSE_THETA": "radians"}
    links = np.array([[float(edge[end]) for end in ends] for edge in found["Edge"]]).reshape(-1, 2)
    return replace(
        with_edges(from_dataframe(spots, name), links),
        units=[declared.get(each, "") for each in spots],
        hidden_when={"trackvisible": 0},
        format="TrackMate project",
        search_radius=_search_radius([*found["TrackerSettings"], *found["Linking"]]),
    )


def _search_radius(settings: list[dict[str, str]]) -> float | None:
    """The Kalman trackers search around a predicted place, so their radius sets no limit to a step."""
    merged = {key: value for attributes in settings for key, value in attributes.items()}
    try:
        radius = float(merged["LINKING_MAX_DISTANCE"])
    except (KeyError, ValueError):
        return None
    return radius if 0 < radius < np.inf and "KALMAN_SEARCH_RADIUS" not in merged else None


def _simple(name: str, found: dict[str, list[dict[str, str]]]) -> Table:
    """Here ``t`` is the frame, while x, y and z are calibrated."""
    spots = pd.DataFrame(found["detection"]).rename(columns={"t": "frame"})
    root = found["Tracks"][0]
    spots["time"] = spots["frame"].astype(float) * float(root.get("frameInterval", 0))
    declared = dict.fromkeys("xyz", root.get("spaceUnits", "")) | {"time": root.get("timeUnits", "")}
    lost = sum(int(each.get("nSpots", 0)) for each in found["particle"]) - len(spots)
    message = (
        f"{name}: this export keeps one spot per track and frame, and has lost {lost:,} spots at divisions or merges. "
        "Such a track can hop between sisters, which inflates D and S. Use the saved TrackMate project instead."
    )
    notices = (Notice("spots_lost_in_export", message),) if lost > 0 else ()
    return replace(
        from_dataframe(spots, name),
        units=[declared.get(each, "") for each in spots],
        notices=notices,
        format="TrackMate Tracks XML",
    )


FORMAT = Format("TrackMate XML", opens=opens)
