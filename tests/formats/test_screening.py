"""Padding and the order of dates, in every reader of reports."""

import json
from datetime import UTC, datetime, timedelta
from itertools import combinations, pairwise

import pytest
from hypothesis import given, strategies as st

from gpssteer.formats.screening import out_of_order
from gpssteer.timekeeping.instants import to_mjd
from tests.support.formats import cggtts_header, cggtts_track, read, refusal, usno_track

RECORD = [(57001 + day, 2500 + 10 * day) for day in range(12)]
STEERED = [(57001 + day, 3 * (-1) ** day) for day in range(12)]


def iso(mjd):
    return (datetime(1858, 11, 17, tzinfo=UTC) + timedelta(days=mjd)).isoformat()


# Each format has the number of lines above its first row, and a writer of (MJD, GPS − clock in ns) rows.
WRITERS = {
    "tempo2": (1, lambda rows: "# UTC(X) UTC(GPS)\n" + "".join(f"{mjd} {ns}e-9\n" for mjd, ns in rows)),
    "csv": (1, lambda rows: "mjd,a0_ns\n" + "".join(f"{mjd},{ns}\n" for mjd, ns in rows)),
    "dates": (1, lambda rows: "date  a0_ns\n" + "".join(f"{iso(mjd)}  {ns}\n" for mjd, ns in rows)),
    "jsonl": (0, lambda rows: "".join(json.dumps({"mjd": mjd, "a0_ns": ns}) + "\n" for mjd, ns in rows)),
    "usno": (0, lambda rows: "".join(usno_track(mjd + 0.5, -ns) for mjd, ns in rows)),
    "cggtts": (8, lambda rows: cggtts_header() + "".join(cggtts_track(1, -10 * ns, mjd) for mjd, ns in rows)),
}
every_reader = pytest.mark.parametrize("reader", WRITERS)


def read_rows(reader, rows):
    file = read(WRITERS[reader][1](rows))
    return [(int(to_mjd(report.epoch)), report.a0_ns) for report in file.latest()], file


def line_of(reader, place):
    return f"line {WRITERS[reader][0] + place + 1}: "


@every_reader
@pytest.mark.parametrize(
    ("place", "row"),
    [
        (12, (60000, 0)),
        (12, (58123, 0)),  # no round date
        (12, (57013, 0)),  # the very next day
        (12, (70000, 2610)),  # the last value again
        (12, (59999, 1)),
        (12, (88888, 2610)),
        (0, (57000, 0)),  # the day before
        (0, (50000, 0)),
        (0, (56321, 0)),
        (2, (60000, 0)),
        (2, (57030, 0)),
    ],
)
def test_padding_is_skipped_and_named(reader, place, row):
    rows, file = read_rows(reader, [*RECORD[:place], row, *RECORD[place:]])
    assert (rows, file.skipped) == (RECORD, 1)
    (warning,) = file.warnings
    assert warning.startswith(f"{line_of(reader, place)}skipped: padding")


@pytest.mark.parametrize("reader", ["tempo2", "csv", "dates", "jsonl"])
@pytest.mark.parametrize("mjd", [0, 30000, 40587, 99999, 100000, 999999])
def test_a_zero_at_either_end_of_time_is_padding(reader, mjd):
    assert read_rows(reader, [*RECORD, (mjd, 0)])[0] == RECORD


@every_reader
def test_padding_within_the_span_of_the_data_is_told_by_its_place(reader):
    record = [(mjd, 3) for mjd in range(59905, 60100, 10)]
    assert read_rows(reader, [*record[:2], (60000, 0), *record[2:]])[0] == record


@every_reader
def test_three_closing_zeros_do_not_pass_for_a_step(reader):
    assert read_rows(reader, [*RECORD, (57013, 0), (57014, 0), (57015, 0)])[0] == RECORD


@every_reader
@pytest.mark.parametrize(
    "record",
    [
        [(59997, 2), (59998, -1), (59999, 1), (60000, 0)],  # a steered scale passes through zero
        [(59940, 400), (59970, 410), (60000, 420)],  # monthly
        [(59000, 400), (60000, 420)],
        [(60000, 0)],
        [*RECORD, (57013, 0), (57014, 10), (57015, 20)],  # a clock that was reset
        RECORD[::-1],
        [(56900, 1490), *RECORD],  # a first measurement that fell on a round date
        [*RECORD, (57100, 3490), *((mjd + 200, ns + 2000) for mjd, ns in RECORD)],  # one between two outages
        [*STEERED, (57101, 0), *((mjd + 200, ns) for mjd, ns in STEERED)],
    ],
)
def test_measurements_that_resemble_padding_are_kept(reader, record):
    rows, file = read_rows(reader, record)
    assert (rows, file.warnings) == (sorted(record), [])


