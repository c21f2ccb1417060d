"""Log-likelihood ratios for each possible cause of a filter's innovations, from each recent day on.

A Kalman filter is linear, so each cause leaves a signature in its innovations that does not depend on the
noise. Summing innovation × signature gives the ratio of that cause, for every onset and size at once.
"""

from dataclasses import dataclass
from datetime import datetime

import numpy as np

from gpssteer.steering import tuning
from gpssteer.steering.estimator.checkpoints import PackedArray
from gpssteer.steering.estimator.clock_model import DRIFT, OFFSET, RATE, STATES, Array

# The first cause is that the ledger's steering is missing. The second is the same, as seen by a filter that
# lets the clock's drift wander. The rest are the rivals: steps of the clock's own phase, rate and drift.
_CAUSES, _MISSING, _MISSING_IF_DRIFTING, _RIVALS = 5, 0, 1, slice(2, None)
_RIVAL_SIGMAS = np.array(tuning.RIVAL_STEP_SIGMAS)[:, None]


@dataclass(frozen=True, slots=True)
class Onsets:
    """Running sums for each onset, which is a time when a cause may have begun. It is the last axis."""

    epochs: tuple[datetime, ...]
    errors: PackedArray  # by state and cause: the filter's error from a cause of size 1
    matches: PackedArray  # by cause: Σ signature·innovation/σ²
    strengths: PackedArray  # by cause: Σ signature²/σ²
    totals: PackedArray  # Σ (innovation/σ)², the count of those, and the log-likelihood less the bank's

    @classmethod
    def none(cls) -> "Onsets":
        sums = np.zeros((_CAUSES, 0))
        return cls((), np.zeros((STATES, _CAUSES, 0)), sums, sums, np.zeros((3, 0)))

    def carried(self, since: datetime, days: float, transition: Array, entered: Array) -> "Onsets":
        """Add an onset at `since`, and predict over `days` in which the ledger added this phase and rate."""
        errors = _with_new_onset(transition.dot(self.errors.reshape(STATES, -1)).reshape(self.errors.shape))
        errors[OFFSET : RATE + 1, : _RIVALS.start] -= entered[:, None, None]
        unit_steps = np.array([[1, days / 2, days**2 / 2], [0, 1, days], [0, 0, 1]])
        errors[OFFSET : DRIFT + 1, _RIVALS, -1] = unit_steps
        matches, strengths, totals = map(_with_new_onset, (self.matches, self.strengths, self.totals))
        return Onsets((*self.epochs, since), errors, matches, strengths, totals)

    def measured(
        self,
        state: int,
        miss: float,
        variance: float,
        gain: Array,
        over_bank: float,
        drifting: tuple[float, float, Array] | None = None,
    ) -> "Onsets":
        """Add one measurement, whose innovation is `miss`."""
        innovations, variances = np.full((_CAUSES, 1), miss), np.full((_CAUSES, 1), variance)
        gains = gain.repeat(_CAUSES).reshape(STATES, _CAUSES, 1)
        if drifting:  # the innovation, variance and gain of the filter that lets the drift wander
            cause = _MISSING_IF_DRIFTING
            innovations[cause], variances[cause], gains[:, cause, 0] = drifting
        signatures = self.errors[state]
        weighted = signatures / variances
        errors = self.errors - gains * signatures
        matches, strengths = self.matches + weighted * innovations, self.strengths + weighted * signatures
        totals = self.totals + np.array([[miss**2 / variance], [1], [over_bank]])
        return Onsets(self.epochs, errors, matches, strengths, totals)

    def for_missing(self, share: float, *, drifting: bool = False) -> Array:
        """Return, for each onset, the log-likelihood ratio that this share of the steering is missing."""
        cause = _MISSING_IF_DRIFTING if drifting else _MISSING
        ratios: Array = share * self.matches[cause] - share**2 / 2 * self.strengths[cause]
        return ratios

    def for_a_rival(self) -> Array:
        """Return, for each onset, the best ratio of a step of phase, rate or drift, over its usual sizes."""
        information = self.strengths[_RIVALS] + 1 / _RIVAL_SIGMAS**2
        doubled = self.matches[_RIVALS] ** 2 / information - np.log(information * _RIVAL_SIGMAS**2)
        ratios: Array = doubled.max(axis=0) / 2
        return ratios

    def misfit(self, onset: int, ratio: float) -> float:
        """Return the mean square innovation in σ², after allowing for a cause with this ratio."""
        return float(self.totals[0, onset] - 2 * ratio) / self.totals.item(1, onset)

    def over_bank(self, onset: int) -> float:
        """Return the filter's log-likelihood less the bank's, since this onset."""
        return self.totals.item(2, onset)

    def lately_over_bank(self) -> float:
        return float(self.totals[2, -tuning.NEWEST_ONSETS_KEPT :].min())

    def pruned(self, promise: Array) -> "Onsets":
        """If there are too many onsets, drop the older one that has the lowest score in `promise`."""
        if len(self.epochs) <= tuning.ONSETS_KEPT:
            return self
        index = int(promise[: -tuning.NEWEST_ONSETS_KEPT].argmin())
        kept = np.arange(len(self.epochs)) != index
        arrays = (array[..., kept] for array in (self.errors, self.matches, self.strengths, self.totals))
        return Onsets(self.epochs[:index] + self.epochs[index + 1 :], *arrays)


def _with_new_onset(array: Array) -> Array:
    return np.concatenate([array, np.zeros((*array.shape[:-1], 1))], axis=-1)
