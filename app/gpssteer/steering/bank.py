"""A bank of Kalman filters that learns the clock's noise.

Each member assumes one blend of noises and learns the overall size of that blend. Members are weighted
by how well they predicted the reports. The clock may change its habits, so at each report every member
takes a small share of the whole bank's weight and opinion (an interacting multiple-model filter).
All members are columns of one array, and move together.
"""

from dataclasses import dataclass
from itertools import product
from typing import Self

import numpy as np

from gpssteer.steering.clock_model import DRIFT, OFFSET, RATE, STATES, Array, flat_motion
from gpssteer.steering.estimate import COVARIANCE, MEAN, NOISE, OFFSET_VARIANCE, RATE_VARIANCE, STEP
from gpssteer.steering.reports import Report

_MOMENTS = slice(0, COVARIANCE.stop)
_DRIFT_VARIANCE = RATE_VARIANCE + STATES + 1

# Before any report, expect a caesium clock.
_FIRST_SIZE_NS2 = 100.0
_FIRST_A1_VARIANCE = 15.0**2
_UNKNOWN_RATE_VARIANCE = 300.0**2
_FIRST_DRIFT_VARIANCE = 0.3**2
# These keep the arithmetic well conditioned, whatever sigmas a report claims.
_LEAST_VARIANCE = 1e-4
_MOST_VARIANCE = 1e12

_SWITCH_CHANCE = 1e-3
_SIZE_MEMORY_REPORTS = 40
_TAIL = 12.0  # degrees of freedom of the Student's t that weighs misses
_LARGEST_LESSON = 16.0  # one miss teaches no more than a miss of 4σ


def _blends() -> Array:
    """Rows: the four noises of the clock, the noise of a report, and the prior weight."""
    walks = [1e-4, 1e-3, 6e-3, 0.03, 0.15, 1, 10]
    plain = [(1, walk, 0, 0, report, 1) for walk, report in product(walks, [0.03, 0.3, 1.5, 10])]
    drifting = [
        (1, walk, walk * 1e-4, 0, report, 0.1) for walk, report in product([3e-3, 0.1, 3], [0.1, 1, 10])
    ]
    wandering = [
        (white, walk, 0, 1, 0.002, 0.3)
        for white, walk in product([0.003, 0.1, 0.5, 2], [1e-3, 0.01, 0.05, 0.25, 1.5])
    ]
    blends = np.array(plain + drifting + wandering, dtype=float).T
    blends[:5] /= blends[:5].sum(axis=0)
    blends[5] /= blends[5].sum()
    return np.ascontiguousarray(blends)


_BLENDS = _blends()
_CLOCK_BLEND, _REPORT_BLEND, _PRIOR = _BLENDS[:4], _BLENDS[4], _BLENDS[5]
_MEMBERS = len(_PRIOR)
_SWITCHED = _SWITCH_CHANCE * _PRIOR
# A member that switches in must be open to a drift that the others deny, or none would ever be found.
_NEW_DRIFT_BLEND = 1e4 * _CLOCK_BLEND[2]


def _kept() -> Array:
    """A factor for each moment: it clears the drift of members that allow none."""
    has_state = np.ones((STATES, _MEMBERS))
    has_state[DRIFT] = _CLOCK_BLEND[2] > 0
    # A hair more variance, so that rounding cannot make a covariance indefinite.
    pairs = has_state[:, None] * has_state * (1 + 1e-12 * np.eye(STATES)[:, :, None])
    return np.vstack([has_state, pairs.reshape(-1, _MEMBERS)])


_KEPT = _kept()


