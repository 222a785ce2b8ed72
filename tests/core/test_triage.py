"""Nothing that can change the conclusion is folded away."""

from celltrack_aoup.core.estimate import QUANTITIES
from celltrack_aoup.core.glossary import MEANINGS
from celltrack_aoup.core.messages import Notice
from celltrack_aoup.core.triage import triage


def shown(*warnings):
    return [
        notice.code for notice in triage([Notice(code, "", impact=impact) for code, impact in warnings])[0]
    ]


def test_a_serious_or_unknown_effect_is_shown_however_many_there_are():
    assert shown(("a", 0.5), ("b", 0.1), ("new_code", None), ("drift", 0.3), ("e", 0.09)) == [
        "a",
        "b",
        "new_code",
        "drift",
    ]


def test_lesser_warnings_fill_up_to_three_and_those_for_the_record_never():
    assert shown(
        ("a", 0.03), ("b", 0.08), ("c", 0.01), ("ids_repeat", None), ("confined", None), ("d", 0.05)
    ) == ["b", "d"]


def test_every_quantity_is_explained_in_one_line():
    assert set(MEANINGS) == set(QUANTITIES) and max(map(len, MEANINGS.values())) < 94
