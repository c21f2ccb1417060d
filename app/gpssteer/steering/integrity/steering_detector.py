"""Whether the reports show the steering that the ledger holds.

The bank would learn a missing or reversed entry as noise. So one plain filter runs beside it, whose noise
follows the bank's slowly, and never upward while anything is suspect. Its misses weigh "not entered" and
"reversed" against "as acknowledged", for each day on which the fault may have begun: a generalised
likelihood-ratio test.

A clock whose drift wanders can mimic smooth steering, but not a sharp change of it. So a second filter, which
allows such a drift, weighs the same fault. Its ratio makes a finding certain, or refutes it.
"""

import math
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Literal, NamedTuple

import numpy as np

from gpssteer.steering import tuning
from gpssteer.steering.estimator.checkpoints import PackedArray
from gpssteer.steering.estimator.clock_model import NOISES, OFFSET, RATE, Array, flat_motion
from gpssteer.steering.estimator.estimate import COVARIANCE, MEAN, NOISE, STEP, update
from gpssteer.steering.gate.filter_state import PackedEstimate
from gpssteer.steering.integrity.onsets import Onsets
from gpssteer.steering.reports import Report
from gpssteer.timekeeping.instants import days_between

Fault = Literal["not entered", "reversed"]
_MISSING_SHARES: dict[Fault, float] = {"not entered": 1.0, "reversed": 2.0}  # of the ledger's steering
_WALK, _DRIFT = 1, 2  # among the noises


@dataclass(frozen=True, slots=True)
class Unseen:
    """The entries from `since` to `until` are not what was done."""

    fault: Fault
    since: datetime
    until: datetime
    rate_error_ns_per_day: float  # what the last day's entries alone put the estimate out by
    proofs: int = 1  # the reports that have borne it out
    certain: bool = False  # no drift of the clock's own could mimic it
    unshown_days: float = 0.0  # since `until`, on which the fault could have shown and did not


@dataclass(frozen=True, slots=True)
class Day:
    """What the bank and the ledger say after a daily report."""

    estimate: PackedEstimate
    report_variances: tuple[float, float]
    steered: tuple[float, float]  # the ledger's phase and rate


@dataclass(frozen=True, slots=True)
class _Filter:
    numbers: PackedArray  # mean, covariance and noises, laid out as in an Estimate
    report_variances: tuple[float, float]
    onsets: Onsets
    drifting: PackedArray  # the numbers of the filter that lets the drift wander
    peak: float = 0.0


@dataclass(frozen=True, slots=True)
class Watch:
    last: Day
    days: int = 1
    filter: _Filter | None = None  # none until something has been entered
    unseen: Unseen | None = None
    mimicked: bool = False  # this clock's drift has passed for a fault before

    def restarted(self, day: Day) -> "Watch":
        """What was found stands, since the ledger stays wrong when the fault stops."""
        return Watch(day, self.days + 1, None, self._aged(day), self.mimicked)

    def after(self, point: Report, day: Day) -> "Watch":
        if not (self.filter or self.unseen or any(day.steered) or any(self.last.steered)):
            return Watch(day, self.days + 1, mimicked=self.mimicked)  # as through a long import
        last, watch, entered = self.last, self.restarted(day), _entered(self.last, day)
        if self.filter is None and entered is None:
            return watch
        first = last.estimate.numbers[: NOISE.stop]
        ours = self.filter or _Filter(first, last.report_variances, Onsets.none(), first)
        ours = _advanced(ours, last, point, np.array(entered or (0.0, 0.0)), self.days)

        case = _strongest_case(ours.onsets)
        if watch.unseen and _is_refuted(watch.unseen, ours.onsets):
            return Watch(day, watch.days, mimicked=True)
        unseen = watch.unseen
        shown = case.certain if self.mimicked and not unseen else case.proven
        if shown and case.ratio >= ours.peak - tuning.FAULT_OVER_RATIO:
            unseen = _borne_out(unseen, case, point.epoch, entered[1] if entered else 0.0)
        elif unseen and case.over_rival < 0 and unseen.proofs < tuning.PROOFS_THAT_STAND:
            unseen = None
        stepped = case.over_bank < 0 and day.estimate.numbers[STEP].any()
        if stepped or ours.onsets.lately_over_bank() + max(case.ratio, 0) < tuning.LOST_TO_BANK_RATIO:
            return Watch(day, watch.days, None, unseen, self.mimicked)
        if case.ratio < tuning.SUSPECT_RATIO or _is_quieter(day, ours):
            ours = _following(ours, day, max(tuning.NOISE_PACE, 3 / (self.days + 2)))
        if unseen and unseen.since in ours.onsets.epochs:
            case.promise[ours.onsets.epochs.index(unseen.since)] = math.inf
        peak = max(ours.peak, case.ratio) if unseen else 0.0
        ours = _Filter(
            ours.numbers, ours.report_variances, ours.onsets.pruned(case.promise), ours.drifting, peak
        )
        return Watch(day, watch.days, ours, unseen, self.mimicked)

    def _aged(self, day: Day) -> Unseen | None:
        """A day with no steering says nothing of the fault, so a hold cannot make its own finding lapse."""
        unseen = self.unseen
        if unseen is None:
            return None
        # With the filter lost nothing can refute a finding, so one that a drift could mimic must run out.
        if _entered(self.last, day) is None and (self.filter or unseen.certain):
            return replace(unseen, rate_error_ns_per_day=0.0)
        days = unseen.unshown_days + days_between(self.last.estimate.epoch, day.estimate.epoch)
        return replace(unseen, unshown_days=days) if days <= tuning.UNSHOWN_DAYS else None


