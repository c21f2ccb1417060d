import pytest

from gpssteer.formats.records import Kind
from tests.support.formats import CLK_HEADER, DAYS, offsets, read, refusal


@pytest.mark.parametrize(
    ("header", "offset_ns", "reference", "kind"),
    [
        ("UTC(GPS)_CC UTC(USNO)", -3, "UTC(USNO)", Kind.UTC),
        ("UTC(USNO) UTC(GPS)_CC", 3, "UTC(USNO)", Kind.UTC),
        ("UTC(GPST) UTC 1.5", -3, "UTC", Kind.UTC),
        ("utc gps", 3, "UTC", Kind.UTC),
        ("UTC(GBT) UTC(GPS)", 3, "UTC(GBT)", Kind.LOCAL_CLOCK),
        ("UTC(GPS) MASER", -3, "MASER", Kind.LOCAL_CLOCK),
    ],
)
def test_the_header_gives_the_sign(header, offset_ns, reference, kind):
    file = read(f"# {header}\n60000 3e-9\n")
    assert (file.reports[0].a0_ns, file.reference, file.kind, file.warnings) == (
        offset_ns,
        reference,
        kind,
        [],
    )


def test_the_header_that_may_mix_two_quantities_is_accepted_with_a_warning():
    file = read("# UTC(GPS) UTC\n60000 3e-9\n")
    assert file.reports[0].a0_ns == -3
    assert "two quantities" in file.warnings[0]


@pytest.mark.parametrize("header", ["UTC(GPS)_C0P UTC(USNO)", "UTC(NIST) UTC", "TAI TT(BIPM2021)", "GPS TAI"])
def test_another_quantity_gets_no_advice(header):
    assert "another quantity" in refusal(f"# {header}\n60000 3e-9\n")


def test_an_appended_block_revises_and_is_named():
    file = read(CLK_HEADER + "60000 1e-9\n60001 2e-9\n60000 5e-9\n")
    assert [report.a0_ns for report in file.reports] == [-1, -2, -5]
    assert [report.a0_ns for report in file.latest()] == [-5, -2]
    assert file.warnings[0].startswith("line 4: ")


def test_in_a_newest_first_file_the_upper_row_revises():
    assert offsets(CLK_HEADER + "60001 2e-9\n60000 5e-9\n60000 1e-9\n") == [(DAYS[0], -5), (DAYS[1], -2)]


def test_placeholders_are_skipped():
    file = read(CLK_HEADER + "0.0 0\n60000 1e-9\n99999.00000 0\n")
    assert ([report.epoch for report in file.reports], file.skipped) == ([DAYS[0]], 2)
    assert "placeholder" in refusal(CLK_HEADER + "99999 0\n")


@pytest.mark.parametrize(
    "row",
    [
        "60001 abc",
        "60001 0.000 000 003",
        "60001 1e-9 60002 2e-9",
        "60001 1e999",
        "6000l 1e-9",
        "60001 1_0e-9",
        "60001 18",
        "30001 1e-9",
        "60001 0.99997",
        "1e999 0",
    ],
)
def test_a_bad_row_refuses_the_file_by_line(row):
    assert refusal(f"{CLK_HEADER}60000 1e-9\n{row}\n60002 1e-9\n").startswith("line 3: ")


def test_a_second_header_in_the_other_direction_is_refused():
    assert refusal(f"{CLK_HEADER}60000 1e-9\n# UTC(USNO) UTC(GPS)_CC\n60001 1e-9\n").startswith("line 3: ")
    assert len(offsets(f"{CLK_HEADER}60000 1e-9\n{CLK_HEADER}60001 1e-9\n")) == 2


def test_a_download_that_stops_inside_a_number_is_not_a_zero():
    whole = CLK_HEADER + "".join(f"{60000 + n}.00000 0.000000291000\n" for n in range(9))
    assert offsets(whole[:-1])[-1][1] == -291
    assert refusal(whole[:-8]).startswith("line 10: the last row looks cut off")


def test_an_option_cannot_overrule_the_header():
    assert "--sign" in refusal(CLK_HEADER + "60000 3e-9\n", sign="gps-utc")
    assert "--unit" in refusal(CLK_HEADER + "60000 3e-9\n", unit="ns")
    assert "--format" in refusal(CLK_HEADER + "60000 3e-9\n", format="csv", sign="gps-utc", unit="s")
    assert offsets(CLK_HEADER + "60000 3e-9\n", sign="utc-gps", unit="s", format="clk") == [(DAYS[0], -3)]


def test_with_no_header_the_sign_must_be_given():
    assert "--sign" in refusal("60000 3e-9\n", format="tempo2")
    assert offsets("60000 3e-9\n", format="tempo2", sign="utc-gps") == [(DAYS[0], -3)]


@pytest.mark.parametrize(
    "rows",
    [
        "MJD   Clock Offset [sec]\n60000 3e-9\n",
        "60000 3e-9 60001 0.5 days lost\n",
        "60000 3e-9 60001 0 counts\n",
        "60000 3e-9\n# H2 UTC\n",
    ],
)
def test_headings_remarks_and_notes_do_not_refuse_a_file(rows):
    assert offsets("# UTC(XOBS) UTC(GPS)\n" + rows) == [(DAYS[0], 3)]


@pytest.mark.parametrize("heading", ["MJD offset (ns)", "MJD offset_us", "MJD XOBS-GPS"])
def test_headings_that_may_contradict_the_header_are_not_passed_over(heading):
    assert refusal(f"# UTC(XOBS) UTC(GPS)\n{heading}\n60000 0.3\n").startswith("line 2: ")


@pytest.mark.parametrize("title", ["# UTC(XOBS) UTC(GPS) from the new receiver", "# XOBS to GPS receiver"])
def test_no_option_makes_a_local_clock_utc(title):
    file = read(f"{title}\n60000 3e-9\n60001 4e-9\n", sign="gps-utc", unit="s")
    assert (file.kind, "XOBS" in file.reference, file.warnings) == (Kind.LOCAL_CLOCK, True, [])


@pytest.mark.parametrize(("heading", "count"), [("XT-UTC", 1), ("UTC(X) - UTC", 1), ("UTC-XT", 0)])
def test_a_comment_with_the_other_sign_gets_a_warning(heading, count):
    file = read(f"# UTC(X) UTC\n# MJD (days)  {heading} (seconds)\n60000 3e-9\n", scale="UTC(X)")
    assert file.latest()[0].a0_ns == -3
    assert [warning[:14] for warning in file.warnings] == ["check the sign"] * count
