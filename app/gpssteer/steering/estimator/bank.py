"""A bank of Kalman filters that learns the clock's noise.

Each member assumes one blend of noises and learns the overall size of that blend. Members are weighted
by how well they predicted the reports. The clock's noise may change, so at each report every member
takes a small share of the whole bank's weight and state (an interacting multiple-model filter).
All members are columns of one array, and go through the same steps together: predict, update, learn the
noise, weigh, pool, mix, settle.

Two members stand for a clock whose rate is steady but for a rare jump, too small for the gate: one has just
jumped, and the other has settled since. Without them such a jump is learnt as a large random walk.
"""

from dataclasses import dataclass, field
from itertools import product
from typing import Self

import numpy as np

from gpssteer.steering import tuning
from gpssteer.steering.estimator import estimate as layout
from gpssteer.steering.estimator.clock_model import DRIFT, OFFSET, RATE, STATES, Array, flat_motion
from gpssteer.steering.reports import Report

_MOMENTS = slice(0, layout.COVARIANCE.stop)

# These keep the arithmetic well conditioned, whatever sigmas a report claims.
_LEAST_VARIANCE = 1e-4
_MOST_VARIANCE = 1e12

_JUMPED, _SETTLED = 0, 1


def _blends() -> Array:
    """Return a column for each member: the clock's four noises, a report's noise, and the prior weight."""
    walks = [1e-4, 1e-3, 6e-3, 0.03, 0.15, 1, 10]
    plain = [(1, walk, 0, 0, report, 1) for walk, report in product(walks, [0.03, 0.3, 1.5, 10])]
    drifting = [
        (1, walk, walk * 1e-4, 0, report, 0.1) for walk, report in product([3e-3, 0.1, 3], [0.1, 1, 10])
    ]
    wandering = [
        (white, walk, 0, 1, 0.002, 0.3)
        for white, walk in product([0.003, 0.1, 0.5, 2], [1e-3, 0.01, 0.05, 0.25, 1.5])
    ]
    jumping = [(1, 1e-4, 0, 0, 0.03, 1)] * 2
    blends = np.array(jumping + plain + drifting + wandering, dtype=float).T
    blends[:5] /= blends[:5].sum(axis=0)
    blends[5] /= blends[5].sum()
    return np.ascontiguousarray(blends)


_BLENDS = _blends()
_CLOCK_BLEND, _REPORT_BLEND, _PRIOR = _BLENDS[:4], _BLENDS[4], _BLENDS[5]
_MEMBERS = len(_PRIOR)
_SWITCHED = tuning.SWITCH_CHANCE * _PRIOR
_SWITCHED[_JUMPED] += tuning.JUMP_CHANCE
_STAYED = 1 - _SWITCHED.sum()
# Mixing must add variance to the drift, or no member could find a drift that the others have ruled out.
_NEW_DRIFT_BLEND = 1e4 * _CLOCK_BLEND[2]


def _kept() -> Array:
    """Return a factor for each moment, which clears the drift in the members that model none."""
    has_state = np.ones((STATES, _MEMBERS))
    has_state[DRIFT] = _CLOCK_BLEND[2] > 0
    # Add a little variance, so that rounding cannot make a covariance indefinite.
    pairs = has_state[:, None] * has_state * (1 + 1e-12 * np.eye(STATES)[:, :, None])
    return np.vstack([has_state, pairs.reshape(-1, _MEMBERS)])


_KEPT = _kept()


