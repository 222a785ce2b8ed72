"""The tests of a trend, of an interaction and of a screen, the natural units' conversion, and ``plan_study``.

Usage: python benchmarks/factorial_studies.py [STUDIES] [PART OF A ROW'S NAME ...]. Prints the figures of
docs/validation.md. Rows of tracks go through all of ``compare``. Rows of dishes draw each dish's value directly,
which is quick, so they have ten times as many studies, and rows of measures six times as many.
 Set NUMBA_NUM_THREADS=1 and OPENBLAS_NUM_THREADS=1.
"""

import sys
import tempfile
from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
from anisotropy import run
from scipy import stats
from study_designs import DAY_SPREAD, Dish

import celltrack_aoup as ct
from celltrack_aoup.core.significance import Mean
from celltrack_aoup.studies.contrasts.combinations import Combiner
from celltrack_aoup.studies.contrasts.labs import lab_differences
from celltrack_aoup.studies.contrasts.pairwise import PairTests
from celltrack_aoup.studies.contrasts.records import SCREEN_FROM, Contrast, adjusted
from celltrack_aoup.studies.design.factors import with_factors
from celltrack_aoup.studies.design.rows import SheetRow
from celltrack_aoup.studies.replicates.values import Repeat, RepeatValues, Value

DAYS = 3
NOISE = 0.065
"""Of a dish's log mean speed in the typical study: 4% between dishes, and 40 cells that differ by a third."""
NAMES = ("mean_speed", "direction_autocorrelation", "drift_velocity", "D", "P", "S", "D_slow")


def tracks_study(speeds, options, name, seed):
    """``speeds`` holds the factor on the speed for each level and treatment. The dishes are half the typical size."""
    rng = np.random.default_rng(seed)
    days = rng.lognormal(0, DAY_SPREAD, (DAYS, 2))
    dishes = [
        Dish(speed=speed, cells=20)
        .table(*days[day], rng)
        .assign(line=line, condition=treatment, replicate=day)
        for ((line, treatment), speed), day in product(speeds.items(), range(DAYS))
    ]
    with tempfile.TemporaryDirectory() as folder:
        pd.concat(dishes).to_parquet(path := Path(folder, "spots.parquet"))
        study = ct.compare(path, pixel_size="1um", frame_interval="4min", **options)
    rows = {row.parameter: row for row in study.interactions or study.trends}
    return {name: bool(rows[name].sign) for name in NAMES} | {"P is tested": rows["P"].is_tested}


def measures_study(speeds, has_doses, name, seed):
    """The same tracks without any fit, which is quick: each dish's measures are worked out here."""
    rng = np.random.default_rng(seed)
    days = rng.lognormal(0, DAY_SPREAD, (DAYS, 2))
    measures = {name: {} for name in NAMES[:3]}
    for ((line, treatment), speed), day in product(speeds.items(), range(DAYS)):
        paths = Dish(speed=speed, cells=20).table(*days[day], rng)[["x", "y"]].to_numpy() @ [1, 1j]
        steps = np.diff(paths.reshape(20, -1))
        turns = np.cos(np.diff(np.angle(steps)))
        values = [np.abs(steps).mean()], [turns.mean()], [steps.real.mean(), steps.imag.mean()]
        for own, value in zip(measures.values(), values, strict=True):
            mean = Mean(np.array(value), np.zeros((len(value), len(value))), np.inf)
            own[Repeat(f"{line}/{treatment}".lstrip("/"), "", str(day))] = Value(
                ct.Estimate(resolved=True), mean
            )
    factors = factors_of(speeds, has_doses)
    return {name: combined(name, RepeatValues(values), factors).p < 0.05 for name, values in measures.items()}


def factors_of(conditions, has_doses):
    rows = [SheetRow(0, {"condition": treatment}, {"line": level}) for level, treatment in conditions]
    return with_factors(rows, "line" * bool(rows[0].notes["line"]), "condition" * has_doses, None)[1]


def combiner_of(name, evidence, factors):
    contrasts = {
        group.condition: PairTests(evidence).contrast(Contrast(group.condition, group.reference, name))
        for group in factors.groups
        if group.condition != group.reference
    }
    return Combiner(name, evidence, contrasts, "auto")


def combined(name, evidence, factors):
    """The interaction, or without a second factor the trend."""
    combiner = combiner_of(name, evidence, factors)
    return (combiner.interactions(factors) or combiner.trends(factors))[0]


@dataclass(frozen=True)
class Dishes:
    effects: dict
    """In the logarithm, by level and treatment."""
    paired: bool = True
    by_level: float = 0.0
    """The spread of a day's effect on one level alone."""
    by_treatment: float = 0.0
    """And on one treatment alone."""
    noise_spread: float = 0.0
    """The standard deviation of the logarithm of a condition's noise."""
    heavy_tails: bool = False
    noisy: int | None = None
    """The place of a condition whose noise is three times that of the others."""

    def draw(self, rng):
        """Each dish's log value, by condition and day."""
        days, levels, treatments = {}, {}, {}
        values = {}
        for place, ((level, treatment), effect) in enumerate(self.effects.items()):
            condition = f"{level}/{treatment}" if level else treatment
            noise = NOISE * rng.lognormal(0, self.noise_spread) * (3 if place == self.noisy else 1)
            for day in range(DAYS):
                day = str(day) if self.paired else f"{condition}{day}"
                values[Repeat(condition, "", day)] = (
                    effect
                    + days.setdefault(day, rng.normal(0, DAY_SPREAD))
                    + levels.setdefault((day, level), rng.normal(0, self.by_level))
                    + treatments.setdefault((day, treatment), rng.normal(0, self.by_treatment))
                    + noise * (rng.standard_t(3) / np.sqrt(3) if self.heavy_tails else rng.normal())
                )
        return values


