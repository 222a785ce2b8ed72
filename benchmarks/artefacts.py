"""Simulated cells as a tracker links them, between walls, and slowing down."""

from dataclasses import replace

import numpy as np
import trackpy

import celltrack_aoup as ct

MODEL = ct.AOUP.from_furth(D=2, P=20, S=0.1)
SPEED = np.sqrt(MODEL.D / MODEL.P)
D_SLOW = MODEL.D / (1 - MODEL.S)
INTERVAL = MODEL.P / 10


def cells(seed, **options):
    return ct.simulate(
        MODEL, **{"tracks": 50, "frames": 200, "frame_interval": INTERVAL, "seed": seed} | options
    )


def step_lengths(tracks):
    return np.linalg.norm(np.diff(tracks.position, axis=0), axis=1)[np.diff(tracks.track_of_spot) == 0]


def linked(tracks, radius, memory=0):
    """The spots as trackpy links them. Like most exports, it leaves out those that it linked to nothing."""
    trackpy.quiet()
    table = trackpy.link(tracks.to_dataframe()[["frame", "x", "y"]], radius, memory=memory)
    table = table[table.duplicated("particle", keep=False)]
    return ct.read_tracks(table, pixel_size="1um", frame_interval=f"{tracks.frame_interval}min")


def with_lost_links(seed, share, memory=0, **options):
    """Linked with the radius that this share of the true steps exceeds; without a share, with one that none does."""
    tracks = cells(seed, **options)
    lengths = step_lengths(tracks)
    return linked(tracks, np.quantile(lengths, 1 - share) if share else 1.2 * lengths.max(), memory)


def with_false_links(seed):
    """A crowded field in which a tenth of the spots are missed, linked with ten times the median step."""
    tracks = cells(seed, field_of_view=200, missing=0.1)
    return linked(tracks, 10 * np.median(step_lengths(tracks)))


def broken_tracks(seed):
    """Tracks that end for reasons that have nothing to do with their steps."""
    return cells(seed, tracks=500, frames=np.random.default_rng(seed).integers(5, 61, 500))


def in_boxes(seed, width, **options):
    """Each cell in a reflecting square, which is ``width`` times speed × P wide."""
    tracks = cells(seed, **options)
    side = width * SPEED * MODEL.P
    folded = np.abs(tracks.position % (2 * side) - side)
    corner = 2 * side * np.column_stack(np.divmod(tracks.track_of_spot, 10))
    return replace(tracks, position=corner + folded, polarization=None)


def slowing(seed, by, **options):
    """The persistent motion slows from 1 + ``by`` to 1 - ``by`` times its mean. Fast diffusion and jitter stay."""
    design = {"tracks": 50, "frames": 200, "frame_interval": INTERVAL} | options
    walk = ct.simulate(ct.AOUP.from_furth(MODEL.D, MODEL.P, 0), **design, seed=seed)
    paths = walk.position.reshape(design["tracks"], design["frames"], 2)
    steps = np.diff(paths, axis=1) * np.linspace(1 + by, 1 - by, design["frames"] - 1)[:, None]
    rng = np.random.default_rng(seed)
    steps += rng.normal(0, np.sqrt((D_SLOW - MODEL.D) * INTERVAL), steps.shape)
    slowed = np.cumsum(np.concatenate([paths[:, :1], steps], axis=1), axis=1).reshape(-1, 2)
    return replace(walk, position=slowed + rng.normal(0, 1.0, slowed.shape), polarization=None)
