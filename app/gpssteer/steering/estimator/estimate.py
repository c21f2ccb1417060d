"""The estimate of the free-running clock at one instant: a Gaussian, and the noise learnt so far."""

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

# The layout of `Estimate.numbers`.
MEAN = slice(0, STATES)
COVARIANCE = slice(STATES, STATES + STATES**2)
NOISE = slice(COVARIANCE.stop, COVARIANCE.stop + NOISES)
STEP = slice(NOISE.stop, NOISE.stop + 2)  # the variances of any step of offset and of rate just before
OFFSET_VARIANCE, RATE_VARIANCE, DRIFT_VARIANCE = STATES, 2 * STATES + 1, 3 * STATES + 2
WALK = NOISE.start + 1  # the random-walk frequency noise

# Only one triangle of the covariance is stored.
_CELLS = np.arange(COVARIANCE.start, COVARIANCE.stop).reshape(STATES, STATES)
_STORED, _RESTORED = np.unique(
    np.r_[0:STATES, np.minimum(_CELLS, _CELLS.T).ravel(), NOISE.start : STEP.stop], return_inverse=True
)
_SYMMETRIC = _STORED[_RESTORED]
_BYTE_ORDER = "<f8"

_SIGNS = np.array([1.0, -1.0, 1.0, 1.0, -1.0])
_TIME_REVERSAL = np.r_[_SIGNS, np.outer(_SIGNS, _SIGNS).ravel()]


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Estimate:
    epoch: datetime
    numbers: Array  # never written to

    @classmethod
    def of(cls, epoch: datetime, numbers: Array) -> Self:
        """Return an estimate whose covariance is exactly symmetric, so that storing it changes nothing."""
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
        """Return the estimate at another time, with no further report. Noise is the same forward and back."""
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
        """Return the estimate after a later report with these variances of a0 and a1. It learns no noise."""
        numbers = np.zeros(STEP.stop)
        numbers[: NOISE.stop] = self.predict(report.epoch).numbers[: NOISE.stop]
        measured = report.a0_ns, report.a1_ns_per_day
        for state, value, noise in zip((OFFSET, RATE), measured, variances, strict=True):
            if value is not None:
                update(numbers, state, value, noise)
        return Estimate.of(report.epoch, numbers)

    def line_at(self, at: datetime) -> tuple[float, float]:
        """Return the offset and rate that `predict` gives, without the cost of their σs."""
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
        if not isinstance(other, Estimate):
            return False
        return (self.epoch, self.to_bytes()) == (other.epoch, other.to_bytes())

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


def update(numbers: Array, state: int, value: float, noise: float) -> tuple[float, float, Array]:
    """Do the Kalman update for one state, in place. Return the innovation, its variance and the gain."""
    covariance = numbers[COVARIANCE].reshape(STATES, STATES)
    innovation, variance = value - numbers.item(state), abs(covariance.item(state, state)) + noise
    gain = covariance[state] / variance
    numbers[MEAN] += gain * innovation
    covariance -= gain[:, None] * covariance[state]
    # Set these directly, since after a long gap the subtraction would lose their precision.
    covariance[state] = covariance[:, state] = gain * noise
    return innovation, variance, gain


def unpacked(stored: Sequence[bytes]) -> Array:
    """Return the `numbers` of many stored estimates, one to a row."""
    return np.frombuffer(b"".join(stored), _BYTE_ORDER).reshape(len(stored), len(_STORED))[:, _RESTORED]
