"""The steering detector, which checks that the reports show the steering that the ledger records.

The filter bank would learn a missing or reversed entry as noise. So a plain filter runs beside it. Its noise
follows the bank's slowly, and never rises while a fault is suspected. A generalised likelihood-ratio test on
its innovations weighs "not entered" and "reversed" against "as acknowledged", for each possible onset.

A clock whose drift wanders can mimic smooth steering, but not a sharp change of it. So a second filter, which
allows such a drift, weighs the same fault. Its ratio makes a finding certain, or refutes it.
"""

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Literal, NamedTuple

import numpy as np

from gpssteer.steering import tuning
from gpssteer.steering.estimator.checkpoints import PackedArray, PackedEstimate
from gpssteer.steering.estimator.clock_model import NOISES, OFFSET, RATE, Array, flat_motion
from gpssteer.steering.estimator.estimate import COVARIANCE, MEAN, NOISE, STEP, update
from gpssteer.steering.gate.tracker import Leeway, Tracker, Verdict
from gpssteer.steering.integrity.onsets import Onsets
from gpssteer.steering.ledger import Ledger
from gpssteer.steering.reports import Report
from gpssteer.timekeeping.instants import days_between

Fault = Literal["not entered", "reversed"]
_MISSING_SHARES: dict[Fault, float] = {"not entered": 1.0, "reversed": 2.0}  # of the ledger's steering
_WALK, _DRIFT = 1, 2  # indices among the clock's noises


@dataclass(frozen=True, slots=True)
class UnseenSteering:
    """A finding that the ledger's entries from `since` to `until` were not made, or were reversed."""

    fault: Fault
    since: datetime
    until: datetime
    rate_error_ns_per_day: float  # the estimate's error from the last day's entries alone
    proofs: int = 1  # the number of reports that have confirmed it
    certain: bool = False  # no drift of the clock's own could mimic it
    unshown_days: float = 0.0  # days since `until` on which the fault could have shown, and did not


@dataclass(frozen=True, slots=True)
class DailyState:
    estimate: PackedEstimate  # the filter bank's, after a daily report
    report_variances: tuple[float, float]
    steered: tuple[float, float]  # the ledger's phase and rate


@dataclass(frozen=True, slots=True)
class _Filter:
    numbers: PackedArray  # mean, covariance and noises, laid out as in an Estimate
    report_variances: tuple[float, float]
    onsets: Onsets
    drifting: PackedArray  # the numbers of the filter that lets the drift wander
    peak: float = 0.0  # the highest ratio that the present finding has reached


@dataclass(frozen=True, slots=True)
class SteeringDetector:
    last: DailyState
    days: int = 1
    filter: _Filter | None = None  # None until some steering has been entered
    unseen: UnseenSteering | None = None
    mimicked: bool = False  # this clock's drift has been mistaken for a fault before
    ratio: float = 0.0  # of the likeliest fault, whether or not it is proven

    def restarted(self, day: DailyState) -> "SteeringDetector":
        """Drop the filter but keep any finding, because the ledger stays wrong after a fault stops."""
        return SteeringDetector(day, self.days + 1, None, self._aged(day), self.mimicked)

    def after(self, point: Report, day: DailyState) -> "SteeringDetector":
        """Return the detector after one more day. `point` is that day's reports, reduced to one."""
        if not (self.filter or self.unseen or any(day.steered) or any(self.last.steered)):
            return SteeringDetector(day, self.days + 1, mimicked=self.mimicked)  # a fast path: no steering
        last, aged, entered = self.last, self.restarted(day), _entered(self.last, day)
        if self.filter is None and entered is None:
            return aged
        first = last.estimate.numbers[: NOISE.stop]
        own = self.filter or _Filter(first, last.report_variances, Onsets.none(), first)
        own = _advanced(own, last, point, np.array(entered or (0.0, 0.0)), self.days)

        best = _likeliest_fault(own.onsets)
        if aged.unseen and _is_refuted(aged.unseen, own.onsets):
            return SteeringDetector(day, aged.days, mimicked=True)
        unseen = aged.unseen
        shown = best.certain if self.mimicked and not unseen else best.proven
        if shown and best.ratio >= own.peak - tuning.FAULT_OVER_RATIO:
            unseen = _confirmed(unseen, best, point.epoch, entered[1] if entered else 0.0)
        elif unseen and best.over_rival < 0 and unseen.proofs < tuning.CONFIRMATIONS_TO_KEEP:
            unseen = None
        stepped = best.over_bank < 0 and day.estimate.numbers[STEP].any()
        if stepped or own.onsets.lately_over_bank() + max(best.ratio, 0) < tuning.LOST_TO_BANK_RATIO:
            return SteeringDetector(day, aged.days, None, unseen, self.mimicked)
        if best.ratio < tuning.SUSPECT_RATIO or _is_bank_quieter(day, own):
            pace = max(tuning.NOISE_PACE, tuning.EARLY_NOISE_PACE / (self.days + 2))
            own = _toward_bank_noise(own, day, pace)
        if unseen and unseen.since in own.onsets.epochs:
            best.scores[own.onsets.epochs.index(unseen.since)] = math.inf
        peak = max(own.peak, best.ratio) if unseen else 0.0
        own = _Filter(own.numbers, own.report_variances, own.onsets.pruned(best.scores), own.drifting, peak)
        return SteeringDetector(day, aged.days, own, unseen, self.mimicked, best.ratio)

    def _aged(self, day: DailyState) -> UnseenSteering | None:
        """Return the finding one report later, or None if it has lapsed."""
        unseen = self.unseen
        if unseen is None:
            return None
        # Days with no steering do not count, or a hold would end its own finding. But with no filter
        # nothing can refute a finding, so one that is not certain must lapse.
        if _entered(self.last, day) is None and (self.filter or unseen.certain):
            return replace(unseen, rate_error_ns_per_day=0.0)
        days = unseen.unshown_days + days_between(self.last.estimate.epoch, day.estimate.epoch)
        return replace(unseen, unshown_days=days) if days <= tuning.UNSHOWN_DAYS else None


