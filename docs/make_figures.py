"""Draw the figures of the manual.

Usage: python docs/make_figures.py [FOLDER]. The figure of real cells needs the folder of the public tracking files,
and the picture of the page needs Chromium and the test extra.
"""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import celltrack_aoup as ct
from celltrack_aoup.plots.style import BLUE, COLOURS, GREEN, GREY, ORANGE, axes, finish

HERE = Path(__file__).parent
FIGURES = HERE / "figures"


def save(figure, name):
    FIGURES.mkdir(exist_ok=True)
    figure.savefig(FIGURES / f"{name}.png", dpi=100)


def tracks_by_P_and_S():
    """The same D_slow in every panel, so that only the look of the paths differs."""
    figure = Figure((10.5, 3.1), layout="constrained")
    cases = [(5, 0.01), (60, 0.01), (5, 0.5), (60, 0.5)]
    for (P, S), ax in zip(cases, figure.subplots(1, 4, sharex=True, sharey=True), strict=True):
        cells = ct.simulate(ct.AOUP.from_furth(2 * (1 - S), P, S), tracks=6, frames=240, frame_interval=1)
        for path, colour in zip(cells.position.reshape(6, -1, 2), COLOURS, strict=True):
            ax.plot(*(path - path[0]).T, lw=0.8, color=colour)
        ax.set(title=f"P = {P} min, S = {S}", aspect="equal", xticks=[], yticks=[])
        ax.set(xlim=(-58, 58), ylim=(-58, 58))
    figure.axes[0].plot([-52, -32], [-52, -52], color="black")
    figure.axes[0].text(-52, -48, "20 µm")
    save(figure, "tracks_by_P_and_S")


def curves():
    D, P, S = 2, 20, 0.1
    figure = Figure((9.5, 3.7), layout="constrained")
    left, right = map(axes, figure.subplots(1, 2))
    time = np.geomspace(0.05, 2000, 200)
    left.plot(time, ct.theory.msd(time, D, P, S), color=BLUE, label="S = 0.1")
    left.plot(time, ct.theory.msd(time, D, P, 0), "--", color=GREY, label="S = 0")
    left.axvspan(S * P, P, color=ORANGE, alpha=0.15, lw=0)
    for place, words in ((0.3, "fast\ndiffusion"), (6.3, "persistent\nmotion"), (200, "slow\ndiffusion")):
        left.text(place, 5e4, words, ha="center", va="top")
    for place, name in ((S * P, "S × P"), (P, "P")):
        left.text(place, 1.5e-3, name, ha="center")
    finish(left, "lower right", xscale="log", yscale="log", ylim=(1e-3, 1e5))
    left.set(xlabel="Time lag (min)", ylabel="MSD (µm²)")

    time = np.linspace(0, 120, 200)
    for persistence, colour in ((10, GREEN), (40, BLUE)):
        right.plot(time, 0.1 * np.exp(-time / persistence), color=colour, label=f"P = {persistence} min")
        right.plot([persistence, persistence], [0, 0.1 / np.e], ":o", color=colour, markevery=[1])
    finish(right, xlabel="Time lag (min)", ylabel="ψ (µm²/min²)", ylim=(0, None), xlim=(0, 120))
    save(figure, "curves")