@dataclass(frozen=True, slots=True)
class Bank:
    columns: Array  # a member's mean, covariance and noises, laid out as in an Estimate
    weights: Array
    sizes_ns2: Array
    a1_variance: float  # the mean square miss of a1
    reports: int

    @classmethod
    def first(cls, report: Report) -> tuple[Self, Array]:
        """The bank after one report, and the numbers of its estimate."""
        a1_variance = _variance(report.sigma_ns_per_day, _FIRST_A1_VARIANCE)
        sizes = np.full(_MEMBERS, _FIRST_SIZE_NS2)
        columns = np.zeros((NOISE.stop, _MEMBERS))
        columns[OFFSET], columns[RATE] = report.a0_ns, report.a1_ns_per_day or 0.0
        columns[OFFSET_VARIANCE] = _variance(report.sigma_ns, _FIRST_SIZE_NS2)
        columns[RATE_VARIANCE] = _UNKNOWN_RATE_VARIANCE if report.a1_ns_per_day is None else a1_variance
        columns[_DRIFT_VARIANCE] = _FIRST_DRIFT_VARIANCE
        columns[_MOMENTS] *= _KEPT
        columns[NOISE] = _CLOCK_BLEND * sizes
        numbers = np.zeros(STEP.stop)
        numbers[: NOISE.stop] = columns.dot(_PRIOR)
        numbers[MEAN] = columns[MEAN, 0]
        return cls(columns, _PRIOR, sizes, a1_variance, 1), numbers

    def report_variances(self, report: Report) -> tuple[float, float]:
        """Of a report's a0 and a1: what it claims, or more if the reports have scattered more."""
        learnt = float((_REPORT_BLEND * self.sizes_ns2).dot(self.weights))
        return (
            max(_variance(report.sigma_ns, 0.0), learnt),
            max(_variance(report.sigma_ns_per_day, 0.0), self.a1_variance),
        )

    def after(
        self, days: float, report: Report, step_variances: tuple[float, float] | None = None
    ) -> tuple["Bank", Array]:
        """The bank after one more report, `days` after the last, and the numbers of its estimate."""
        numbers = np.zeros(STEP.stop)
        columns = np.empty_like(self.columns)
        moments = columns[_MOMENTS]
        np.multiply(flat_motion(days).dot(self.columns), _KEPT, out=moments)
        if step_variances:
            numbers[STEP] = step_variances
            moments[OFFSET_VARIANCE] += step_variances[0]
            moments[RATE_VARIANCE] += step_variances[1]

        noise = np.maximum(_REPORT_BLEND * self.sizes_ns2, _variance(report.sigma_ns, 0.0))
        surprise, variance = _measure(moments, OFFSET, report.a0_ns, noise)
        odds = (_TAIL + surprise) ** -(_TAIL + 1) / variance

        # Learn fast at first, so that the first guess at the size is soon forgotten.
        pace = max(1 / _SIZE_MEMORY_REPORTS, 2.5 / (self.reports + 4))
        sizes, a1_variance = self.sizes_ns2, self.a1_variance
        if self.reports > 1 and not step_variances:
            sizes = sizes * (np.minimum(surprise, _LARGEST_LESSON) * pace + (1 - pace))
            sizes = np.minimum(np.maximum(sizes, 100 * _LEAST_VARIANCE), _MOST_VARIANCE)

        if report.a1_ns_per_day is not None:
            miss = report.a1_ns_per_day - float(moments[RATE].dot(self.weights))
            a1_noise = _variance(report.sigma_ns_per_day, a1_variance)
            a1_noise = max(a1_noise, (a1_variance - float(moments[RATE_VARIANCE].dot(self.weights))) / 2)
            surprise, variance = _measure(moments, RATE, report.a1_ns_per_day, a1_noise)
            odds *= (_TAIL + surprise) ** -(_TAIL + 1) / variance
            if not step_variances:
                a1_variance += pace * (min(miss**2, _LARGEST_LESSON * a1_variance) - a1_variance)
                a1_variance = min(max(a1_variance, _LEAST_VARIANCE), _MOST_VARIANCE)

        weights = self.weights * np.sqrt(odds + 1e-300)
        weights /= weights.sum()
        np.multiply(_CLOCK_BLEND, sizes, out=columns[NOISE])
        weights = _pool(columns, weights, sizes, numbers)
        return Bank(columns, weights, sizes, a1_variance, self.reports + 1), numbers

    def to_bytes(self) -> bytes:
        rows = np.vstack([self.columns, self.weights, self.sizes_ns2])
        return np.append(rows, [self.a1_variance, self.reports]).astype("<f8").tobytes()

    @classmethod
    def from_bytes(cls, data: bytes) -> Self:
        values = np.frombuffer(data, "<f8").astype(np.float64)
        rows = values[:-2].reshape(-1, _MEMBERS)
        return cls(rows[:-2], rows[-2], rows[-1], float(values[-2]), int(values[-1]))


def _variance(sigma: float | None, otherwise: float) -> float:
    return otherwise if sigma is None else min(max(sigma**2, _LEAST_VARIANCE), _MOST_VARIANCE)


def _measure(moments: Array, state: int, value: float, noise: Array | float) -> tuple[Array, Array]:
    """Kalman's update, in place, for a measurement of one state. Returns (miss/σ)² and σ² of each column."""
    covariance = moments[COVARIANCE].reshape(STATES, STATES, -1)
    shared = covariance[state]
    variance = np.abs(shared[state]) + noise
    miss = value - moments[state]
    gain = shared / variance
    moments[MEAN] += gain * miss
    covariance -= gain[:, None] * shared
    # The same values, without the cancellation that a long gap would bring.
    covariance[state] = covariance[:, state] = gain * noise
    return miss * miss / variance, variance


def _pool(columns: Array, weights: Array, sizes_ns2: Array, pooled: Array) -> Array:
    """Write the bank as one Gaussian into `pooled`, and move each member toward it. Returns new weights."""
    pooled[: NOISE.stop] = columns.dot(weights)
    apart = columns[MEAN] - pooled[MEAN, None]
    spread = (apart[:, None] * apart).reshape(STATES**2, -1)
    pooled[COVARIANCE] += spread.dot(weights)

    mixed: Array = weights * (1 - _SWITCH_CHANCE) + _SWITCHED
    borrowed = _SWITCHED / mixed
    change = pooled[_MOMENTS, None] - columns[_MOMENTS]
    change[COVARIANCE] += (1 - borrowed) * spread
    change[_DRIFT_VARIANCE] += _NEW_DRIFT_BLEND * sizes_ns2
    change *= borrowed
    columns[_MOMENTS] += change
    return mixed