@dataclass(frozen=True, slots=True)
class Bank:
    columns: Array  # a member's mean, covariance and noises, laid out as in an Estimate
    weights: Array
    sizes_ns2: Array
    a1_variance: float  # the mean square innovation of a1
    reports: int
    # The noise of a report, as each member has learnt it, and as the whole bank has.
    _each_report_ns2: Array = field(init=False, repr=False, compare=False)
    _report_ns2: float = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "_each_report_ns2", _REPORT_BLEND * self.sizes_ns2)
        object.__setattr__(self, "_report_ns2", float(self._each_report_ns2.dot(self.weights)))

    @classmethod
    def first(cls, report: Report) -> tuple[Self, Array]:
        """Return the bank after its first report, and the `numbers` of its estimate."""
        a1_variance = _variance(report.sigma_ns_per_day, tuning.FIRST_A1_SIGMA_NS_PER_DAY**2)
        sizes = np.full(_MEMBERS, tuning.FIRST_NOISE_NS2)
        columns = np.zeros((layout.NOISE.stop, _MEMBERS))
        columns[OFFSET], columns[RATE] = report.a0_ns, report.a1_ns_per_day or 0.0
        columns[layout.OFFSET_VARIANCE] = _variance(report.sigma_ns, tuning.FIRST_NOISE_NS2)
        unknown_rate_variance = tuning.FIRST_RATE_SIGMA_NS_PER_DAY**2
        columns[layout.RATE_VARIANCE] = unknown_rate_variance if report.a1_ns_per_day is None else a1_variance
        columns[layout.DRIFT_VARIANCE] = tuning.FIRST_DRIFT_SIGMA_NS_PER_DAY2**2
        columns[_MOMENTS] *= _KEPT
        columns[layout.NOISE] = _CLOCK_BLEND * sizes
        numbers = np.zeros(layout.STEP.stop)
        numbers[: layout.NOISE.stop] = columns.dot(_PRIOR)
        numbers[layout.MEAN] = columns[layout.MEAN, 0]
        return cls(columns, _PRIOR, sizes, a1_variance, 1), numbers

    def report_variances(self, report: Report) -> tuple[float, float]:
        """Return the variances of a0 and a1: the report's own, or more if reports have scattered more."""
        a0_variance = max(_variance(report.sigma_ns, 0.0), self._report_ns2)
        return a0_variance, max(_variance(report.sigma_ns_per_day, 0.0), self.a1_variance)

    def after(
        self, days: float, report: Report, step_variances: tuple[float, float] | None = None
    ) -> tuple["Bank", Array]:
        """Return the bank after one more report, `days` after the last, and the `numbers` of its estimate."""
        numbers = np.zeros(layout.STEP.stop)
        columns = self._predict(days)
        if step_variances:
            numbers[layout.STEP] = step_variances
            columns[layout.OFFSET_VARIANCE] += step_variances[0]
            columns[layout.RATE_VARIANCE] += step_variances[1]

        # The innovation at a step says nothing of the noise, and nor does that of the second report.
        offset_nis, odds = self._update_offset(columns, report)
        sizes, a1_variance = self.sizes_ns2, self.a1_variance
        if self.reports > 1 and not step_variances:
            sizes = self._learn_sizes(offset_nis)
        if report.a1_ns_per_day is not None:
            innovation_ns_per_day, rate_odds = self._update_rate(columns, report.a1_ns_per_day, report)
            odds *= rate_odds
            if not step_variances:
                a1_variance = learnt_variance(a1_variance, innovation_ns_per_day**2, self.reports)

        np.multiply(_CLOCK_BLEND, sizes, out=columns[layout.NOISE])
        weights = _weigh(self.weights, odds)
        spread = _pool(columns, weights, numbers)
        weights = _mix(columns, weights, sizes, numbers, spread)
        _settle(columns, weights)
        return Bank(columns, weights, sizes, a1_variance, self.reports + 1), numbers

    def _predict(self, days: float) -> Array:
        """Return every member's mean and covariance `days` later. The caller fills the rows of noise."""
        columns = np.empty_like(self.columns)
        np.multiply(flat_motion(days).dot(self.columns), _KEPT, out=columns[_MOMENTS])
        return columns

    def _update_offset(self, columns: Array, report: Report) -> tuple[Array, Array]:
        """Update the columns with a0. Return each member's normalised innovation squared (NIS) and odds."""
        noise = self._each_report_ns2
        if report.sigma_ns is not None:
            noise = np.maximum(noise, bounded(report.sigma_ns**2))
        nis, variance = _measure(columns, OFFSET, report.a0_ns, noise)
        return nis, _odds(nis, variance)

    def _update_rate(self, columns: Array, a1_ns_per_day: float, report: Report) -> tuple[float, Array]:
        """Update the columns with a1. Return the whole bank's innovation, and each member's odds."""
        innovation_ns_per_day = a1_ns_per_day - float(columns[RATE].dot(self.weights))
        unexplained = self.a1_variance - float(columns[layout.RATE_VARIANCE].dot(self.weights))
        noise = max(_variance(report.sigma_ns_per_day, self.a1_variance), unexplained / 2)
        return innovation_ns_per_day, _odds(*_measure(columns, RATE, a1_ns_per_day, noise))

    def _learn_sizes(self, nis: Array) -> Array:
        """Return each member's noise, scaled toward the size at which its innovations match its own σ."""
        pace = learning_pace(self.reports, tuning.NOISE_MEMORY_REPORTS)
        sizes = self.sizes_ns2 * (np.minimum(nis, tuning.NOISE_CLIP_SIGMAS2) * pace + (1 - pace))
        return np.minimum(np.maximum(sizes, 100 * _LEAST_VARIANCE), _MOST_VARIANCE)

    def to_bytes(self) -> bytes:
        rows = np.vstack([self.columns, self.weights, self.sizes_ns2])
        return np.append(rows, [self.a1_variance, self.reports]).astype("<f8").tobytes()

    @classmethod
    def from_bytes(cls, data: bytes) -> Self:
        values = np.frombuffer(data, "<f8").astype(np.float64)
        rows = values[:-2].reshape(-1, _MEMBERS)
        return cls(rows[:-2], rows[-2], rows[-1], float(values[-2]), int(values[-1]))


