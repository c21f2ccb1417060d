"""The published leap-second lists."""

from datetime import UTC, datetime

import pytest

from gpssteer.errors import Conflict, InvalidInput
from gpssteer.formats.leap_lists import looks_like_leap_list, read_leap_list
from gpssteer.timekeeping.leaps import LeapTable, merged, packaged_table
from tests.support.needs import shared

EXPIRES = datetime(2027, 6, 28, tzinfo=UTC)
TABLE = LeapTable(packaged_table().leaps[:28], EXPIRES)
NAMES = ["leap-seconds.list", "Leap_Second.dat", "tai-utc.dat"]


def published(name):
    return shared(f"data/leap/{name}").read_text()


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize(
    "saved",
    [
        str,
        lambda text: "\ufeff" + text.replace("\n", " \r\n\r\n") + "\x1a",
        lambda text: text.expandtabs().strip(),
    ],
)
def test_each_list_agrees_with_tzdata_however_it_was_saved(name, saved):
    text = saved(published(name))
    assert looks_like_leap_list(text)
    found = read_leap_list(text)
    assert (found.format, found.table.leaps) == (name, TABLE.leaps)
    assert found.table.expires == (None if name == "tai-utc.dat" else EXPIRES)


def test_the_list_of_2015_does_not_replace_a_newer_table():
    with pytest.raises(Conflict, match=r"older .* 2017-01-01"):
        merged(TABLE, read_leap_list(published("2015_tai-utc.dat")).table)


@pytest.mark.parametrize("name", NAMES)
def test_a_list_cut_off_anywhere_is_refused_or_changes_nothing(name):
    text = published(name)
    last_row_end = text.rindex(" 37") + 3
    for length in range(0, len(text), 7):
        try:
            result = merged(TABLE, read_leap_list(text[:length]).table)
        except (InvalidInput, Conflict):
            continue
        assert result == TABLE
        assert length >= last_row_end


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("leap-seconds.list", "4023129600", "4038940800", "fails its hash"),
        ("leap-seconds.list", "3692217600      37", "3692217600      35", "fails its hash"),
        ("leap-seconds.list", " 5923836a", "", "cut short"),
        ("Leap_Second.dat", "57754.0", "57755.0", "line 41: .* is MJD 57754"),
        ("Leap_Second.dat", "2017       37", "2017       3", "line 41: .* to 37 or 35"),
        ("Leap_Second.dat", "28 June", "31 June", "line 7: .* not a date"),
        ("tai-utc.dat", "2017 JAN", "2017 JAM", "line 41: .* not a date"),
        ("tai-utc.dat", "37.0 ", "37.5 ", "line 41: .* whole number"),
    ],
)
def test_damage_is_named(name, old, new, message):
    with pytest.raises(InvalidInput, match=message):
        read_leap_list(published(name).replace(old, new))


def test_a_list_with_no_hash_is_read_with_a_warning():
    found = read_leap_list("#@ 4023129600\n2272060800 10\n2287785600 11 # 1 Jul 1972\n")
    assert found.table == LeapTable(TABLE.leaps[:2], EXPIRES)
    assert "no hash" in found.warnings[0]


@pytest.mark.parametrize(
    "text",
    [
        "",
        "<html><body>404: leap seconds not found</body></html>",
        "# leap seconds removed\n57754 12\n57755 13\n",
        "1483228800 12\n1483315200 13\n",
    ],
)
def test_other_text_is_not_a_list(text):
    assert not looks_like_leap_list(text)
    with pytest.raises(InvalidInput, match="not a leap-second list"):
        read_leap_list(text)
