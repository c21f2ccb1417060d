"""What is known of the free-running clock at one instant: a Gaussian, and the noise learnt so far."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from typing import Self

import numpy as np

from gpssteer.steering.estimator.clock_model import DRIFT, NOISES, OFFSET, RATE, STATES, Array, flat_motion
from gpssteer.steering.reports import Report
from gpssteer.timekeeping.instants import days_between

# Where things lie in `Estimate.numbers`.
MEAN = slice(0, STATES)
COVARIANCE = slice(STATES, STATES + STATES**2)
NOISE = slice(COVARIANCE.stop, COVARIANCE.stop + NOISES)
STEP = slice(NOISE.stop, NOISE.stop + 2)  # the variance of a step of offset, and of rate, just before
OFFSET_VARIANCE, RATE_VARIANCE, DRIFT_VARIANCE = STATES, 2 * STATES + 1, 3 * STATES + 2

# Only one triangle of the covariance is stored.
_CELLS = np.arange(COVARIANCE.start, COVARIANCE.stop).reshape(STATES, STATES)
_STORED, _RESTORED = np.unique(
    np.r_[0:STATES, np.minimum(_CELLS, _CELLS.T).ravel(), NOISE.start : STEP.stop], return_inverse=True
)
_SYMMETRIC = _STORED[_RESTORED]
_BYTE_ORDER = "<f8"


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Estimate:
    epoch: datetime
    numbers: Array  # never written to

    @classmethod
    def of(cls, epoch: datetime, numbers: Array) -> Self:
        """With the covariance made exactly symmetric, so that storing it changes nothing."""
        return cls(epoch, numbers.take(_SYMMETRIC))

    @property
    def offset_ns(self) -> float:
        return self.numbers.item(OFFSET)

    @property
    def rate_ns_per_day(self) -> float:
        return self.numbers.item(RATE)

    @property
    def drift_ns_per_day2(self) -> float:
        return self.numbers.item(DRIFT)

    @property
    def sigma_ns(self) -> float:
        return math.sqrt(abs(self.numbers.item(OFFSET_VARIANCE)))

    @property
    def sigma_ns_per_day(self) -> float:
        return math.sqrt(abs(self.numbers.item(RATE_VARIANCE)))

    @property
    def sigma_ns_per_day2(self) -> float:
        return math.sqrt(abs(self.numbers.item(DRIFT_VARIANCE)))

    def predict(self, at: datetime) -> "Estimate":
        """Carried to another time with no further report. The noise is the same forward and back."""
        days = days_between(self.epoch, at)
        if not days:
            return self
        numbers = self.numbers.copy()
        if days < 0:
            numbers[: NOISE.start] *= _TIME_REVERSAL
        numbers[: NOISE.start] = flat_motion(abs(days)).dot(numbers[: NOISE.stop])
        if days < 0:
            numbers[: NOISE.start] *= _TIME_REVERSAL
        return Estimate(at, numbers)

    def updated(self, report: Report, variances: tuple[float, float]) -> "Estimate":
        """With a later report whose a0 and a1 have these variances, and nothing learnt of the noise."""
        numbers = np.zeros(STEP.stop)
        numbers[: NOISE.stop] = self.predict(report.epoch).numbers[: NOISE.stop]
        for state, value, noise in zip(
            (OFFSET, RATE), (report.a0_ns, report.a1_ns_per_day), variances, strict=True
        ):
            if value is not None:
                update(numbers, state, value, noise)
        return Estimate.of(report.epoch, numbers)

    def line_at(self, at: datetime) -> tuple[float, float]:
        """The offset and rate that `predict` gives, without the cost of their σs."""
        days = days_between(self.epoch, at)
        if days < 0:
            earlier = self.predict(at)
            return earlier.offset_ns, earlier.rate_ns_per_day
        offset_ns, rate_ns_per_day = _line_motion(days).dot(self.numbers[MEAN]).tolist()
        return offset_ns, rate_ns_per_day

    def to_bytes(self) -> bytes:
        return self.numbers.take(_STORED).astype(_BYTE_ORDER, copy=False).tobytes()

    @classmethod
    def from_bytes(cls, epoch: datetime, data: bytes) -> Self:
        return cls(epoch, np.frombuffer(data, _BYTE_ORDER)[_RESTORED])

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Estimate) and (self.epoch, self.to_bytes()) == (
            other.epoch,
            other.to_bytes(),
        )

    def __hash__(self) -> int:
        return hash((self.epoch, self.to_bytes()))

    def __repr__(self) -> str:
        return (
            f"Estimate({self.epoch.isoformat()}, {self.offset_ns!r} ± {self.sigma_ns:.3g} ns, "
            f"{self.rate_ns_per_day!r} ± {self.sigma_ns_per_day:.3g} ns/day)"
        )


@lru_cache(maxsize=256)
def _line_motion(days: float) -> Array:
    return flat_motion(days)[: RATE + 1, MEAN]


_SIGNS = np.array([1.0, -1.0, 1.0, 1.0, -1.0])
_TIME_REVERSAL = np.r_[_SIGNS, np.outer(_SIGNS, _SIGNS).ravel()]


def update(numbers: Array, state: int, value: float, noise: float) -> tuple[float, float, Array]:
    """Kalman's update in place, for a measurement of one state. Returns the miss, its variance, the gain."""
    covariance = numbers[COVARIANCE].reshape(STATES, STATES)
    miss, variance = value - numbers.item(state), abs(covariance.item(state, state)) + noise
    gain = covariance[state] / variance
    numbers[MEAN] += gain * miss
    covariance -= gain[:, None] * covariance[state]
    # The same values, without the cancellation that a long gap would bring.
    covariance[state] = covariance[:, state] = gain * noise
    return miss, variance, gain


def unpacked(stored: Sequence[bytes]) -> Array:
    """The `numbers` of many stored estimates, one to a row."""
    return np.frombuffer(b"".join(stored), _BYTE_ORDER).reshape(len(stored), len(_STORED))[:, _RESTORED]
