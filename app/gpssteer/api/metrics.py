"""Prometheus metrics. Gauges are read from the database at each scrape, so every replica gives the same."""

import os
from collections.abc import Iterator

from prometheus_client import CollectorRegistry, Histogram, generate_latest, multiprocess
from prometheus_client.core import GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from gpssteer.timekeeping.instants import SECONDS_PER_DAY
from gpssteer.wire.status import StatusOut

MEDIA_TYPE = "text/plain; version=0.0.4"
_THIS_PROCESS = CollectorRegistry()
LATENCY = Histogram(
    "gpssteer_request_duration_seconds",
    "Time to answer a request.",
    ["method", "route", "status"],
    buckets=(0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1, 5, 30),
    registry=_THIS_PROCESS,
)


class _Gauges(Collector):
    def __init__(self, status: StatusOut) -> None:
        self._status = status

    def collect(self) -> Iterator[Metric]:
        status, age_days = self._status, self._status.report_age_days
        gauges = {
            "offset_ns": ("GPS - UTC - leap seconds; positive when GPS is ahead.", status.offset_ns),
            "offset_sigma_ns": ("The standard uncertainty of the offset.", status.sigma_ns),
            "rate_ns_per_day": ("The rate of the offset.", status.rate_ns_per_day),
            "report_age_seconds": (
                "The age of the newest accepted report.",
                age_days and age_days * SECONDS_PER_DAY,
            ),
            "limit_used_ns_per_day": ("Steering in the last 24 hours.", status.limit_used_ns_per_day),
            "limit_ns_per_day": ("The limit on steering in any 24 hours.", status.limit_ns_per_day),
            "alarms": ("How many alarms stand.", len(status.alarms)),
            "exercise": ("1 in an exercise, 0 when live.", status.exercise),
        }
        for name, (text, value) in gauges.items():
            if value is not None:
                yield GaugeMetricFamily(f"gpssteer_{name}", text, float(value))
        alarms = GaugeMetricFamily(
            "gpssteer_alarm", "1 for each alarm that stands.", labels=["code", "severity"]
        )
        for labels in sorted({(alarm.code, alarm.severity) for alarm in status.alarms}):
            alarms.add_metric(labels, 1)
        yield alarms


def rendered(status: StatusOut) -> bytes:
    registry = CollectorRegistry()
    registry.register(_Gauges(status))
    if "PROMETHEUS_MULTIPROC_DIR" in os.environ:  # set by `serve --workers`
        multiprocess.MultiProcessCollector(registry)  # type: ignore[no-untyped-call]
    else:
        registry.register(LATENCY)
    return generate_latest(registry)