def departures():
    """The cells of docs/real-cells.md."""
    cases = {
        "Drift": {"drift_speed": 0.15},
        "Lost cells": {"field_of_view": 80},
        "Wobble": {"wobble_size": 1},
    }
    model = ct.AOUP.from_furth(D=2, P=20, S=0.1)
    figure = Figure((10.5, 6.4), layout="constrained")
    for (title, fault), (above, below) in zip(cases.items(), figure.subplots(2, 3).T, strict=True):
        cells = ct.simulate(model, tracks=150, frames=200, frame_interval=2, **fault)
        analysis = ct.analyze(cells, controls=0)
        few = ct.simulate(model, tracks=8, frames=200, frame_interval=2, **fault)
        for _, path in few.to_dataframe().groupby("particle"):
            place = path[["x", "y"]].to_numpy()
            above.plot(*(place - place[0] * (title != "Lost cells")).T, lw=0.7)
        axes(above).set(aspect="equal", adjustable="datalim", xlabel="x (µm)", ylabel="y (µm)")
        above.set_title(title, loc="left", weight="bold")
        rows = analysis.tables["fitted_msd"].query("in_range")
        clean = ct.theory.msd(rows["time"].to_numpy(), model.D, model.P, model.S)
        axes(below).axhline(1, color=GREY, lw=5, alpha=0.3, label="without the fault")
        below.plot(rows["time"], rows["msd"] / clean, "o", ms=3, color=BLUE, label="measured")
        if "msd_with_lost_cells" in rows:
            completed = rows["msd_with_lost_cells"] / clean
            below.plot(rows["time"], completed, "o", ms=3, color=GREEN, label="with the lost cells")
        below.plot(rows["time"], rows["fit"] / clean, color="black", lw=1, label="fit")
        finish(below, "upper center", xscale="log", ylim=(0.6, 2.4), xlabel="Time lag (min)")
        below.set_ylabel("MSD / MSD without the fault")
    save(figure, "departures")


def master():
    """The two simulations of docs/beside-others.md."""
    models = {"AOUP": ct.AOUP.from_furth(2, 30, 0.15), "rival": ct.TwoTimeScales(2, 30, 0.15, fast_time=2)}
    analyses = {
        name: ct.analyze(ct.simulate(model, 40, 200, 1), controls=0) for name, model in models.items()
    }
    figure = Figure((11.5, 4), layout="constrained")
    first, second, third = figure.subplots(1, 3)
    ct.plots.plot_master(analyses, first)
    ct.plots.plot_speed(analyses["AOUP"], second, natural_units=True)
    ct.plots.plot_psi(analyses["AOUP"], third, natural_units=True)
    save(figure, "master")


def worked_example():
    tracks = ct.read_tracks(
        HERE.parent / "sample_data/trackpy_linked.csv", pixel_size="0.65um", frame_interval="2min"
    )
    with tempfile.TemporaryDirectory() as folder:
        ct.analyze(tracks).save(folder)
        shutil.copyfile(Path(folder) / "figures/summary.png", FIGURES / "example.png")


def page():
    from playwright.sync_api import sync_playwright

    line = [sys.executable, "-m", "celltrack_aoup", "app", "--no-browser"]
    with subprocess.Popen(line, stdout=subprocess.PIPE, text=True) as server, sync_playwright() as driver:
        try:
            browser = driver.chromium.launch(executable_path=shutil.which("chromium"))
            tab = browser.new_page(viewport={"width": 1280, "height": 800})
            tab.goto(server.stdout.readline().strip())
            tab.wait_for_selector("body[data-ready]")
            tab.get_by_text("Try a simulated example").click()
            tab.get_by_label("Zoom in").click(click_count=2)
            tab.wait_for_timeout(500)
            tab.screenshot(path=FIGURES / "page.png")
        finally:
            server.terminate()


def real_axes(folder):
    sets = {
        "Twitching bacteria": ct.read_tracks(folder / "twitching/wild_type_spots.csv", pixel_size="1um"),
        "Glioma cells, by their short axis": ct.read_tracks(
            folder / "regionprops/t98g_tracks.csv",
            polarization="angle",
            angle_convention="y-up",
            polarization_axis="short",
            frame_interval="10min",
        ),
    }
    figure = Figure((9.5, 6.6), layout="constrained")
    for (title, tracks), (left, right) in zip(sets.items(), figure.subplots(2, 2), strict=True):
        analysis = ct.analyze(tracks, controls=0)
        ct.plots.plot_polarized_msd(analysis, left).set_title(title, loc="left", weight="bold")
        ct.plots.plot_anisotropy(analysis, right)
        test = analysis.anisotropy
        print(title, analysis.fit, test, test.short_time, test.length_change_parallel, sep="\n  ")
    save(figure, "real_axes")


if __name__ == "__main__":
    tracks_by_P_and_S()
    curves()
    departures()
    master()
    worked_example()
    if shutil.which("chromium"):
        page()
    if len(sys.argv) > 1:
        real_axes(Path(sys.argv[1]))
