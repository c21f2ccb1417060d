"""Hold the composite's rate to the clocks that are steadiest over days, and its drift to the anchors."""

from dataclasses import dataclass

import numpy as np

from gpssteer.ensemble import long_term, models
from gpssteer.ensemble.state import Clocks, Floats, Mask
from gpssteer.ensemble.weights import middle
from gpssteer.timekeeping.instants import SECONDS_PER_DAY

_DRIFT_HELD_OVER_EPOCHS = 10


@dataclass(frozen=True, slots=True)
class Interval:
    """What one epoch showed of the clocks that were read, against the composite."""

    days: Floats  # since each clock's last reading
    epoch_days: float  # since the last epoch
    unbroken: Mask  # read at that epoch too
    sound: Mask  # true to its model
    measured_rate: Floats
    miss_ns: Floats
    rate_before: Floats  # the model's, before it learnt from this interval


@dataclass(frozen=True, slots=True)
class Change:
    """What is added to the composite at an epoch. Its phase is never touched."""

    rate_ns_per_day: float
    drift_ns_per_day2: float
    # What the long-term scale gained on the composite since the last epoch.
    gained_ns: float
    # The long-term scale's rate − the composite's, after the change.
    lag_ns_per_day: float


def decide(clocks: Clocks, interval: Interval, lag_ns_per_day: float, max_weight: float) -> Change:
    """Weigh the clocks for the long term and learn from the interval. Their short weights must be set."""
    short, days = clocks["weight"], interval.days
    members = short > 0
    weights = long_term.weights(clocks, short, days, max_weight)
    clocks["long_weight"] = weights
    followed = interval.sound & (clocks["samples"] >= long_term.SAMPLES_TO_FOLLOW)
    # The miss of a member that has only just got a model, or has been away, says nothing of the scale's rate.
    known = weights * (followed & interval.unbroken)
    scale_rate = lag_ns_per_day + float(known @ (interval.miss_ns / days))
    gained_ns = scale_rate * interval.epoch_days
    against_scale = interval.measured_rate - (clocks["long_gained_ns"] + gained_ns) / days
    long_term.learn(clocks, followed & known.any(), against_scale, days, weights)
    proven = proven_drift(clocks)

    drifts = (models.drift_ns_per_day2(clocks) - proven)[members]
    drift = drifts[middle(drifts, weights[members])] / _DRIFT_HELD_OVER_EPOCHS
    if not known.any():
        return Change(0.0, float(drift), gained_ns, lag_ns_per_day)
    rate = scale_rate * long_term.follow_gain(clocks, short, weights, interval.epoch_days)
    # What the models have learnt, rather than a mean of rates: so a change of weights moves nothing.
    learnt = float(known @ (models.rate_ns_per_day(clocks) - interval.rate_before - proven * days))
    return Change(rate, float(drift), gained_ns, lag_ns_per_day + learnt - rate)


def apply(clocks: Clocks, change: Change, gps_s: float) -> None:
    """Restate every clock against the changed composite, so that none of them seems to have moved."""
    rate, drift = change.rate_ns_per_day, change.drift_ns_per_day2
    # A clock's model stands at its last reading, and the change begins now.
    age_days = (gps_s - clocks["last_gps_s"]) / SECONDS_PER_DAY
    rate_then = rate - drift * age_days
    clocks["phase_ns"] += (rate - drift * age_days / 2) * age_days
    clocks["rate_ns_per_day"] -= rate_then[:, np.newaxis]
    clocks["last_rate_ns_per_day"] -= rate_then
    clocks["course_rate_ns_per_day"] -= rate_then
    clocks["drift_ns_per_day2"] -= drift
    clocks["course_drift_ns_per_day2"] -= drift
    clocks["long_gained_ns"] = (clocks["long_gained_ns"] + change.gained_ns) * (age_days > 0)


# A drift common to all clocks cannot be seen in their differences. The anchors are taken to have none.

_AGREE_SIGMAS = 3.0
# Drifts differ from clock to clock, so clocks that agree most likely have none. But so might a crowd of one
# make: agreement multiplies a clock's vote by no more than this.
_MOST_SUPPORT = 3.0
_DAYS_BEFORE_NAMED_COUNT = 8.0
_HELD_OVER_DAYS = 1.0


def hold(clocks: Clocks, days: float) -> None:
    """Choose the anchors among all the clocks, and move every drift so that theirs comes toward zero."""
    weights = clocks["long_weight"]
    clocks["anchoring"] = anchors = _choose(clocks, weights)
    merit = 1 / long_term.drift_variance(clocks)[anchors]
    common = merit @ clocks["long_drift_ns_per_day2"][anchors] / merit.sum()
    # Anchors that are noisier than the scale, as caesiums are beside masers, are followed more slowly.
    variance = long_term.variance(clocks)
    noisier = np.sqrt(1 / (1 / variance[anchors]).sum() / (weights**2 @ variance))
    clocks["long_drift_ns_per_day2"] += common * np.expm1(-days / (_HELD_OVER_DAYS * max(noisier, 1)))


def _choose(clocks: Clocks, long_weights: Floats) -> Mask:
    """Those that an operator has named, read or not; failing those, the members with the best ones' drift."""
    named: Mask = clocks["named_anchor"] & ~clocks["excluded"]
    named &= clocks["long_days"] >= _DAYS_BEFORE_NAMED_COUNT
    if named.any():
        return named
    members: Mask = long_weights > 0
    drift, spread = clocks["long_drift_ns_per_day2"], long_term.drift_variance(clocks)
    votes = _votes(drift[members], _AGREE_SIGMAS * np.sqrt(2 * spread[members]), long_weights[members])
    centre = np.flatnonzero(members)[middle(drift[members], votes)]
    agree: Mask = (drift - drift[centre]) ** 2 <= _AGREE_SIGMAS**2 * (spread + spread[centre])
    return members & agree


def _votes(drift: Floats, reach: Floats, weights: Floats) -> Floats:
    order = drift.argsort(kind="stable")
    ordered, running = drift[order], np.concatenate(([0.0], weights[order].cumsum()))
    support = (
        running[ordered.searchsorted(drift + reach, "right")] - running[ordered.searchsorted(drift - reach)]
    )
    votes: Floats = np.clip(support, weights, _MOST_SUPPORT * weights)
    return votes


def proven_drift(clocks: Clocks) -> Floats:
    """Each clock's drift over days, less what chance could give."""
    drift = clocks["long_drift_ns_per_day2"]
    doubt = _AGREE_SIGMAS**2 * long_term.drift_variance(clocks)
    proven: Floats = drift * (1 - (doubt / np.maximum(drift**2, doubt)) ** 3)
    return proven
