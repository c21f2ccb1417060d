"""The link filter, which reduces reports that come more often than daily to one a day for the bank.

Within a day a time link has errors of its own, above all a diurnal wave, which the bank would take for the
clock's rate. So a small filter learns the wave, and gives the value of an ideal report at the newest epoch.
"""

import math
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np

from gpssteer.steering import tuning
from gpssteer.steering.estimator.bank import bounded, learning_pace
from gpssteer.steering.estimator.checkpoints import PackedArray
from gpssteer.steering.estimator.clock_model import OFFSET, RATE, Array
from gpssteer.steering.estimator.estimate import NOISE, Estimate
from gpssteer.steering.reports import Report
from gpssteer.timekeeping.instants import days_between, to_mjd

# The state is the offset, the rate, and the cosine and sine of a daily and of a half-daily wave.
_STATES, _WAVE = 6, slice(2, 6)
_IDENTITY = np.eye(_STATES)
_WAVE_SHARES = np.array([1, 1, 0.25, 0.25])


@dataclass(frozen=True, slots=True)
class LinkFilter:
    epoch: datetime
    born_at: datetime
    crowded_at: datetime  # when a day last had more than one report
    mean: PackedArray
    covariance: PackedArray
    noise_ns2: float
    a1_scatter: float = 0.0  # the mean square innovation of a1
    lessons: int = 0  # the number of reports from which the noise was learnt
    # These cover only the day under way. `a1_misses` counts the innovations of a1 in `a1_miss_sum`.
    reports: int = 0
    a1_misses: int = 0
    a1_miss_sum: float = 0.0
    passed_over: int = 0  # the glitches skipped in a row, since `crowded_at`

    @classmethod
    def first(cls, report: Report) -> "LinkFilter":
        noise_ns2 = bounded(report.sigma_ns**2) if report.sigma_ns else tuning.LINK_FIRST_NOISE_NS2
        return cls._with_unknown_wave(report.epoch, min(noise_ns2, tuning.LINK_FIRST_NOISE_NS2))

    @classmethod
    def _with_unknown_wave(cls, epoch: datetime, noise_ns2: float) -> "LinkFilter":
        variances = np.r_[0, 0, _WAVE_SHARES * tuning.LINK_WAVE_OVER_NOISE * max(noise_ns2, 1.0)]
        return cls(epoch, epoch, epoch, np.zeros(_STATES), np.diag(variances), noise_ns2)

    @property
    def scatter_ns2(self) -> float:
        """The variance of a single report about the clock, from noise and from the wave."""
        return self.noise_ns2 + self._wave_ns2

    @property
    def _wave_ns2(self) -> float:
        return float(self.mean[_WAVE].dot(self.mean[_WAVE])) / 2

    def new_day(self) -> "LinkFilter":
        """Return the filter with its daily counts reset, so that no report reaches the bank twice."""
        return replace(self, reports=0, a1_misses=0, a1_miss_sum=0.0, passed_over=0)

    def after(self, report: Report, daily: Estimate, ends_day: bool) -> tuple["LinkFilter", Report]:
        """Return the filter after this report, and the day's reports so far combined into one.

        `daily` is the bank's estimate at the start of the day.
        """
        row = _measurement_row(report.epoch)
        noise_ns2 = max(self.noise_ns2, bounded((report.sigma_ns or 0.0) ** 2))
        if self.reports:
            link, variance = self._updated(report, daily, row, noise_ns2)
        else:
            link = self._with_first_of_day(report, daily.predict(report.epoch), row, noise_ns2)
            variance = noise_ns2
        point = Report(report.epoch, link.mean.item(OFFSET), sigma_ns=math.sqrt(bounded(variance)))
        if report.a1_ns_per_day is None and not link.a1_misses:
            return link, point

        _, expected_ns_per_day = daily.line_at(report.epoch)
        if report.a1_ns_per_day is not None:
            link = link._with_a1_innovation(report.a1_ns_per_day - expected_ns_per_day)
        # Only over a whole day does the wave's slope cancel.
        claimed = (report.sigma_ns_per_day or 0.0) ** 2
        a1_variance = claimed / link.a1_misses if ends_day else max(claimed, link.a1_scatter)
        a1 = expected_ns_per_day + link.a1_miss_sum / link.a1_misses
        return link, Report(point.epoch, point.a0_ns, a1, point.sigma_ns, math.sqrt(a1_variance) or None)

    def _with_first_of_day(
        self, report: Report, expected: Estimate, row: Array, noise_ns2: float
    ) -> "LinkFilter":
        """Start a day with this report's offset and the bank's rate. The wave may have changed."""
        days = max(days_between(self.epoch, report.epoch), 1.0)
        renewed = -math.expm1(-days / tuning.LINK_WAVE_MEMORY_DAYS)
        usual_ns2 = _WAVE_SHARES * max(tuning.LINK_WAVE_OVER_NOISE * self.noise_ns2, self._wave_ns2)
        wave = self.covariance[_WAVE, _WAVE] * (1 - renewed) + np.diag(renewed * usual_ns2)
        mean, covariance = self.mean.copy(), np.zeros((_STATES, _STATES))
        mean[OFFSET], mean[RATE] = report.a0_ns - row[_WAVE].dot(mean[_WAVE]), expected.rate_ns_per_day
        covariance[_WAVE, _WAVE] = wave
        covariance[OFFSET, _WAVE] = covariance[_WAVE, OFFSET] = -wave.dot(row[_WAVE])
        covariance[OFFSET, OFFSET] = noise_ns2 + row[_WAVE].dot(wave).dot(row[_WAVE])
        covariance[RATE, RATE] = bounded(expected.sigma_ns_per_day**2)
        return replace(self, epoch=report.epoch, mean=mean, covariance=covariance, reports=1)

    def _updated(
        self, report: Report, daily: Estimate, row: Array, noise_ns2: float
    ) -> tuple["LinkFilter", float]:
        """Return the filter after a Kalman prediction and update, and the variance of its new reading."""
        days = days_between(self.epoch, report.epoch)
        white, walk, _, wander = daily.numbers[NOISE].tolist()
        transition = _IDENTITY.copy()
        transition[OFFSET, RATE] = days
        mean, covariance = transition.dot(self.mean), transition.dot(self.covariance).dot(transition.T)
        covariance[OFFSET, OFFSET] += white * days
        covariance[RATE, RATE] += (walk + wander) * days

        shared = covariance.dot(row)
        prior_ns2, innovation_ns = abs(float(row.dot(shared))), report.a0_ns - float(row.dot(mean))
        young = days_between(self.born_at, report.epoch) < tuning.LINK_YOUNG_DAYS
        if young and innovation_ns**2 > tuning.LINK_GLITCH_SIGMAS**2 * (prior_ns2 + noise_ns2):
            if self._outvotes(report):
                coasting = replace(self, epoch=report.epoch, mean=mean, covariance=covariance)
                return replace(coasting, passed_over=self.passed_over + 1), prior_ns2 + noise_ns2
            noise_ns2 = bounded(max(2 * noise_ns2, tuning.LINK_FIRST_NOISE_NS2))
            anew = replace(LinkFilter._with_unknown_wave(report.epoch, noise_ns2), lessons=self.lessons + 1)
            anew = anew._with_first_of_day(report, daily.predict(report.epoch), row, noise_ns2)
            # It may also be no glitch, but a clock with a very large rate.
            anew.covariance[RATE, RATE] += bounded((innovation_ns / max(days, 1e-3)) ** 2)
            return anew, noise_ns2
        gain = shared / (prior_ns2 + noise_ns2)
        kept = _IDENTITY - gain[:, None] * row
        nis = min(innovation_ns**2 / (prior_ns2 + noise_ns2), tuning.NOISE_CLIP_SIGMAS2)
        pace = learning_pace(self.lessons, tuning.LINK_NOISE_MEMORY_REPORTS)
        link = replace(
            self,
            epoch=report.epoch,
            crowded_at=report.epoch,
            mean=mean + gain * innovation_ns,
            covariance=kept.dot(covariance).dot(kept.T) + gain[:, None] * (gain * noise_ns2),
            noise_ns2=bounded(self.noise_ns2 * (1 + pace * (nis - 1))),
            lessons=self.lessons + 1,
            reports=self.reports + 1,
            passed_over=0,
        )
        return link, prior_ns2 * noise_ns2 / (prior_ns2 + noise_ns2)

    def _outvotes(self, glitch: Report) -> bool:
        is_brief = days_between(self.crowded_at, glitch.epoch) <= tuning.LINK_BURST_DAYS
        is_burst = is_brief or self.passed_over < tuning.LINK_BURST_REPORTS
        return is_burst and self.reports >= tuning.LINK_OUTVOTING_REPORTS * (self.passed_over + 1)

    def _with_a1_innovation(self, innovation_ns_per_day: float) -> "LinkFilter":
        pace = learning_pace(self.lessons, tuning.LINK_NOISE_MEMORY_REPORTS)
        return replace(
            self,
            a1_scatter=bounded(self.a1_scatter + pace * (innovation_ns_per_day**2 - self.a1_scatter)),
            a1_misses=self.a1_misses + 1,
            a1_miss_sum=self.a1_miss_sum + innovation_ns_per_day,
        )


def _measurement_row(epoch: datetime) -> Array:
    turn = 2 * math.pi * (to_mjd(epoch) % 1)
    return np.array([1, 0, math.cos(turn), math.sin(turn), math.cos(2 * turn), math.sin(2 * turn)])
