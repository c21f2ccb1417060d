"""Prometheus metrics. Gauges are read from the database at each scrape, so all replicas agree."""

import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from prometheus_client import CollectorRegistry, Counter, Histogram, generate_latest, multiprocess
from prometheus_client.core import GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from gpssteer.steering.policy import Policy
from gpssteer.timekeeping.instants import SECONDS_PER_DAY
from gpssteer.wire.status import StatusOut

MEDIA_TYPE = "text/plain; version=0.0.4"
LATENCY = Histogram(
    "gpssteer_request_duration_seconds",
    "Time to answer a request.",
    ["method", "route", "status"],
    buckets=(0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1, 5, 30),
    registry=None,  # each scrape makes its own
)
# This exists from the start. A histogram's series appears only at its first request, which `increase` misses.
SERVER_ERRORS = Counter("gpssteer_server_errors", "Replies with a status of 5xx.", registry=None)


def _labelled(name: str, text: str, labels: list[str], series: Iterable[Sequence[str]]) -> Metric:
    """Return a gauge that is 1 for each of these sets of its labels' values."""
    gauge = GaugeMetricFamily(f"gpssteer_{name}", text, labels=labels)
    for values in series:
        gauge.add_metric(values, 1)
    return gauge


@dataclass(eq=False)
class _Gauges(Collector):
    status: StatusOut
    policy: Policy
    writable: bool
    timer_failed: bool
    late_after_s: float | None

    def collect(self) -> Iterator[Metric]:
        status, age_days = self.status, self.status.report_age_days
        gauges = {
            "offset_ns": ("The steered scale less its reference; positive when ahead.", status.offset_ns),
            "offset_sigma_ns": ("The standard uncertainty of the offset.", status.sigma_ns),
            "bound_ns": ("The largest error of the offset if any one input is wrong.", status.bound_ns),
            "tolerance_ns": ("The policy's tolerance for the offset.", self.policy.tolerance_ns),
            "rate_ns_per_day": ("The rate of the offset.", status.rate_ns_per_day),
            "report_age_seconds": (
                "The age of the newest accepted report.",
                age_days and age_days * SECONDS_PER_DAY,
            ),
            "staleness_limit_seconds": (
                "The age of the newest report at which steering holds.",
                self.policy.stale_after_days * SECONDS_PER_DAY,
            ),
            "report_late_after_seconds": (
                "The age of the newest report at which the next is late, by the source's cadence.",
                self.late_after_s,
            ),
            "limit_used_ns_per_day": ("Steering in the last 24 hours.", status.limit_used_ns_per_day),
            "limit_ns_per_day": ("The limit on steering in any 24 hours.", status.limit_ns_per_day),
            "alarms": ("How many alarms stand.", len(status.alarms)),
            "notification_failing": (
                "How many addresses are failing to take messages.",
                sum(alarm.code == "notification_failing" for alarm in status.alarms),
            ),
            "exercise": ("1 in an exercise, 0 when live.", status.exercise),
            "database_writable": ("0 while the database is read-only.", self.writable),
            "timer_failed": ("1 if the timer of the process that answered is dead.", self.timer_failed),
        }
        if broadcast := status.broadcast:
            gauges["broadcast_bound_ns"] = "The bound on a receiver's UTC, a day ahead.", broadcast.bound_ns
            gauges["broadcast_meets_100_ns"] = "1 while 100 ns is promised.", broadcast.meets_100_ns
        if directive := status.directive:
            step, drift = directive.frequency_step_ns_per_day, directive.drift_ns_per_day2
            gauges |= {
                "directive_frequency_step_ns_per_day": ("The newest directive's step.", step),
                "directive_drift_ns_per_day2": ("The newest directive's drift.", drift),
                "directive_limited": ("1 if the newest directive was trimmed.", directive.limited),
                "directive_holdover": ("1 if the newest directive is a holdover.", directive.hold),
            }
            yield _labelled("directive", "The newest one's status.", ["status"], [[directive.status]])
        for name, (text, value) in gauges.items():
            if value is not None:
                yield GaugeMetricFamily(f"gpssteer_{name}", text, float(value))
        alarms = sorted({(alarm.code, alarm.severity) for alarm in status.alarms})
        yield _labelled("alarm", "1 for each alarm that stands.", ["code", "severity"], alarms)
        info = self.policy.scale, status.law, status.version
        yield _labelled("info", "What is steered, and by what.", ["scale", "law", "version"], [info])


def rendered(
    status: StatusOut,
    policy: Policy | None = None,
    *,
    writable: bool = True,
    timer_failed: bool = False,
    late_after_s: float | None = None,
) -> bytes:
    """Return the metrics in Prometheus's text format."""
    registry = CollectorRegistry()
    registry.register(_Gauges(status, policy or Policy(), writable, timer_failed, late_after_s))
    if "PROMETHEUS_MULTIPROC_DIR" in os.environ:  # set by `serve --workers`
        multiprocess.MultiProcessCollector(registry)  # type: ignore[no-untyped-call]
    else:
        registry.register(LATENCY)
        registry.register(SERVER_ERRORS)
    return generate_latest(registry)