def _entered(last: Day, day: Day) -> tuple[float, float] | None:
    """The phase and rate that the ledger's entries between two reports added, if any."""
    days = days_between(last.estimate.epoch, day.estimate.epoch)
    phase_ns = day.steered[0] - last.steered[0] - last.steered[1] * days
    rate_ns_per_day = day.steered[1] - last.steered[1]
    return (phase_ns, rate_ns_per_day) if max(abs(phase_ns), abs(rate_ns_per_day)) >= 1e-6 else None


def _borne_out(old: Unseen | None, case: "_Case", epoch: datetime, entered_ns_per_day: float) -> Unseen:
    error = _MISSING_SHARES[case.fault] * abs(entered_ns_per_day)
    if old is None:
        return Unseen(case.fault, case.since, epoch, error, 1, case.certain)
    return Unseen(case.fault, case.since, epoch, error, old.proofs + 1, old.certain or case.certain)


def _is_refuted(unseen: Unseen, onsets: Onsets) -> bool:
    """The reports show the steering start or stop as the ledger has it. A hold is such a test."""
    # Steering seen after a certain fault shows only that it has been mended.
    if unseen.since not in onsets.epochs or (unseen.certain and unseen.unshown_days > tuning.ENTRY_LAG_DAYS):
        return False
    ratios = onsets.for_missing(_MISSING_SHARES[unseen.fault], drifting=True)
    return ratios.item(onsets.epochs.index(unseen.since)) < tuning.REFUTED_RATIO


class _Case(NamedTuple):
    """For one fault from one onset: its log-likelihood ratios."""

    fault: Fault
    since: datetime
    ratio: float  # over the ledger
    over_bank: float
    over_rival: float
    if_drifting: float  # over the ledger, on a clock whose drift wanders
    misfit: float
    promise: Array  # of every onset, as that of a fault or of a rival

    @property
    def proven(self) -> bool:
        return (
            self.ratio >= tuning.PROVEN_RATIO * max(self.misfit, 1)
            and self.over_bank >= tuning.OVER_BANK_RATIO
            and self.over_rival >= tuning.OVER_RIVAL_RATIO
            and self.if_drifting >= tuning.REFUTED_RATIO
        )

    @property
    def certain(self) -> bool:
        return (
            self.proven
            and self.if_drifting >= tuning.CERTAIN_RATIO * max(self.misfit, 1)
            and self.over_rival >= tuning.CERTAIN_OVER_RIVAL_RATIO
        )