def evidence_of(values):
    return RepeatValues(
        {
            repeat: Value(ct.Estimate(resolved=True), Mean(np.exp([value]), np.zeros((1, 1)), np.inf))
            for repeat, value in values.items()
        }
    )


def factor_study(design, has_doses, name, seed):
    """The plain tests are a two-way analysis of variance without the days, and a regression on the dose."""
    values = design.draw(np.random.default_rng(seed))
    factors = factors_of(design.effects, has_doses)
    row = combined("mean_speed", evidence_of(values), factors)
    groups = [factors.group(repeat.condition) for repeat in values]
    dose = np.array(
        [group.dose if has_doses else group.condition != group.reference for group in groups], float
    )
    level = np.array([group.level != groups[0].level for group in groups], float)
    design_matrix = np.column_stack([dose**0, *([level, dose, level * dose] if level.any() else [dose])])
    return {
        "claims": row.p < 0.05,
        "plain": last_coefficient_p(design_matrix, np.array(list(values.values()))) < 0.05,
    }


def level_study(design, name, seed):
    """The second factor's own effect. The plain test is a two-way analysis of variance without the days."""
    values = design.draw(np.random.default_rng(seed))
    factors = factors_of(design.effects, False)
    (row,) = combiner_of("mean_speed", evidence_of(values), factors).level_effects(factors, lambda *_: "")
    signs = (
        np.array(
            [[repeat.condition.endswith("drug"), repeat.condition.startswith("KO")] for repeat in values]
        )
        - 0.5
    )
    matrix = np.column_stack([np.ones(len(signs)), signs.prod(axis=1), signs])
    return {
        "claims": row.p < 0.05,
        "plain": last_coefficient_p(matrix, np.array(list(values.values()))) < 0.05,
    }


def labs_study(designs, name, seed):
    """Each lab draws its own days. The plain test is Student's, between the labs' daily effects."""
    rng = np.random.default_rng(seed)
    drawn = [design.draw(rng) for design in designs]
    within = [
        PairTests(evidence_of(values)).contrast(Contrast("drug", "control", "mean_speed", lab=str(lab)))
        for lab, values in enumerate(drawn)
    ]
    changes = [np.diff(np.reshape(list(values.values()), (2, DAYS)), axis=0)[0] for values in drawn]
    return {
        "claims": lab_differences(within, "holm")[0].p < 0.05,
        "plain": stats.f_oneway(*changes).pvalue < 0.05,
    }


def last_coefficient_p(design, values):
    coefficients, (squares,), *_ = np.linalg.lstsq(design, values)
    freedom = len(values) - design.shape[1]
    error = np.sqrt(squares / freedom * np.linalg.inv(design.T @ design)[-1, -1])
    return 2 * stats.t.sf(abs(coefficients[-1]) / error, freedom)


def screen_study(design, name, seed):
    """The plain analysis is a paired t test of each condition, with the same adjustment."""
    values = design.draw(np.random.default_rng(seed))
    evidence = evidence_of(values)
    effects = np.array(list(design.effects.values())[1:])
    blanks = [Contrast(treatment, "control", "mean_speed") for _, treatment in list(design.effects)[1:]]
    outcomes = {}
    together = PairTests(evidence)

    def alone(blank):
        pair = {
            key: value
            for key, value in evidence.replicates.items()
            if key.condition in (blank.condition, "control")
        }
        return PairTests(RepeatValues(pair)).contrast(blank)

    for label, test in (("", together.contrast), (", plain", alone)):
        contrasts = adjusted(list(map(test, blanks)), "fdr" if len(blanks) >= SCREEN_FROM else "holm")
        claimed = np.array([bool(contrast.sign) for contrast in contrasts])
        outcomes[f"false share{label}"] = np.sum(claimed & (effects == 0)) / max(claimed.sum(), 1)
        outcomes[f"hits found{label}"] = claimed[effects != 0].mean() if effects.any() else np.nan
    return outcomes


