"""The anisotropy test on Potts cells, whose fast diffusion is known from their single flips.

Usage: python benchmarks/anisotropy_potts.py [DATA_SETS] [PART OF A ROW'S NAME ...]. Prints the figures of
docs/validation.md. Set NUMBA_NUM_THREADS=1 and OPENBLAS_NUM_THREADS=1, since it runs one process per core.
"""

import sys

import numpy as np
from anisotropy import plain_direction, run
from potts_cells import PottsCells

import celltrack_aoup as ct

KINDS = {"amoeboid": (200, 20), "weakly active": (100, 40), "in between": (200, 40), "fan-shaped": (200, 80)}
ROWS = {
    f"{kind}, frames {interval} steps apart": PottsCells(*activity, interval)
    for kind, activity in KINDS.items()
    for interval in (2, 5, 20)
}


def one(name, seed):
    """The long axis is tested, or the short one where the test says that the cells travel along that."""
    table, flips = ROWS[name].simulate(seed)
    options = {
        "polarization": "angle",
        "pixel_size": "1um",
        "frame_interval": f"{ROWS[name].frame_interval}min",
    }
    tracks = ct.read_tracks(table, **options)
    result = ct.anisotropy(tracks)
    seen = result.short_time
    verdict = result
    if result.travel_axis == "short":
        verdict = ct.anisotropy(ct.read_tracks(table, polarization_axis="short", **options))
    return {
        "short_time": seen.direction,
        "plain": plain_direction(tracks),
        "verdict": f"{verdict.verdict} ({verdict.polarization_axis} axis)",
        "reason": verdict.reason_code,
        "flips, along over across": flips["along"] / flips["across"],
        "seen along, over the flips": seen.along.value / flips["along"] if seen.along.resolved else np.nan,
        "D∥ clearly above the flips": any(
            (reading.D_parallel.low or 0) > flips.max() for reading in verdict.readings
        ),
    }


if __name__ == "__main__":
    run(one, ROWS, 2 * 10**7, *sys.argv[1:] or [25])
