"""Tests of how `pull --onward` finds the next file name in a series."""

from datetime import UTC, datetime

import pytest

from gpssteer.cli.pull import series

LONG_AGO = datetime(1990, 1, 1, tzinfo=UTC)


def later_paths(path, now):
    return list(series.later_paths(path, now))


@pytest.mark.parametrize(
    ("path", "following"),
    [
        ("/utcr/UTCr_2609", "/utcr/UTCr_2610"),
        ("/UTCr_2652", "/UTCr_2653"),  # 2026 begins on a Thursday
        ("/2026/UTCr_2653", "/2027/UTCr_2701"),
        ("/utcr_2552.txt", "/utcr_2601.txt"),
        ("/brdc0660.24n", "/brdc0670.24n"),
        ("/2024/365/24n/brdc3650.24n.gz", "/2024/366/24n/brdc3660.24n.gz"),
        ("/2023/365/23n/BRDC3650.23N.Z", "/2024/001/24n/BRDC0010.24N.Z"),
        ("/1999/brdc/brdc3650.99n", "/2000/brdc/brdc0010.00n"),
        ("/2024/066/23/cbw1066x.24n", "/2024/067/00/cbw1067a.24n"),
        ("/CBW1066A45.24N", "/CBW1066B00.24N"),
        ("/BRD400DLR_S_20233650000_01D_MN.rnx.gz", "/BRD400DLR_S_20240010000_01D_MN.rnx.gz"),
        ("/NYA100NOR_S_20241242300_01H_GN.rnx", "/NYA100NOR_S_20241250000_01H_GN.rnx"),
        ("/2304/COD0MGXFIN_20240690000_01D_30S_CLK.CLK", "/2305/COD0MGXFIN_20240700000_01D_30S_CLK.CLK"),
        ("/IGS0OPSULT_20240661800_02D_15M_ORB.SP3", "/IGS0OPSULT_20240670000_02D_15M_ORB.SP3"),
        ("/1590/igs15906.clk.gz", "/1591/igs15910.clk.gz"),
        ("/igu20086_18.sp3", "/igu20090_00.sp3"),
        ("/GZGTR560.258", "/GZGTR560.259"),
        ("/GZLB0160.999", "/GZLB0161.000"),
        ("/gmlb0160.999.gz", "/gmlb0161.000.gz"),
        ("/2026/01/log-2026-01-31.csv", "/2026/02/log-2026-02-01.csv"),
        ("/20240228.csv", "/20240229.csv"),
        ("/2026-12.csv", "/2027-01.csv"),
        ("/result_2026-01.csv", "/result_2026-02.csv"),  # "ult_" in a word is no ultra-rapid product
        ("/default_20260131.csv", "/default_20260201.csv"),
        ("/2026/cirt.099", "/2026/cirt.100"),
        ("/cirt.999", "/cirt.1000"),
        ("/60999.cctf", "/61000.cctf"),
        ("/run20269999.csv", "/run20270000.csv"),
        ("/260130.csv", "/260131.csv"),
        ("/UTCr_2699", "/UTCr_2700"),
    ],
)
def test_the_next_name(path, following):
    assert later_paths(path, LONG_AGO) == [following]


@pytest.mark.parametrize(
    ("path", "following"),
    [
        ("/260131.csv", "/260201.csv"),
        ("/26-12-31.csv", "/27-01-01.csv"),
        ("/2026-365.csv", "/2027-001.csv"),
        ("/log26365.txt", "/log27001.txt"),
        ("/2026-W53.csv", "/2027-W01.csv"),
        ("/2612.csv", "/2701.csv"),
        ("/2026013123.csv", "/2026020100.csv"),
        ("/2026/01/31/2026-01-31T23.csv", "/2026/02/01/2026-02-01T00.csv"),
        ("/20260131_230000.csv", "/20260201_000000.csv"),
        ("/61071_23.csv", "/61072_00.csv"),
    ],
)
def test_a_name_that_may_hold_a_date_is_tried_as_a_number_and_as_a_date(path, following):
    assert later_paths(path, LONG_AGO)[1:] == [following]


def test_a_missing_issue_is_passed_only_where_the_calendar_says_that_it_is_overdue():
    now = datetime(2024, 3, 9, 12, tzinfo=UTC)  # day 69
    assert later_paths("/brdc0660.24n", now) == ["/brdc0670.24n", "/brdc0680.24n", "/brdc0690.24n"]
    assert len(later_paths("/brdc0660.10n", now)) == 10
    assert later_paths("/cirt.100", now) == ["/cirt.101"]
    assert later_paths("/2024/daily.csv", now) == []
