"""Predictions from earlier rows alone."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest
from pytest import approx

from gpssteer.cli.files import load_reports
from gpssteer.errors import InvalidInput
from gpssteer.simulation.backtest import backtest
from gpssteer.steering.policy import Policy
from gpssteer.steering.reports import Report
from tests.support.needs import shared
from tests.support.steering import START, daily, samples


def test_the_line_through_two_days_misses_a_parabola_by_its_second_difference():
    found = backtest(daily([0.25 * day**2 for day in range(300)]), Policy()).overall
    assert (found.predictions, found.two_point_rms_ns, found.two_point_median_ns) == approx((298, 0.5, 0.5))
    assert found.one_day_median_ns < 0.1


def test_a_step_is_not_foreseen_even_though_it_is_accepted_later():
    found = backtest(daily([0] * 12 + [1000] * 10), Policy())
    assert (found.steps, found.quarantined, found.overall.predictions) == (1, 0, 20)
    assert found.overall.one_day_rms_ns == approx(1000 * (3 / 20) ** 0.5, rel=1e-3)
    assert found.overall.two_point_rms_ns == approx(1000 * (2 / 20) ** 0.5)


def test_later_rows_change_no_earlier_era():
    reports = [sample.report for sample in samples("caesium", 500)]
    first_year, whole = backtest(reports[:365], Policy()), backtest(reports, Policy())
    assert whole.eras[0] == first_year.overall
    assert [era.predictions for era in whole.eras] == [363, 135]


def test_days_after_a_gap_are_left_out_and_uneven_epochs_are_not():
    reports = [
        replace(it, epoch=it.epoch + timedelta(minutes=day % 3 * 40))
        for day, it in enumerate(daily([5] * 10))
    ]
    found = backtest(reports[:4] + reports[5:], Policy()).overall
    assert (found.predictions, found.ratio) == (5, None)


def test_hourly_rows_are_predicted_a_whole_day_ahead():
    reports = [Report(START + timedelta(hours=hour), (hour / 24) ** 2) for hour in range(24 * 5)]
    assert backtest(reports, Policy()).overall.two_point_median_ns == approx(2)


@pytest.mark.parametrize("count", [1, 2])
def test_too_short_a_record_is_refused(count):
    with pytest.raises(InvalidInput, match="three days in a row"):
        backtest(daily([0] * count), Policy())


@pytest.mark.slow
def test_the_real_record():
    found = backtest(load_reports(shared("data/gps-utc/gps2utc_cc.clk")).latest(), Policy())
    assert found.overall.ratio <= 0.81
    assert found.quarantined <= 0.005 * found.reports
    assert all(93 < era.within_2_sigma_percent < 98 for era in found.eras)


@pytest.mark.parametrize("spacing_days", [2, 5, 10])
def test_a_sparser_record_is_predicted_one_report_ahead(spacing_days):
    days = [spacing_days * row for row in range(40) if row != 20]
    found = backtest([Report(START + timedelta(days=day), 0.01 * day**2) for day in days], Policy())
    assert (found.horizon_days, found.overall.predictions) == (spacing_days, 35)
    assert found.overall.two_point_rms_ns == approx(0.02 * spacing_days**2)


def test_a_few_daily_rows_do_not_set_the_horizon():
    days = [0, 1, 2, 3, 4, *range(5, 100, 5)]
    assert backtest([Report(START + timedelta(days=day), 1) for day in days], Policy()).horizon_days == 5


def test_a_few_resets_do_not_swamp_the_leading_figures():
    """1 ns of white noise leaves the two-point line an error of √6 ns, of which 95% is within 1.96 times."""
    noise = np.random.default_rng(1).normal(size=600)
    found = backtest(daily(noise + 5000 * (np.arange(600) // 250)), Policy()).overall
    assert found.two_point_p95_ns == approx(1.96 * 6**0.5, rel=0.15)
    assert found.one_day_p95_ns < found.two_point_p95_ns < 100 < found.one_day_rms_ns
