"""Steer the composite's rate to the long-term scale, and its drift to that of the anchor clocks.

A drift common to all clocks cannot be seen in their differences, so some clocks, the *anchors*, are assumed
to have none.
"""

from dataclasses import dataclass

import numpy as np

from gpssteer.ensemble import long_term, models
from gpssteer.ensemble.state import Clocks, Floats, Mask
from gpssteer.ensemble.vote import weighted_median_index
from gpssteer.timekeeping.instants import SECONDS_PER_DAY

_DRIFT_TIME_CONSTANT_EPOCHS = 10
_ANCHOR_TIME_CONSTANT_DAYS = 1.0
_NAMED_ANCHOR_MIN_DAYS = 8.0
_AGREE_SIGMAS = 3.0
# Drifts differ from clock to clock, so clocks that agree probably have none. But many clocks of one make may
# drift alike, so agreement multiplies a clock's vote by no more than this.
_MAX_SUPPORT = 3.0


@dataclass(frozen=True, slots=True)
class Interval:
    """The measurements of one epoch, against the composite, for each clock that was read."""

    days: Floats  # since each clock's last reading
    epoch_days: float  # since the last epoch
    unbroken: Mask  # the clock was read at the last epoch too
    sound: Mask  # the reading agrees with the clock's model
    measured_rate: Floats
    miss_ns: Floats  # the prediction error
    rate_before: Floats  # the model's rate before its update with this interval


@dataclass(frozen=True, slots=True)
class Change:
    """The rate and drift that are added to the composite at an epoch. Its phase is never stepped."""

    rate_ns_per_day: float
    drift_ns_per_day2: float
    gained_ns: float  # the phase that the long-term scale has gained on the composite since the last epoch
    lag_ns_per_day: float  # the long-term scale's rate − the composite's, after the change


def decide(clocks: Clocks, interval: Interval, lag_ns_per_day: float, max_weight: float) -> Change:
    """Update the long-term weights and filters, and return the change. Set the short-term weights first."""
    short, days = clocks["weight"], interval.days
    members = short > 0
    weights = long_term.weights(clocks, short, days, max_weight)
    clocks["long_weight"] = weights
    followed = interval.sound & (clocks["samples"] >= long_term.SAMPLES_TO_FOLLOW)
    # The prediction error of a clock that was absent, or has a new model, says nothing of the scale's rate.
    known = weights * (followed & interval.unbroken)
    scale_rate = lag_ns_per_day + float(known @ (interval.miss_ns / days))
    gained_ns = scale_rate * interval.epoch_days
    against_scale = interval.measured_rate - (clocks["long_gained_ns"] + gained_ns) / days
    long_term.learn(clocks, followed & known.any(), against_scale, days, weights)
    proven = significant_drift(clocks)

    drifts = (models.drift_ns_per_day2(clocks) - proven)[members]
    drift = drifts[weighted_median_index(drifts, weights[members])] / _DRIFT_TIME_CONSTANT_EPOCHS
    if not known.any():
        return Change(0.0, float(drift), gained_ns, lag_ns_per_day)
    rate = scale_rate * long_term.follow_gain(clocks, short, weights, interval.epoch_days)
    # Use the changes in the models' rates, not a mean of the rates, so that new weights cause no step.
    learnt = float(known @ (models.rate_ns_per_day(clocks) - interval.rate_before - proven * days))
    return Change(rate, float(drift), gained_ns, lag_ns_per_day + learnt - rate)


def apply(clocks: Clocks, change: Change, gps_s: float) -> None:
    """Express every clock's model against the changed composite, so that no clock appears to have moved."""
    rate, drift = change.rate_ns_per_day, change.drift_ns_per_day2
    # A clock's model refers to the time of its last reading, but the change begins now.
    age_days = (gps_s - clocks["last_gps_s"]) / SECONDS_PER_DAY
    rate_then = rate - drift * age_days
    clocks["phase_ns"] += (rate - drift * age_days / 2) * age_days
    clocks["rate_ns_per_day"] -= rate_then[:, np.newaxis]
    clocks["last_rate_ns_per_day"] -= rate_then
    clocks["course_rate_ns_per_day"] -= rate_then
    clocks["drift_ns_per_day2"] -= drift
    clocks["course_drift_ns_per_day2"] -= drift
    clocks["long_gained_ns"] = (clocks["long_gained_ns"] + change.gained_ns) * (age_days > 0)


def anchor_drift(clocks: Clocks, days: float) -> None:
    """Choose the anchors, and shift all long-term drifts so that the anchors' mean drift decays to zero."""
    weights = clocks["long_weight"]
    clocks["anchoring"] = anchors = _choose_anchors(clocks, weights)
    precision = 1 / long_term.drift_variance(clocks)[anchors]
    common = precision @ clocks["long_drift_ns_per_day2"][anchors] / precision.sum()
    # Anchors that are noisier than the scale, as caesiums are beside masers, are followed more slowly.
    variance = long_term.variance(clocks)
    noisier = np.sqrt(1 / (1 / variance[anchors]).sum() / (weights**2 @ variance))
    time_constant_days = _ANCHOR_TIME_CONSTANT_DAYS * max(noisier, 1)
    clocks["long_drift_ns_per_day2"] += common * np.expm1(-days / time_constant_days)


def _choose_anchors(clocks: Clocks, long_weights: Floats) -> Mask:
    """Return the anchors that an operator named, even if unread, or else the clocks near the median drift."""
    named: Mask = clocks["named_anchor"] & ~clocks["excluded"]
    named &= clocks["long_days"] >= _NAMED_ANCHOR_MIN_DAYS
    if named.any():
        return named
    members: Mask = long_weights > 0
    drift, variance = clocks["long_drift_ns_per_day2"], long_term.drift_variance(clocks)
    votes = _votes(drift[members], _AGREE_SIGMAS * np.sqrt(2 * variance[members]), long_weights[members])
    centre = np.flatnonzero(members)[weighted_median_index(drift[members], votes)]
    agree: Mask = (drift - drift[centre]) ** 2 <= _AGREE_SIGMAS**2 * (variance + variance[centre])
    return members & agree


def _votes(drift: Floats, reach: Floats, weights: Floats) -> Floats:
    """Return each clock's vote on the drift: the capped total weight of the clocks within `reach` of it."""
    order = drift.argsort(kind="stable")
    ordered, running = drift[order], np.concatenate(([0.0], weights[order].cumsum()))
    first, end = ordered.searchsorted(drift - reach), ordered.searchsorted(drift + reach, "right")
    votes: Floats = np.clip(running[end] - running[first], weights, _MAX_SUPPORT * weights)
    return votes


def significant_drift(clocks: Clocks) -> Floats:
    """Return each clock's long-term drift, reduced to zero where noise alone could explain it."""
    drift = clocks["long_drift_ns_per_day2"]
    threshold = _AGREE_SIGMAS**2 * long_term.drift_variance(clocks)
    proven: Floats = drift * (1 - (threshold / np.maximum(drift**2, threshold)) ** 3)
    return proven
