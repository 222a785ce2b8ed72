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
    elements: dict[str, list[dict[str, str]]] = {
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
                elements["Spot"].append({key: element.get(key, "") for key in _SPOT})
            elif element.tag in elements:
                owner = str(len(elements["particle"]) - 1) if element.tag == "detection" else track
                elements[element.tag].append({**element.attrib, "track": owner})
    except DefusedXmlException:
        raise InputError(
            f"{name}: this XML defines entities, which TrackMate never does. Save it again from TrackMate.",
            code="xml_entities",
        ) from None
    if elements["Spot"] and elements["Model"]:
        return _project(name, elements)
    if elements["detection"] and elements["Tracks"]:
        return _simple(name, elements)
    return None


def _project(name: str, elements: dict[str, list[dict[str, str]]]) -> Table:
    ends = ("SPOT_SOURCE_ID", "SPOT_TARGET_ID")
    spots = pd.DataFrame(elements["Spot"])
    model = elements["Model"][0]
    spots["TRACK_ID"] = spots["ID"].map(
        {edge[end]: edge["track"] for edge in elements["Edge"] for end in ends}
    )
    if elements["FilteredTracks"]:
        spots["TRACK_VISIBLE"] = (
            spots["TRACK_ID"].isin([track["TRACK_ID"] for track in elements["TrackID"]]).astype(float)
        )
    lengths = ("POSITION_X", "POSITION_Y", "POSITION_Z", "ELLIPSE_MAJOR", "ELLIPSE_MINOR")
    declared = dict.fromkeys(lengths, model.get("spatialunits", ""))
    declared |= {"POSITION_T": model.get("timeunits", ""), "ELLIPSE_THETA": "radians"}
    links = np.array([[float(edge[end]) for end in ends] for edge in elements["Edge"]]).reshape(-1, 2)
    return replace(
        with_edges(from_dataframe(spots, name), links),
        units=[declared.get(spot, "") for spot in spots],
        hidden_when={"trackvisible": 0},
        format="TrackMate project",
        search_radius=_search_radius([*elements["TrackerSettings"], *elements["Linking"]]),
    )


def _search_radius(settings: list[dict[str, str]]) -> float | None:
    """The Kalman trackers search around a predicted place, so their radius sets no limit to a step."""
    merged = {key: value for attributes in settings for key, value in attributes.items()}
    try:
        radius = float(merged["LINKING_MAX_DISTANCE"])
    except (KeyError, ValueError):
        return None
    return radius if 0 < radius < np.inf and "KALMAN_SEARCH_RADIUS" not in merged else None


def _simple(name: str, elements: dict[str, list[dict[str, str]]]) -> Table:
    """Here ``t`` is the frame, while x, y and z are calibrated."""
    spots = pd.DataFrame(elements["detection"]).rename(columns={"t": "frame"})
    root = elements["Tracks"][0]
    spots["time"] = spots["frame"].astype(float) * float(root.get("frameInterval", 0))
    declared = dict.fromkeys("xyz", root.get("spaceUnits", "")) | {"time": root.get("timeUnits", "")}
    lost = sum(int(track.get("nSpots", 0)) for track in elements["particle"]) - len(spots)
    message = (
        f"{name}: this export keeps one spot per track and frame, and has lost {lost:,} spots at divisions or merges. "
        "Such a track can hop between sisters, which inflates D and S. Use the saved TrackMate project instead."
    )
    notices = (Notice("spots_lost_in_export", message),) if lost > 0 else ()
    return replace(
        from_dataframe(spots, name),
        units=[declared.get(spot, "") for spot in spots],
        notices=notices,
        format="TrackMate Tracks XML",
    )


FORMAT = Format("TrackMate XML", opens=opens)
