"""Which names are one, and how chainages are read."""

import pytest

from geothermal_explorer.algorithms.formats.names import in_natural_order, matches
from geothermal_explorer.algorithms.formats.positions import match_names
from geothermal_explorer.algorithms.formats.tables.cells import parse_chainage


def matched(names, listed):
    said = []
    return matches([[name] for name in names], listed, "POSITIONS", said.append, True), said


@pytest.mark.parametrize(
    ("name", "listed"),
    [
        ("-50", "50"), ("1.05", "1.5"), ("1.10", "1.1"), ("10W", "10"), ("10W", "10E"),
        ("L1-10N", "L1-10"), ("L1_-50", "L1_50"), ("1-5", "15"), ("1-5", "1.5"), ("A'", "A"),
        ("1+50", "1-50"), ("T12", "T1-2"), ("−7", "7"),
    ],
)  # fmt: skip
def test_different_names_stay_apart(name, listed):
    assert matched([name], [listed]) == ([None], [])
    assert match_names([name], [listed]) is None


@pytest.mark.parametrize(
    ("name", "listed"),
    [("ves1", "VES1"), ("VES-01", "ves 1"), ("1,5", "1.5"), ("0+50", "50"), ("A5B", "A5")],
)
def test_another_spelling_is_matched_and_announced(name, listed):
    found, (said,) = matched([name], [listed, "other"])
    assert (found, name in said, listed in said) == ([listed], True, True)


def test_a_meters_zeros_are_no_other_spelling():
    assert matched(["1.0000000", "2"], ["1", "2.0"]) == (["1", "2.0"], [])


def test_a_stations_own_position_is_not_lent_to_one_that_resembles_it():
    found, (said,) = matched(["S50", "S-50"], ["S50"])
    assert found == ["S50", None]
    assert "S-50 is not in POSITIONS" in said


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("10W", (-10, "E")), ("E 12.5", (12.5, "E")), ("50 S", (-50, "N")), ("0+50", (50, "")),
        ("12+25N", (1225, "N")), ("1+050", (1050, "")), ("-0+50", (-50, "")),
        ("2+50.5", (250.5, "")),
    ],
)  # fmt: skip
def test_chainages(text, expected):
    assert parse_chainage(text) == expected


@pytest.mark.parametrize("text", ["1+5", "N10W", "10X", "W"])
def test_what_is_no_chainage(text):
    with pytest.raises(ValueError, match="not a number"):
        parse_chainage(text)


def test_names_sort_by_their_numbers():
    names = ["-20", "-10", "0", "1.05", "1.5", "10"]
    assert sorted(names[3:] + names[:3], key=in_natural_order) == names
    assert sorted(["V-10", "v-2", "V-1"], key=in_natural_order) == ["V-1", "v-2", "V-10"]
