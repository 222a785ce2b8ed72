"""Which column plays which role, and the unit that its heading declares."""

import re
from collections.abc import Mapping, Sequence

from ..messages import InputError
from ..units import length_factor, time_factor

# Known headings without case, spaces or punctuation, the most specific first.
_KNOWN = {
    "track": "trackid trackobjectslabel particle track trackn trackno tracknumber tid trajectory cellid cell id",
    "frame": "frame framenumber frameid slicen slice timepoint imagenumber",
    "time": "positiont time t timestamp",
    **{
        axis: f"position{axis} {axis} pos{axis} {axis}pos {axis}position centroid{axis} locationcenter{axis} areashapecenter{axis}"
        for axis in "xyz"
    },
}
MOVIE_HEADINGS = ("position", "movie", "sourceimage", "image", "file", "filename", "well", "fov", "cid")


def key(heading: str) -> str:
    plain = re.sub(r"[^a-z0-9]", "", split_unit(heading)[0].casefold())
    # CellProfiler may put the object's name in front of a measurement, and a distance behind it.
    return (
        match[1]
        if (match := re.search(r"((?:trackobjects|locationcenter|areashape)[a-z]+)\d*$", plain))
        else plain
    )


def split_unit(heading: str) -> tuple[str, str]:
    """``x [µm]``, ``x (µm)`` and ``x_um`` all give the name and the unit."""
    if match := re.fullmatch(r"\s*(.*?)\s*[(\[](.*)[)\]]\s*", heading):
        return match[1], match[2].strip()
    match = re.fullmatch(r"\s*(.+)[_ ](\S+?)\s*", heading)
    if match and (length_factor(match[2]) or time_factor(match[2]) or match[2] in ("px", "pixel", "pixels")):
        return match[1], match[2]
    return heading, ""


def parse_columns(columns: str | Mapping[str, str] | None) -> dict[str, str]:
    """``track=position+cell,frame=t`` as a mapping from role to heading."""
    if isinstance(columns, str):
        parts = [part.partition("=") for part in columns.split(",") if part.strip()]
        columns = {role: heading for role, _, heading in parts}
    given = {role.strip().lower(): str(heading).strip() for role, heading in (columns or {}).items()}
    for role, heading in given.items():
        if role not in _KNOWN or not heading:
            raise InputError(
                f"--columns cannot use '{role}'. Write ROLE=HEADING pairs with the roles {', '.join(_KNOWN)}, "
                "such as --columns track=cell,x=X,y=Y."
            )
    return given


def is_header(cells: Sequence[str], given: Mapping[str, str]) -> bool:
    keys = {key(cell) for cell in cells}
    return all(keys & ({key(given[axis])} if axis in given else set(_KNOWN[axis].split())) for axis in "xy")


def find(name: str, headings: Sequence[str], wanted: str) -> int:
    """The column that the user named: as typed, or else ignoring case, punctuation and unit."""
    if wanted in headings:
        return headings.index(wanted)
    matches = [index for index, heading in enumerate(headings) if key(wanted) and key(heading) == key(wanted)]
    if len(matches) != 1:
        raise InputError(f"{name}: no single column is called '{wanted}'. Choose from: {_listed(headings)}.")
    return matches[0]


def assign_roles(name: str, headings: Sequence[str], given: Mapping[str, str]) -> dict[str, list[int]]:
    """The columns of each role. Only ``track`` can have several."""
    roles = {}
    for role, text in given.items():
        names = text.split("+") if role == "track" and text not in headings else [text]
        roles[role] = [find(name, headings, each.strip()) for each in names]
    taken = {index for indices in roles.values() for index in indices}
    keys = [None if index in taken else key(heading) for index, heading in enumerate(headings)]
    for role, known in _KNOWN.items():
        found = next((each for each in known.split() if each in keys), None)
        if found == "id" and "positionx" in keys:  # In Imaris and TrackMate, ID names the spot.
            found = "parent" if "parent" in keys else None
        if role in roles or found is None:
            continue
        rivals = {heading.strip() for heading, each in zip(headings, keys, strict=True) if each == found}
        if len(rivals) > 1:
            raise InputError(
                f"{name}: {' and '.join(sorted(rivals))} could each be the {role} column. Choose one with "
                f"--columns {role}=HEADING."
            )
        roles[role] = [keys.index(found)]
    if problem := _missing(roles, {key(heading) for heading in headings}):
        raise InputError(f"{name}: {problem} Its columns are: {_listed(headings)}.")
    return roles


def _missing(roles: Mapping[str, list[int]], keys: set[str]) -> str | None:
    if "x" not in roles or "y" not in roles:
        if keys & {"spotsourceid", "numberspots"}:
            kind = "edges" if "spotsourceid" in keys else "tracks"
            return f"this is TrackMate's {kind} table, which holds no spot positions. Export the Spots table."
        if "trackobjectslabel" in keys:
            return "this CellProfiler table holds no positions. Export Location_Center_X and Location_Center_Y too."
        return (
            "no x and y positions were found. Export them, or name them with --columns x=HEADING,y=HEADING."
        )
    if "track" not in roles:
        return (
            "no column says which track a spot belongs to. Link the spots first (trackpy.link, or TrackMate's "
            "tracker), or name the column with --columns track=HEADING."
        )
    if "frame" not in roles and "time" not in roles:
        return "no frame or time column was found. Name one with --columns frame=HEADING or time=HEADING."
    return None


def _listed(headings: Sequence[str]) -> str:
    shown = [heading[:30] for heading in headings if heading.strip()]
    return ", ".join(shown[:15]) + (", ..." if len(shown) > 15 else "")