def detector_after(
    detector: SteeringDetector | None,
    verdicts: Sequence[Verdict],
    tracker: Tracker,
    ledger: Ledger,
    leeway: Leeway | None,
) -> SteeringDetector | None:
    """Return the detector after the gate's verdicts. It restarts if the gate was widened by `leeway`."""
    if any(verdict.estimate is None for verdict in verdicts[:-1]):
        detector = None  # it may have used a report that is now quarantined
    for verdict in verdicts:
        seen = detector and verdict.epoch <= detector.last.estimate.epoch
        if seen or not (verdict.estimate and verdict.point):
            continue
        day = DailyState(verdict.estimate, tracker.usual_variances(), ledger.added_before(verdict.epoch))
        if detector is None:
            detector = SteeringDetector(day)
        else:
            detector = detector.restarted(day) if leeway else detector.after(verdict.point, day)
    return detector


def _entered(last: DailyState, day: DailyState) -> tuple[float, float] | None:
    """Return the phase and rate that the ledger's entries between two reports added, if any."""
    days = days_between(last.estimate.epoch, day.estimate.epoch)
    phase_ns = day.steered[0] - last.steered[0] - last.steered[1] * days
    rate_ns_per_day = day.steered[1] - last.steered[1]
    return (phase_ns, rate_ns_per_day) if max(abs(phase_ns), abs(rate_ns_per_day)) >= 1e-6 else None


def _confirmed(
    old: UnseenSteering | None, best: "_Hypothesis", epoch: datetime, entered_ns_per_day: float
) -> UnseenSteering:
    error = _MISSING_SHARES[best.fault] * abs(entered_ns_per_day)
    proofs, was_certain = (old.proofs, old.certain) if old else (0, False)
    return UnseenSteering(best.fault, best.since, epoch, error, proofs + 1, was_certain or best.certain)


def _is_refuted(unseen: UnseenSteering, onsets: Onsets) -> bool:
    """Return whether the reports show the steering start or stop as in the ledger, as at a hold."""
    # Steering seen after a certain fault shows only that the fault has been repaired.
    if unseen.since not in onsets.epochs or (unseen.certain and unseen.unshown_days > tuning.ENTRY_LAG_DAYS):
        return False
    ratios = onsets.for_missing(_MISSING_SHARES[unseen.fault], drifting=True)
    return ratios.item(onsets.epochs.index(unseen.since)) < tuning.REFUTED_RATIO


class _Hypothesis(NamedTuple):
    """One fault from one onset, with its log-likelihood ratio over each alternative."""

    fault: Fault
    since: datetime
    ratio: float  # over "as acknowledged"
    over_bank: float  # over the filter bank's predictions
    over_rival: float  # over a step of the clock itself
    proven: bool
    certain: bool  # it is proven even on a clock whose drift wanders
    scores: Array  # for every onset, the best ratio of any fault or rival


