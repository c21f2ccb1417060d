"""Tests of a table's `issued_at` and `reason` columns."""

from datetime import UTC, datetime
from itertools import permutations

import pytest

from gpssteer.errors import InvalidInput
from gpssteer.formats.detect import read_reports
from gpssteer.formats.joining import joined
from gpssteer.formats.options import ReadOptions

HEADINGS = "mjd,a0_ns,issued_at,reason"
FIRST, CORRECTION = "60000,147,2023-02-26T06:00Z,", "60000,127,2023-02-26T09:00+02:00,Cable – 20 ns"
OTHERS = "59999,126,,", "60001,128,2023-02-27,"


def read(*lines):
    return read_reports("\n".join(lines).encode(), ReadOptions())


def test_the_row_issued_last_is_in_force_in_any_order():
    for lines in permutations([FIRST, CORRECTION, FIRST, *OTHERS]):
        assert [it.a0_ns for it in read(HEADINGS, *lines).latest()] == [126, 127, 128]


def test_a_later_file_does_not_undo_a_correction():
    files = [("new", read(HEADINGS, CORRECTION)), ("old", read(HEADINGS, FIRST))]
    assert [it.a0_ns for it in joined(files).latest()] == [127]


@pytest.mark.parametrize(
    "lines",
    [
        (HEADINGS, CORRECTION),
        ("MJD    a0_ns  Issued_at            Reason", "60000  127    2023-02-26T07:00:00  Cable – 20 ns"),
        ('{"mjd": 60000, "a0_ns": 127, "issued_at": "2023-02-26T07:00:00Z", "reason": "Cable – 20 ns"}',),
    ],
)
def test_both_columns_are_read_with_no_warning(lines):
    file = read(*lines)
    (row,) = file.rows
    assert (row.issued_at, file.warnings) == (datetime(2023, 2, 26, 7, tzinfo=UTC), [])
    assert row.reason.startswith("Cable") and row.reason.endswith("20 ns")


def test_a_time_of_issue_that_cannot_be_read_is_refused_by_line():
    with pytest.raises(InvalidInput, match=r"line 3: column .issued_at. has .soon."):
        read(HEADINGS, FIRST, "60001,128,soon,")


def test_a_reason_is_cut_to_what_a_database_can_store():
    (row,) = read('{"mjd": 60000, "a0_ns": 1, "reason": "a\\u0000\\ud800' + "x" * 2000 + '"}').rows
    assert row.reason == "a \ufffd" + "x" * 997
