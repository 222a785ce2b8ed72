"""Small simulated studies, written into the current folder."""

from dataclasses import replace

import pandas as pd

import celltrack_aoup as ct


def dish(seed, speed=1.0, P=20.0, tracks=30, frames=60, interval=4.0, **options):
    model = ct.AOUP.from_furth(0.1 * speed**2 * P, P, 0.02)
    return replace(ct.simulate(model, tracks, frames, interval, seed=seed, **options), polarization=None)


def sheet(movies, headings="condition,replicate"):
    """``movies`` holds each one's tracks and then its entries."""
    rows = []
    for index, (tracks, *entries) in enumerate(movies):
        ct.write_tracks(tracks, f"{index}.csv", overwrite=True)
        rows.append([f"{index}.csv", *entries])
    pd.DataFrame(rows, columns=["file", *headings.split(",")]).to_csv("sheet.csv", index=False)
    return "sheet.csv"


def days(control, treated, count=4, names=("control", "treated")):
    return sheet(
        (dish(2 * day + side, **options), names[side], f"day{day}")
        for day in range(count)
        for side, options in enumerate((control, treated))
    )