def natural_study(name, seed):
    """Three typical dishes without their second motion, beside three runs in steps of 0.8 min and sites of 1.3 µm."""
    rng = np.random.default_rng(seed)
    lines = ["file,condition,replicate"]
    with tempfile.TemporaryDirectory() as folder:
        for day, (of_speed, of_P) in enumerate(rng.lognormal(0, DAY_SPREAD, (DAYS, 2))):
            P, seeds = 20 * of_P, rng.integers(2**31, size=2).tolist()
            cells = ct.AOUP.from_furth(0.1 * of_speed**2 * P, P, 0.1)
            dish = ct.simulate(cells, 30, 100, 2, seed=seeds[0], localization_error=0.2, speed_spread=0.3)
            run = ct.simulate(ct.AOUP.from_furth(2 * 0.8 / 1.3**2, 25, 0.1), 30, 200, 1, seed=seeds[1])
            ct.write_tracks(replace(dish, polarization=None), Path(folder, f"dish{day}.csv"))
            ct.write_tracks(replace(run, polarization=None), Path(folder, f"run{day}.csv"), "trackpy")
            lines += [f"dish{day}.csv,experiment,{day}", f"run{day}.csv,simulation,{day}"]
        Path(folder, "sheet.csv").write_text("\n".join(lines))
        study = ct.compare(Path(folder, "sheet.csv"), natural_units=True)
    time, length = study.natural_units.conversions[0].time, study.natural_units.conversions[0].length
    return {
        "S differs": bool(study.contrasts[0].sign),
        "converted": time.resolved and length.resolved,
        "time held": time.resolved and time.low <= 0.8 <= time.high,
        "length held": length.resolved and length.low <= 1.3 <= length.high,
    }


def two_by_two(in_first, in_second, of_the_level=-0.2):
    return {
        ("WT", "control"): 0,
        ("WT", "drug"): in_first,
        ("KO", "control"): of_the_level,
        ("KO", "drug"): in_second + of_the_level,
    }


def doses(rise, level=""):
    return {(level, f"{dose} V"): rise * dose / 3 for dose in (0, 1, 3)}


def screen(hits, treatments=40):
    effects = {("", f"c{n}"): np.log(1.3) * (n < hits) * (-1) ** n for n in range(treatments)}
    return {("", "control"): 0} | effects


EFFECT = np.log(1.3)
DEPARTURES = {
    "": {},
    ", no shared days": {"paired": False},
    ", days act on levels and treatments": {"by_level": 0.1, "by_treatment": 0.05},
    ", unequal noise": {"noise_spread": 0.5},
    ", a noisy reference": {"noisy": 0},
    ", a noisy treatment": {"noisy": 2},
    ", heavy tails": {"heavy_tails": True},
}
OF_DISHES = {
    f"dishes, {name}{departure}": partial(job, Dishes(effects, **options), *arguments)
    for name, job, effects, arguments in (
        ("no interaction", factor_study, two_by_two(EFFECT, EFFECT), [False]),
        ("interaction", factor_study, two_by_two(EFFECT, 0), [False]),
        ("no trend", factor_study, doses(0), [True]),
        ("trend", factor_study, doses(EFFECT), [True]),
        ("equal trends", factor_study, doses(EFFECT, "WT") | doses(EFFECT, "KO"), [True]),
        ("unequal trends", factor_study, doses(EFFECT, "WT") | doses(0, "KO"), [True]),
        ("3 conditions, all alike", screen_study, screen(0, 2), []),
        ("3 conditions, one hit", screen_study, screen(1, 2), []),
        ("9 conditions, all alike", screen_study, screen(0, 8), []),
        ("9 conditions, one hit", screen_study, screen(1, 8), []),
        ("screen without hits", screen_study, screen(0), []),
        ("screen with 6 hits", screen_study, screen(6), []),
    )
    for departure, options in DEPARTURES.items()
}
OF_DISHES |= {
    f"dishes, {name}{departure}": partial(
        labs_study, [Dishes({("", "control"): 0, ("", "drug"): effect}, **options) for effect in effects]
    )
    for name, effects in (
        ("2 labs alike", [0, 0]),
        ("3 labs alike", [0, 0, 0]),
        ("2 labs unlike", [0, EFFECT]),
    )
    for departure, options in DEPARTURES.items()
}
OF_DISHES |= {
    f"dishes, {name}{departure}": partial(level_study, Dishes(two_by_two(EFFECT, EFFECT, effect), **options))
    for name, effect in (("no level effect", 0), ("level effect", EFFECT))
    for departure, options in DEPARTURES.items()
}
SAME_EFFECT = {key: np.exp(effect) for key, effect in two_by_two(EFFECT, EFFECT).items()}
OF_MEASURES = {
    "measures, no interaction": partial(measures_study, SAME_EFFECT, False),
    "measures, no trend": partial(measures_study, dict.fromkeys(doses(0), 1.0), True),
}
OF_TRACKS = {
    "tracks, no interaction": partial(tracks_study, SAME_EFFECT, {"within": "line"}),
    "tracks, no trend": partial(tracks_study, dict.fromkeys(doses(0), 1.0), {"dose": "condition"}),
    "tracks, natural units": natural_study,
}


def one(name, seed):
    return (OF_DISHES | OF_MEASURES | OF_TRACKS)[name](name, seed)


if __name__ == "__main__":
    count, *wanted = sys.argv[1:] or [100]
    run(one, OF_DISHES, 5 * 10**7, 10 * int(count), *wanted)
    run(one, OF_MEASURES, 7 * 10**7, 6 * int(count), *wanted)
    run(one, OF_TRACKS, 6 * 10**7, count, *wanted)