def _strongest_case(onsets: Onsets) -> _Case:
    ratios = np.array([onsets.for_missing(share) for share in _MISSING_SHARES.values()])
    fault, onset = divmod(int(ratios.argmax()), len(onsets.epochs))
    ratio, since, rivals = ratios.item(fault, onset), onsets.epochs[onset], onsets.for_a_rival()
    name, share = list(_MISSING_SHARES.items())[fault]
    reach = bisect_left(onsets.epochs, since - timedelta(tuning.RIVAL_REACH_DAYS))
    return _Case(
        name,
        since,
        ratio,
        ratio + onsets.over_bank(onset),
        ratio - float(rivals[reach:].max()),
        onsets.for_missing(share, drifting=True).item(onset),
        onsets.misfit(onset, ratio),
        np.maximum(ratios.max(axis=0), rivals),
    )


def _if_a_rubidium(noises: Array, entered_ns_per_day: float, reports: int) -> Array:
    """More noise for a clock that is no caesium, whose ageing would pass for steering that is missing."""
    more = np.zeros(NOISES)
    if abs(entered_ns_per_day) > tuning.RUBIDIUM_LEAST_STEP_NS_PER_DAY:
        unlearnt = max(1 - reports / tuning.NOISE_MEMORY_REPORTS, 0.0)
        more[_WALK] = unlearnt * tuning.RUBIDIUM_WALK
    excess = noises[_WALK] + more[_WALK] - tuning.CAESIUM_LARGEST_WALK
    more[_DRIFT] = tuning.AGEING_PER_WALK * max(excess, 0.0)
    return more


def _advanced(ours: _Filter, last: Day, point: Report, entered: Array, reports: int) -> _Filter:
    """Predict and update, beside what the bank would have predicted."""
    days = days_between(last.estimate.epoch, point.epoch)
    motion, numbers = flat_motion(days), ours.numbers.copy()
    noises = numbers[NOISE] + _if_a_rubidium(numbers[NOISE], entered[1], reports)
    numbers[: COVARIANCE.stop] = motion.dot(np.concatenate([numbers[: NOISE.start], noises]))
    drifting = np.concatenate([ours.drifting[: NOISE.start], noises])
    drifting[NOISE.start + _DRIFT] += tuning.WANDERING_DRIFT_NS2_PER_DAY5
    drifting[: COVARIANCE.stop] = motion.dot(drifting)
    onsets = ours.onsets.carried(last.estimate.epoch, days, motion[MEAN, MEAN], entered)
    by_bank = _updates(motion.dot(last.estimate.numbers[: NOISE.stop]), point, last.report_variances)
    by_ours, by_drifting = (_updates(it, point, ours.report_variances) for it in (numbers, drifting))
    for (state, miss, variance, gain), (_, bank_miss, bank_variance, _), if_drifting in zip(
        by_ours, by_bank, by_drifting, strict=True
    ):
        bank_surprise = min(bank_miss**2 / bank_variance, tuning.BANK_LARGEST_SURPRISE_SIGMAS2)
        over_bank = (bank_surprise - miss**2 / variance + math.log(bank_variance / variance)) / 2
        onsets = onsets.measured(state, miss, variance, gain, over_bank, if_drifting[1:])
    return _Filter(numbers, ours.report_variances, onsets, drifting, ours.peak)


def _updates(
    numbers: Array, point: Report, least_variances: tuple[float, float]
) -> Iterator[tuple[int, float, float, Array]]:
    """Kalman's update in place, for a0 and then a1: the state measured, the miss, its variance, the gain."""
    measured = (OFFSET, point.a0_ns, point.sigma_ns), (RATE, point.a1_ns_per_day, point.sigma_ns_per_day)
    for (state, value, sigma), least in zip(measured, least_variances, strict=True):
        if value is not None:
            yield state, *update(numbers, state, value, max(least, (sigma or 0.0) ** 2))


def _is_quieter(day: Day, ours: _Filter) -> bool:
    """A fault can only add to the noise that the bank learns."""
    banks_ns2 = day.estimate.numbers[NOISE].sum() + day.report_variances[0]
    return bool(banks_ns2 < ours.numbers[NOISE].sum() + ours.report_variances[0])


def _following(ours: _Filter, day: Day, pace: float) -> _Filter:
    """With its noise moved toward the bank's."""
    numbers = ours.numbers.copy()
    numbers[NOISE] += pace * (day.estimate.numbers[NOISE] - numbers[NOISE])
    a0, a1 = (
        old + pace * (new - old) for old, new in zip(ours.report_variances, day.report_variances, strict=True)
    )
    return _Filter(numbers, (a0, a1), ours.onsets, ours.drifting, ours.peak)
