"""Everything that an analysis found, as data. The report draws from this alone."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from ..core.cue import Cue
from ..core.messages import Notice
from ..core.plain import to_plain
from ..core.tracks import Collective, InputFile, Tracks, Units
from ..curves.cell_curves import CellCurves
from ..fitting.result import Controls, Fit, PlainFurth, Refit
from ..measures.pooled import Measures
from ..polarity.result import Anisotropy
from ..quality.search_radius import Wall

FORMAT_VERSION = 2


@dataclass(frozen=True)
class Data:
    """What was analyzed."""

    tracks: int
    spots: int
    dimensions: int
    dropped: dict[str, int]
    movies: tuple[str, ...]
    longest_track: int
    """In frames, from its first spot to its last."""
    speed_at_frame_interval: float | None
    """The usual mean step length per time, which depends on the frame rate."""
    search_radius: Wall | None = None
    """Where the tracker cut off the longest steps."""


@dataclass(frozen=True)
class Provenance:
    version: str
    options: dict[str, Any]
    seed: int
    inputs: tuple[InputFile, ...]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Results:
    """The content of a results folder. docs/results.md describes the keys and the tables."""

    units: Units
    frame_interval: float
    data: Data
    fit: Fit
    three_parameter_fit: Fit
    """The paper's fit of the MSD, which takes the position error as zero."""
    anisotropy: Anisotropy | None
    controls: Controls | None
    warnings: tuple[Notice, ...]
    provenance: Provenance
    tables: dict[str, pd.DataFrame]
    """By the name of the CSV file, without its ending."""
    curves: CellCurves
    sensitivity: tuple[Refit, ...] = ()
    """The refits with slower frames, with shorter tracks, and with the warnings' remedies."""
    measures: Measures | None = None
    """None where results were loaded from a folder that was saved without them."""
    plain_furth_fit: PlainFurth | None = None
    """None where nothing can be fitted, and in a folder that was saved without it."""
    geometry: tuple[Cue | None, ...] = ()
    """Each movie's wound or centre, where the direction has one."""
    collective_motion: tuple[Collective, ...] = ()
    """The movies in which neighbours move together."""
    tracks: Tracks | None = None
    """None where results were loaded from a folder without positions."""
    format_version: int = FORMAT_VERSION
    """That of the folder, for results that were loaded."""

    def warns(self, code: str) -> bool:
        """Whether one of the warnings has this code."""
        return any(notice.code == code for notice in self.warnings)

    def as_fitted(self, curve: str) -> pd.DataFrame:
        """The table of ``msd`` or ``psi`` that the fit is compared with: that of the turned steps, where there is a cue."""
        return self.tables.get(f"turned_{curve}", self.tables[curve])

    def to_dict(self) -> dict[str, Any]:
        """All of results.json."""
        return {
            "format_version": self.format_version,
            **{key: to_plain(getattr(self, key)) for key in JSON_KEYS},
        }

    def __repr__(self) -> str:
        return f"{type(self).__name__}{repr(self.fit).removeprefix('Fit')}"

    def _repr_html_(self) -> str:
        parts = [part._repr_html_() for part in (self.fit, self.measures, self.anisotropy) if part]
        if self.warnings:
            parts.append(pd.DataFrame(to_plain(self.warnings)).to_html(index=False))
        return "".join(parts)


JSON_KEYS = (
    "units",
    "frame_interval",
    "data",
    "measures",
    "fit",
    "three_parameter_fit",
    "plain_furth_fit",
    "anisotropy",
    "controls",
    "warnings",
    "provenance",
    "sensitivity",
    "geometry",
    "collective_motion",
)