@every_reader
@pytest.mark.parametrize("direction", [1, -1])
def test_a_row_that_breaks_the_order_is_named(reader, direction):
    record = RECORD[::direction]
    rows, file = read_rows(reader, [*record[:4], (57025, 2540), *record[4:]])
    assert len(rows) == 13
    assert file.warnings == [
        f"{line_of(reader, 4)}the date breaks the file's order; check that it is not mistyped"
    ]


@every_reader
def test_a_date_mistyped_by_years_does_not_become_the_newest(reader):
    rows, file = read_rows(reader, [*RECORD[:4], (58005, 2540), *RECORD[5:]])
    assert rows == RECORD[:4] + RECORD[5:]
    assert file.warnings[0].startswith(f"{line_of(reader, 4)}skipped: the date breaks")


@every_reader
def test_a_last_row_long_after_the_rest_is_kept_and_named(reader):
    rows, file = read_rows(reader, [*RECORD, (58013, 2620)])
    assert rows[-1] == (58013, 2620)
    assert file.warnings[0].startswith(f"{line_of(reader, 12)}the newest date is 1,001 days after")


def test_padding_with_no_line_end_is_not_a_row_that_was_cut_off():
    rows = "".join(f"{mjd}.5 {ns / 1e9:.4e}\n" for mjd, ns in RECORD)
    assert read(f"# UTC(X) UTC(GPS)\n{rows}60000.0 0.0").skipped == 1


def test_a_file_of_nothing_but_padding_is_refused():
    assert "padding" in refusal("# UTC(X) UTC(GPS)\n50000 0\n70000 0\n")


def test_each_source_has_its_own_order():
    rows = "".join(f"{mjd},{ns},{source}\n" for source in ("usno", "lab") for mjd, ns in RECORD)
    assert "order" not in " ".join(read("mjd,a0_ns,source\n" + rows).warnings)


def test_an_export_is_not_screened():
    rows = "".join(f"usno,{mjd},{ns},accepted\n" for mjd, ns in [*RECORD, (60000, 0)])
    assert read("source,mjd,a0_ns,status\n" + rows).latest()[-1].a0_ns == 0


@given(st.lists(st.integers(0, 6), max_size=7))
def test_the_fewest_rows_are_blamed(days):
    def runs(values):
        return values == sorted(values, reverse=falls)

    falls = sum((a > b) - (a < b) for a, b in pairwise(days)) > 0
    strays = out_of_order(days)
    assert runs([day for place, day in enumerate(days) if place not in strays])
    assert not any(runs(list(kept)) for kept in combinations(days, len(days) - len(strays) + 1))


@every_reader
def test_a_record_that_resumes_on_a_round_date_is_kept(reader):
    rows, file = read_rows(reader, [*RECORD, (57100, 3490)])
    assert (rows[-1], file.skipped) == ((57100, 3490), 0)


@pytest.mark.parametrize("ns", [1, 2610])
def test_a_round_date_soon_after_the_end_with_no_value_of_its_own_is_padding(ns):
    assert read_rows("tempo2", [*RECORD, (57100, ns)])[0] == RECORD


@every_reader
def test_any_number_of_far_zeros_is_padding(reader):
    assert read_rows(reader, [*STEERED, *((58123 + day, 0) for day in range(5))])[0] == STEERED


@every_reader
def test_an_outage_filled_with_zeros_is_not_a_step(reader):
    rows, _ = read_rows(reader, [(mjd, ns * (not 57007 < mjd < 57011)) for mjd, ns in RECORD])
    assert rows == RECORD[:7] + RECORD[10:]


@every_reader
def test_a_mistyped_date_does_not_become_the_newest_of_a_week(reader):
    assert read_rows(reader, [*RECORD[:3], (58004, 2530), *RECORD[4:7]])[0] == RECORD[:3] + RECORD[4:7]
