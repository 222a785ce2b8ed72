"""What the names of files say, and the page's own words for a message."""

import pytest

from celltrack_aoup.web.names import labels_from, likely_reference, nuclei_among
from celltrack_aoup.web.wording import worded


@pytest.mark.parametrize(
    ("names", "last"),
    [
        (["wt_day1_spots.csv", "ko_day2_spots.csv"], ("ko", "day2", "")),
        (["study/ctrl/day1/a b.csv", "study/drug/day2/c.csv"], ("drug", "day2", "")),
        (["labA_ctrl_1_pos1.csv", "labB_drug_2_pos2.csv"], ("drug", "2", "labB")),
        (["8p_C.csv", "14p_C.csv", "14p_L.csv"], ("L", "14p", "")),
        (["P3-veh.csv", "P5-LPA.csv"], ("LPA", "P5", "")),
        (["0V_20240211_1.csv.xz", "3V_20240212_2.csv.xz"], ("3V", "20240212", "")),
        (["2024-02-11 dmso 0uM.csv", "2024-02-12 blebb 10uM.csv"], ("blebb 10uM", "20240212", "")),
        (["37_1_1.csv", "RT_1_1.csv"], ("RT", "", "")),
        (["a_red.csv", "b_green.csv"], ("", "", "")),
        (["one.csv", "and another.csv"], ("", "", "")),
    ],
)
def test_labels_are_filled_in_only_where_the_names_are_clear(names, last):
    assert tuple(labels_from(names)[-1].values()) == last


def test_the_reference_is_what_sounds_like_a_control():
    assert [likely_reference(names) for names in (["L", "C"], ["3V", "0V"], ["a", "b"])] == ["C", "0V", ""]


@pytest.mark.parametrize(
    ("names", "pairs"),
    [
        (["cells.tif", "nuclei.tif"], {"cells.tif": "nuclei.tif"}),
        (
            ["wt_1_c1.tif", "wt_1_DAPI.tif", "ko_1_c1.tif", "ko_1_DAPI.tif"],
            {"wt_1_c1.tif": "wt_1_DAPI.tif", "ko_1_c1.tif": "ko_1_DAPI.tif"},
        ),
        (["cells_1.tif", "nuclei_2.tif"], {}),
        (["nuclei_1.tif", "nuclei_2.tif"], {}),
    ],
)
def test_nuclei_are_paired_with_their_own_cells_only(names, pairs):
    assert nuclei_among(names) == pairs


def test_flags_become_labels_and_names_stay_names():
    text = "a--xy.csv: use --columns track=CellName. Or --split-jumps; the plan command says more."
    assert worded(text) == "a--xy.csv: use the menu “Track”. Or “Split jumps”; the tab Plan says more."
