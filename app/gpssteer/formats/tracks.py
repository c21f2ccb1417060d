"""Reduce satellite tracks to one report a day."""

from bisect import bisect_left
from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np
from numpy.typing import NDArray

from gpssteer.formats.records import ReportFile, Row, Track
from gpssteer.steering.reports import MAX_OFFSET_NS, MAX_RATE_NS_PER_DAY, MAX_SIGMA, Report, UnambiguousReport
from gpssteer.timekeeping.instants import DAY, days_between

Vector = NDArray[np.float64]

WINDOW = timedelta(hours=38)
# Over less time than this, a slope is mostly noise.
_SHORTEST_LINE_DAYS = 3 / 24
_OUTLIER_SIGMAS = 4.0
SIGMAS_PER_MAD = 1.4826
_RESOLUTION_NS = 0.1


def noon_of(moment: datetime) -> datetime:
    """Return noon of that UTC day, which is the epoch of the day's report."""
    return moment.replace(hour=12, minute=0, second=0, microsecond=0)


def distinct(tracks: Iterable[Track]) -> list[Track]:
    """Sort the tracks by time. Of two for one satellite and time, keep the later in the list."""
    by_key = {(track.epoch, track.prn): track for track in tracks}
    return [by_key[key] for key in sorted(by_key)]


def with_tracks(file: ReportFile, tracks: list[Track], signal: str | None = None) -> ReportFile:
    """Return the file with these tracks, and with their daily reports as its rows."""
    rows = [Row(report) for report in reports_of(file, tracks)]
    return replace(file, rows=rows, tracks=distinct(tracks), signal=signal)


def reports_of(file: ReportFile, tracks: Iterable[Track]) -> list[Report]:
    """Return the daily reports in the file's quantity. Files write tracks as the laboratory's clock − GPS."""
    if file.sign == "gps-utc":
        tracks = (replace(it, gps_minus_reference_ns=-it.gps_minus_reference_ns) for it in tracks)
    return daily_reports(tracks)


def daily_reports(tracks: Iterable[Track]) -> list[Report]:
    """For each UTC day with a track, fit a line to the 38 hours up to its end and evaluate it at noon."""
    ordered = distinct(tracks)
    epochs = [track.epoch for track in ordered]
    reports = []
    for noon in sorted({track.noon for track in ordered}):
        end = noon + DAY / 2
        near = ordered[bisect_left(epochs, end - WINDOW) : bisect_left(epochs, end + DAY / 2)]
        window = [track for track in near if track.noon <= noon]
        days = np.array([days_between(noon, track.epoch) for track in window])
        reports.append(_fit(noon, days, np.array([track.gps_minus_reference_ns for track in window])))
    return reports


def _fit(noon: datetime, days: Vector, values_ns: Vector) -> Report:
    if len(days) < 3 or np.ptp(days) < _SHORTEST_LINE_DAYS:
        return _median_report(noon, days, values_ns)
    residuals = values_ns - _robust_slope(days, values_ns) * days
    residuals -= np.median(residuals)
    kept = np.zeros(len(days), dtype=bool)
    for _ in range(10):
        near = np.abs(residuals) <= _OUTLIER_SIGMAS * _scatter(residuals)
        if near.sum() < 3 or np.ptp(days[near]) < _SHORTEST_LINE_DAYS:
            return _median_report(noon, days, values_ns)
        if np.array_equal(near, kept):
            break
        kept = near
        a1, a0 = np.polyfit(days[kept], values_ns[kept], 1)
        residuals = values_ns - a0 - a1 * days
    if abs(a0) >= MAX_OFFSET_NS or abs(a1) >= MAX_RATE_NS_PER_DAY:
        return _median_report(noon, days, values_ns)

    days = days[kept]
    rms = max(float(np.std(residuals[kept], ddof=2)), _RESOLUTION_NS)
    # Tracks of one hour share the receiver's and the atmosphere's errors, so they count as one.
    hours_with_tracks = len(np.unique(np.floor(days * 24)))
    sigma_of_mean = rms / np.sqrt(hours_with_tracks)
    sigma_a1 = sigma_of_mean / np.std(days)
    sigma_a0 = np.hypot(sigma_of_mean, sigma_a1 * np.mean(days))
    return UnambiguousReport(noon, _rounded(a0), _rounded(a1), _sigma(sigma_a0), _sigma(sigma_a1))


def _median_report(noon: datetime, days: Vector, values_ns: Vector) -> Report:
    """Return the median of the day's own tracks, with no rate, for a day where no line can be fitted."""
    values_ns = values_ns[days >= -0.5]
    a0 = np.median(values_ns)
    sigma = _sigma(_scatter(values_ns - a0)) if len(values_ns) >= 3 else None
    return UnambiguousReport(noon, _rounded(a0), sigma_ns=sigma)


def _robust_slope(days: Vector, values_ns: Vector) -> float:
    """Return Siegel's repeated median slope of at most 100 tracks. Nearly half may be outliers."""
    sample = np.linspace(0, len(days) - 1, min(len(days), 100)).round().astype(int)
    days, values_ns = days[sample], values_ns[sample]
    run = days[:, None] - days
    slopes = (values_ns[:, None] - values_ns) / np.where(run == 0, np.nan, run)
    return float(np.median(np.nanmedian(slopes, axis=1)))


def _scatter(residuals: Vector) -> float:
    return max(SIGMAS_PER_MAD * float(np.median(np.abs(residuals))), _RESOLUTION_NS)


def _rounded(value: float) -> float:
    """Round to the picosecond, so that the last bits of a fit never cause a revision."""
    return round(float(value), 3) + 0.0


def _sigma(value: float) -> float:
    return min(max(_rounded(value), 0.001), MAX_SIGMA / 2)
