"""Whether compare tells persistence from speed, jitter, cues and cells that stop, beside the plain t test.

Usage: python benchmarks/persistence.py [STUDIES] [FOLDER OF THE PUBLIC FILES] [PART OF A ROW'S NAME ...]. Prints the
figures of docs/validation.md. Set NUMBA_NUM_THREADS=1 and OPENBLAS_NUM_THREADS=1.
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path

import numpy as np
import pandas as pd
from studies import compared, plain_tests
from study_designs import JITTER, Dish, Movie, Simulated, alike, changed

import celltrack_aoup as ct
from celltrack_aoup.fitting.uncertainty import bootstrap

# Resamples take half of the time. In a study they only judge whether a value is resolved, and enter no test.
bootstrap.RESAMPLES = 300

CONTROLS = {
    "studies/rpe1/*GL2*": {},
    "studies/two_labs/Ghent*control*": {},
    "studies/two_labs/Essen*control*": {},
    "studies/knockdown/Ctrl1*": {},
    "studies/galvanotaxis/0V*": {},
    "msc/*_C.csv": {"columns": "time=Slice", "time_unit": "h"},
    "napari/tracks.csv": {},
    "regionprops/t98g_tracks.csv": {},
}
MOST_CELLS = 240


@cache
def _real_tracks(data, pattern):
    """Each track's frames and positions in x and y, in units of the set's typical step."""
    tracks = []
    for path in sorted(Path(data).glob(pattern)):
        read = ct.read_tracks(path, **CONTROLS[pattern])
        rows = np.column_stack([read.frame, read.position[:, :2]])
        tracks += [track for track in np.split(rows, read.offsets[1:-1]) if len(track) > 10]
    step = np.sqrt(
        np.mean(np.concatenate([np.sum(np.diff(track[:, 1:], axis=0) ** 2, axis=1) for track in tracks]))
    )
    return [track / [1, step, step] for track in tracks]


@dataclass(frozen=True)
class RealControls:
    """The control cells of one of eight real sets, dealt at random to three days of two conditions."""

    jitter: tuple[float, float] = (0.0, 0.0)
    """In typical steps, for the control and the treated."""
    speed: float = 1.0
    every: int = 1
    """The treated keep only every so many frames, under the same interval, which shortens all their times."""
    method: str = "likelihood"
    direction = None

    @property
    def P_ratio(self):
        return 1 / self.every

    def movies(self, rng, data):
        tracks = _real_tracks(data, list(CONTROLS)[rng.integers(len(CONTROLS))])
        dealt = rng.permutation(len(tracks))[:MOST_CELLS]
        movies = []
        for dish in range(6):
            treated, day = divmod(dish, 3)
            parts = [
                np.column_stack([np.full(len(tracks[cell]), cell), tracks[cell]]) for cell in dealt[dish::6]
            ]
            table = pd.DataFrame(np.vstack(parts), columns=["particle", "frame", "x", "y"])
            if treated:
                table = table[table["frame"] % self.every == 0].assign(frame=table["frame"] // self.every)
                table[["x", "y"]] *= self.speed
            table[["x", "y"]] += rng.normal(0, self.jitter[treated], (len(table), 2))
            table = table.astype({"particle": int, "frame": int})
            movies.append(Movie(("control", "treated")[treated], day, 1.0, table))
        return movies


def under(both, **treated):
    return Simulated(Dish(**both), Dish(**both | treated))


def measures_only(design):
    return replace(design, method="curve")


JITTERING = {"position_error": JITTER}
ROWS = {
    "Nothing differs": alike(),
    "More jitter": changed(position_error=JITTER),
    "Half the speed, the same jitter": under(JITTERING, speed=0.5),
    "P doubled": changed(persistence=2),
    "P halved": changed(persistence=0.5),
    "P doubled, with jitter": under(JITTERING, persistence=2),
    "P halved, with jitter": under(JITTERING, persistence=0.5),
    "All times doubled": changed(times=2),
    "30% of the cells stop": measures_only(under({"position_error": 0.3}, stopped=0.3)),
    "Half the speed, the same wobble": under({"wobble": JITTER}, speed=0.5),
    "Half of the cells follow a cue, direction given": measures_only(changed(0, drift=0.7, responding=0.5)),
    "Half of the cells follow a cue, no direction": measures_only(changed(drift=0.7, responding=0.5)),
    "Real cells, nothing differs": measures_only(RealControls()),
    "Real cells, jitter added": measures_only(RealControls(jitter=(0, 0.35))),
    "Real cells, half the speed and the same jitter": measures_only(
        RealControls(jitter=(0.35, 0.35), speed=0.5)
    ),
    "Real cells, every second frame": measures_only(RealControls(every=2)),
    "With the fit: real cells, jitter added": RealControls(jitter=(0, 0.35)),
    "With the fit: real cells, every second frame": RealControls(every=2),
}


def one_study(row, data, seed):
    design = ROWS[row]
    movies = design.movies(np.random.default_rng(seed), data)
    study = compared(movies, design)
    answers = {finding.question: finding.answer for finding in study.findings}
    outcome = {
        f"{question} {way}": answers.get(question) == way
        for question in ("persistence", "persistence_time", "moving_share")
        for way in ("higher", "lower")
    }
    outcome |= {
        "plain": plain_tests(movies)["direction_autocorrelation, plain"],
        "by the slope ratio": study.measures.persistence == "slope_ratio",
        "with the caveat of wobble": any("wobble" in finding.other_caveats for finding in study.findings),
        "persistence similar": answers["persistence"] == "similar",
    }
    if design.method == "curve":
        return outcome
    P = study.contrast_of("treated", "P")
    return outcome | {
        **{name: bool(study.contrast_of("treated", name).sign) for name in ("D", "S", "speed")},
        "P is tested": P.is_tested,
        "its interval holds": float(P.low <= design.P_ratio <= P.high) if P.is_tested else np.nan,
        "own shapes": sum(not shape.matched for shape in study.shapes) > 1,
        "ratio": P.value if P.is_tested else np.nan,
    }


def main(count=200, data=None, *wanted):
    with ProcessPoolExecutor() as pool:
        for index, (row, design) in enumerate(ROWS.items()):
            if (wanted and not any(part in row for part in wanted)) or (
                isinstance(design, RealControls) and not data
            ):
                continue
            seeds = range(8 * 10**6 + index * 10_000, 8 * 10**6 + index * 10_000 + int(count))
            table = pd.DataFrame(pool.map(partial(one_study, row, data), seeds))
            ratio = f"; median ratio of P {table.pop('ratio').median():.2f}" if "ratio" in table else ""
            shares = "; ".join(f"{name} {100 * share:.1f}" for name, share in table.mean().items())
            print(f"{row}\n  {shares}{ratio}", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