def _likeliest_fault(onsets: Onsets) -> _Hypothesis:
    ratios = np.array([onsets.for_missing(share) for share in _MISSING_SHARES.values()])
    fault, onset = divmod(int(ratios.argmax()), len(onsets.epochs))
    ratio, since, rivals = ratios.item(fault, onset), onsets.epochs[onset], onsets.for_a_rival()
    name, share = list(_MISSING_SHARES.items())[fault]
    reach = bisect_left(onsets.epochs, since - timedelta(tuning.RIVAL_REACH_DAYS))
    over_bank, over_rival = ratio + onsets.over_bank(onset), ratio - float(rivals[reach:].max())
    if_drifting = onsets.for_missing(share, drifting=True).item(onset)  # `ratio`, if the drift wanders
    misfit = max(onsets.misfit(onset, ratio), 1)  # the mean square innovation that remains, in σ²
    proven = (
        ratio >= tuning.PROVEN_RATIO * misfit
        and over_bank >= tuning.OVER_BANK_RATIO
        and over_rival >= tuning.OVER_RIVAL_RATIO
        and if_drifting >= tuning.REFUTED_RATIO
    )
    decisive = if_drifting >= tuning.CERTAIN_RATIO * misfit and over_rival >= tuning.CERTAIN_OVER_RIVAL_RATIO
    scores = np.maximum(ratios.max(axis=0), rivals)
    return _Hypothesis(name, since, ratio, over_bank, over_rival, proven, proven and decisive, scores)


def _rubidium_noise(noises: Array, entered_ns_per_day: float, reports: int) -> Array:
    """Return extra noise for a clock that is not a caesium, whose ageing would look like missing steering."""
    more = np.zeros(NOISES)
    if abs(entered_ns_per_day) > tuning.RUBIDIUM_LEAST_STEP_NS_PER_DAY:
        unlearnt = max(1 - reports / tuning.NOISE_MEMORY_REPORTS, 0.0)
        more[_WALK] = unlearnt * tuning.RUBIDIUM_WALK
    excess = noises[_WALK] + more[_WALK] - tuning.CAESIUM_LARGEST_WALK
    more[_DRIFT] = tuning.AGEING_PER_WALK * max(excess, 0.0)
    return more


def _advanced(own: _Filter, last: DailyState, point: Report, entered: Array, reports: int) -> _Filter:
    """Predict and update both filters, and add their innovations and the bank's to the onsets' sums."""
    days = days_between(last.estimate.epoch, point.epoch)
    motion, numbers = flat_motion(days), own.numbers.copy()
    noises = numbers[NOISE] + _rubidium_noise(numbers[NOISE], entered[1], reports)
    numbers[: COVARIANCE.stop] = motion.dot(np.concatenate([numbers[: NOISE.start], noises]))
    drifting = np.concatenate([own.drifting[: NOISE.start], noises])
    drifting[NOISE.start + _DRIFT] += tuning.WANDERING_DRIFT_NS2_PER_DAY5
    drifting[: COVARIANCE.stop] = motion.dot(drifting)
    onsets = own.onsets.carried(last.estimate.epoch, days, motion[MEAN, MEAN], entered)
    by_bank = _updates(motion.dot(last.estimate.numbers[: NOISE.stop]), point, last.report_variances)
    by_own, by_drifting = (_updates(it, point, own.report_variances) for it in (numbers, drifting))
    for (state, innovation, variance, gain), (_, bank_innovation, bank_variance, _), if_drifting in zip(
        by_own, by_bank, by_drifting, strict=True
    ):
        bank_surprise = min(bank_innovation**2 / bank_variance, tuning.BANK_LARGEST_SURPRISE_SIGMAS2)
        over_bank = (bank_surprise - innovation**2 / variance + math.log(bank_variance / variance)) / 2
        onsets = onsets.measured(state, innovation, variance, gain, over_bank, if_drifting[1:])
    return _Filter(numbers, own.report_variances, onsets, drifting, own.peak)


def _updates(
    numbers: Array, point: Report, least_variances: tuple[float, float]
) -> Iterator[tuple[int, float, float, Array]]:
    """Update in place with a0 and then a1. Yield each one's state index, innovation, variance and gain."""
    measured = (OFFSET, point.a0_ns, point.sigma_ns), (RATE, point.a1_ns_per_day, point.sigma_ns_per_day)
    for (state, value, sigma), least in zip(measured, least_variances, strict=True):
        if value is not None:
            yield state, *update(numbers, state, value, max(least, (sigma or 0.0) ** 2))


def _is_bank_quieter(day: DailyState, own: _Filter) -> bool:
    """Return whether the bank's noise is the lower. That is safe to follow, as a fault only adds noise."""
    banks_ns2 = day.estimate.numbers[NOISE].sum() + day.report_variances[0]
    return bool(banks_ns2 < own.numbers[NOISE].sum() + own.report_variances[0])


def _toward_bank_noise(own: _Filter, day: DailyState, pace: float) -> _Filter:
    numbers = own.numbers.copy()
    numbers[NOISE] += pace * (day.estimate.numbers[NOISE] - numbers[NOISE])
    pairs = zip(own.report_variances, day.report_variances, strict=True)
    a0, a1 = (old + pace * (new - old) for old, new in pairs)
    return _Filter(numbers, (a0, a1), own.onsets, own.drifting, own.peak)
