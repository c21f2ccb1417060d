"""The backtest: predict each report from those before it, and compare with a line through two reports."""

import math
from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import groupby, pairwise
from statistics import median

from gpssteer.errors import InvalidInput
from gpssteer.simulation.scores import rms
from gpssteer.steering.estimator.estimate import Estimate
from gpssteer.steering.gate.tracker import Tracker, Verdict
from gpssteer.steering.policy import Policy
from gpssteer.steering.reports import Report
from gpssteer.timekeeping.instants import DAY, days_between

# Daily reports need not come at exactly the same time of day.
_SLACK = timedelta(hours=3)
_MOST_ERAS = 8
_MOST_SPACINGS = 3


@dataclass(frozen=True, slots=True)
class Errors:
    """The errors of the estimator (`one_day_`, really `horizon_days` ahead) and of the two-point line."""

    first: datetime
    last: datetime
    predictions: int
    one_day_rms_ns: float
    two_point_rms_ns: float
    ratio: float | None  # the estimator's RMS over the line's; None when the line is exact
    one_day_median_ns: float  # of the absolute errors, since a few outliers can dominate an RMS
    two_point_median_ns: float
    within_2_sigma_percent: float
    one_day_p95_ns: float = 0.0  # 95% of the errors are no larger
    two_point_p95_ns: float = 0.0


@dataclass(frozen=True, slots=True)
class Backtest:
    reports: int
    quarantined: int
    steps: int
    overall: Errors
    eras: list[Errors]
    horizon_days: int = 1


@dataclass(frozen=True, slots=True)
class _Trial:
    epoch: datetime
    our_error_ns: float
    two_point_error_ns: float
    our_sigma_ns: float


def backtest(
    reports: Sequence[Report], policy: Policy, each_report: Callable[[], None] = lambda: None
) -> Backtest:
    """Predict and score each report that has others one and two horizons before it. Give the oldest first."""
    tracker = Tracker(policy.gate_sigmas, policy.gate_floor_ns)
    known: list[Estimate | None] = []  # just after each row, with no hindsight
    report_sigmas_ns = []
    verdicts: dict[datetime, Verdict] = {}
    for report in reports:
        verdicts |= {verdict.epoch: verdict for verdict in tracker.add(report)}
        known.append(tracker.estimate)
        report_sigmas_ns.append(tracker.report_sigma_ns(report))
        each_report()

    epochs = [report.epoch for report in reports]
    horizon_days, runs = _runs_of_three(epochs)
    trials = []
    for earlier, last, target in runs:
        if estimate := known[last]:
            report = reports[target]
            ours = estimate.predict(report.epoch)
            line_ns = _line_through(reports[earlier], reports[last], report.epoch)
            sigma_ns = math.hypot(ours.sigma_ns, report_sigmas_ns[last])
            trial = _Trial(report.epoch, ours.offset_ns - report.a0_ns, line_ns - report.a0_ns, sigma_ns)
            trials.append(trial)
    if not trials:
        raise InvalidInput(
            "a backtest needs reports on three days in a row, or three at the record's own spacing; "
            "give a longer record"
        )
    quarantined = sum(verdict.estimate is None for verdict in verdicts.values())
    steps = sum(verdict.step for verdict in verdicts.values())
    return Backtest(len(reports), quarantined, steps, _errors(trials), _by_era(trials), horizon_days)


def _runs_of_three(epochs: Sequence[datetime]) -> tuple[int, list[tuple[int, int, int]]]:
    """Return the horizon in days, and the indices of every three rows that are one horizon apart."""
    # The horizon is the commonest spacing that any three rows keep, and at least a day.
    spacings = Counter(max(1, round((later - earlier) / DAY)) for earlier, later in pairwise(epochs))
    for days in dict.fromkeys([*(days for days, _ in spacings.most_common(_MOST_SPACINGS)), 1]):
        before = [_row_near(epoch - days * DAY, epochs) for epoch in epochs]
        runs = [
            (earlier, last, target)
            for target, last in enumerate(before)
            if last is not None and (earlier := before[last]) is not None
        ]
        if runs:
            return days, runs
    return 1, []


def _row_near(wanted: datetime, epochs: Sequence[datetime]) -> int | None:
    after = bisect_right(epochs, wanted)  # always a valid index, since the caller's own row is later
    nearest = min(max(after - 1, 0), after, key=lambda index: abs(epochs[index] - wanted))
    return nearest if abs(epochs[nearest] - wanted) <= _SLACK else None


def _line_through(first: Report, second: Report, at: datetime) -> float:
    slope = (second.a0_ns - first.a0_ns) / days_between(first.epoch, second.epoch)
    return second.a0_ns + slope * days_between(second.epoch, at)


def _errors(trials: Sequence[_Trial]) -> Errors:
    ours_ns = sorted(abs(trial.our_error_ns) for trial in trials)
    line_ns = sorted(abs(trial.two_point_error_ns) for trial in trials)
    our_rms_ns, line_rms_ns = rms(ours_ns) or 0.0, rms(line_ns) or 0.0
    p95_index = math.ceil(0.95 * len(trials)) - 1
    within = sum(abs(trial.our_error_ns) <= 2 * trial.our_sigma_ns for trial in trials)
    ratio = our_rms_ns / line_rms_ns if line_rms_ns > 1e-9 else None
    return Errors(
        trials[0].epoch,
        trials[-1].epoch,
        len(trials),
        our_rms_ns,
        line_rms_ns,
        ratio,
        median(ours_ns),
        median(line_ns),
        100 * within / len(trials),
        ours_ns[p95_index],
        line_ns[p95_index],
    )


def _by_era(trials: Sequence[_Trial]) -> list[Errors]:
    """Return the errors for each era of 1, 2, 5, 10 or 25 calendar years."""
    span_years = trials[-1].epoch.year - trials[0].epoch.year + 1
    years = next((years for years in (1, 2, 5, 10) if span_years <= years * _MOST_ERAS), 25)
    return [_errors(list(era)) for _, era in groupby(trials, lambda trial: trial.epoch.year // years)]