def learning_pace(lessons: float, memory: float) -> float:
    """Return the weight of a new sample in a running mean that has had `lessons` samples."""
    # It is large at first, so that the first guess soon fades, and falls to 1/`memory`.
    return max(1 / memory, 2.5 / (lessons + 4))


def learnt_variance(variance: float, sample: float, lessons: int) -> float:
    """Return a running variance after one more sample, which is clipped in case it is an outlier."""
    pace = learning_pace(lessons, tuning.NOISE_MEMORY_REPORTS)
    return bounded(variance + pace * (min(sample, tuning.NOISE_CLIP_SIGMAS2 * variance) - variance))


def bounded(variance: float) -> float:
    """Return a variance clipped to the range that keeps the arithmetic well conditioned."""
    return min(max(variance, _LEAST_VARIANCE), _MOST_VARIANCE)


def _variance(sigma: float | None, otherwise: float) -> float:
    return otherwise if sigma is None else bounded(sigma**2)


def _measure(moments: Array, state: int, value: float, noise: Array | float) -> tuple[Array, Array]:
    """Do the Kalman update for one state, in place. Return each member's NIS and innovation variance."""
    covariance = moments[layout.COVARIANCE].reshape(STATES, STATES, -1)
    shared = covariance[state]
    variance = np.abs(shared[state]) + noise
    innovation = value - moments[state]
    gain = shared / variance
    moments[layout.MEAN] += gain * innovation
    covariance -= gain[:, None] * shared
    # Set these directly, since after a long gap the subtraction would lose their precision.
    covariance[state] = covariance[:, state] = gain * noise
    return innovation * innovation / variance, variance


def _odds(nis: Array, variance: Array) -> Array:
    """Return the square of an innovation's likelihood under Student's t, up to a constant."""
    return (tuning.STUDENT_DEGREES + nis) ** -(tuning.STUDENT_DEGREES + 1) / variance


def _weigh(weights: Array, odds: Array) -> Array:
    weights = weights * np.sqrt(odds + 1e-300)
    weights /= np.add.reduce(weights)
    return weights


def _pool(columns: Array, weights: Array, pooled: Array) -> Array:
    """Write the bank as one Gaussian into `pooled`, and return the spread of each member's mean about it."""
    pooled[: layout.NOISE.stop] = columns.dot(weights)
    apart = columns[layout.MEAN] - pooled[layout.MEAN, None]
    spread: Array = (apart[:, None] * apart).reshape(STATES**2, -1)
    pooled[layout.COVARIANCE] += spread.dot(weights)
    return spread


def _mix(columns: Array, weights: Array, sizes_ns2: Array, pooled: Array, spread: Array) -> Array:
    """Give each member a small share of the whole bank's weight and state, and return the new weights."""
    mixed: Array = weights * _STAYED + _SWITCHED
    share = _SWITCHED / mixed
    change = pooled[_MOMENTS, None] - columns[_MOMENTS]
    change[layout.COVARIANCE] += (1 - share) * spread
    change[layout.DRIFT_VARIANCE] += _NEW_DRIFT_BLEND * sizes_ns2
    jumped_white = columns[layout.NOISE.start, _JUMPED]
    change[layout.RATE_VARIANCE, _JUMPED] += tuning.JUMP_VARIANCE_PER_WHITE * jumped_white
    change *= share
    columns[_MOMENTS] += change
    return mixed


def _settle(columns: Array, weights: Array) -> None:
    """Pass some of the jumped member's weight and state to the settled one, ready for the next jump."""
    passed = tuning.JUMP_SETTLING_CHANCE * weights.item(_JUMPED)
    settled_weight, settled = weights.item(_SETTLED) + passed, columns[_MOMENTS, _SETTLED]
    weights[_JUMPED], weights[_SETTLED] = weights.item(_JUMPED) - passed, settled_weight
    share = passed / settled_weight
    change = columns[_MOMENTS, _JUMPED] - settled
    apart, covariance = change[layout.MEAN], change[layout.COVARIANCE]
    covariance += (1 - share) * (apart[:, None] * apart).ravel()
    change *= share
    settled += change
