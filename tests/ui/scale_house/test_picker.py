import pytest

from biomass_desktop.ui.scale_house.picker import matches

NAMES = ("Van 1", "Van 2", "Van 12", "Van 120", "Kenworth 7", "Mack 007-B", "Peña Flat", "Ridge", "Cedar Ridge")


@pytest.mark.parametrize(
    ("typed", "name"),
    [
        ("1", "Van 1"),
        ("12", "Van 12"),
        ("VAN12", "Van 12"),
        ("v 2", "Van 2"),
        ("k7", "Kenworth 7"),
        ("7b", "Mack 007-B"),
        ("pena", "Peña Flat"),
        ("ridge", "Ridge"),
        ("c r", "Cedar Ridge"),
    ],
)
def test_a_few_characters_pick_one_name(typed, name):
    found = matches(typed, NAMES)
    assert (found.names[0], found.sure) == (name, True)


@pytest.mark.parametrize(
    ("typed", "names"),
    [
        ("7", ["Kenworth 7", "Mack 007-B"]),
        ("van", ["Van 1", "Van 2", "Van 12", "Van 120"]),
        ("20", ["Van 120"]),
        ("Vam 12", ["Van 12"]),
        ("Cedar Rigde", ["Cedar Ridge"]),
        ("Van 13", []),
        ("?", []),
    ],
)
def test_a_tie_part_of_a_number_or_a_misspelling_is_only_listed(typed, names):
    assert matches(typed, NAMES) == (names, False)


def test_a_new_truck_is_not_taken_for_one_whose_number_starts_the_same():
    assert not matches("Van 1", ["Van 12"]).sure
