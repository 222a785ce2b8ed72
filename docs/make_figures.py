"""Draw the figures of the manual.

Usage: python docs/make_figures.py [FOLDER]. The figure of real cells needs the folder of the public tracking files.
"""

import sys
from pathlib import Path

from matplotlib.figure import Figure

import celltrack_aoup as ct

HERE = Path(__file__).parent


def save(figure, name):
    (HERE / "figures").mkdir(exist_ok=True)
    figure.savefig(HERE / f"figures/{name}.png", dpi=100)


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
        print(title, analysis.fit, test, test.readings[0], test.length_change_parallel, sep="\n  ")
    save(figure, "real_axes")


if __name__ == "__main__":
    if len(sys.argv) > 1:
        real_axes(Path(sys.argv[1]))
