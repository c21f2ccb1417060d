"""What a filter's misses would be, had something begun on one of the recent days.

A Kalman filter is linear, so each cause leaves a signature in its misses that does not depend on the noise.
Summing miss × signature gives the log-likelihood ratio of that cause, for every onset and size at once.
"""

from dataclasses import dataclass
from datetime import datetime

import numpy as np

from gpssteer.steering import tuning
from gpssteer.steering.estimator.checkpoints import PackedArray
from gpssteer.steering.estimator.clock_model import DRIFT, OFFSET, RATE, STATES, Array

# The first cause is that the ledger's steering is missing. The second is the same, as a filter sees it that
# lets the clock's drift wander. The rest are its rivals: steps of the clock itself.
_CAUSES, _MISSING, _MISSING_IF_DRIFTING, _RIVALS = 5, 0, 1, slice(2, None)
_RIVAL_SIGMAS = np.array(tuning.RIVAL_STEP_SIGMAS)[:, None]


@dataclass(frozen=True, slots=True)
class Onsets:
    """The last axis of each array is the onset."""

    epochs: tuple[datetime, ...]
    errors: PackedArray  # by state and cause: what a cause of size 1 has put the filter out by
    matches: PackedArray  # by cause: Σ signature·miss/σ²
    strengths: PackedArray  # by cause: Σ signature²/σ²
    totals: PackedArray  # Σ (miss/σ)², the number of misses, and the log-likelihood over the bank's

    @classmethod
    def none(cls) -> "Onsets":
        sums = np.zeros((_CAUSES, 0))
        return cls((), np.zeros((STATES, _CAUSES, 0)), sums, sums, np.zeros((3, 0)))

    def carried(self, since: datetime, days: float, transition: Array, entered: Array) -> "Onsets":
        """Over an interval in which the ledger added this phase and rate, with a new onset at its start."""
        errors = _longer(transition.dot(self.errors.reshape(STATES, -1)).reshape(self.errors.shape))
        errors[OFFSET : RATE + 1, : _RIVALS.start] -= entered[:, None, None]
        errors[OFFSET : DRIFT + 1, _RIVALS, -1] = np.array(
            [[1, days / 2, days**2 / 2], [0, 1, days], [0, 0, 1]]
        )
        matches, strengths, totals = map(_longer, (self.matches, self.strengths, self.totals))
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
        """`drifting` is the miss, variance and gain of the filter that lets the drift wander."""
        misses, variances = np.full((_CAUSES, 1), miss), np.full((_CAUSES, 1), variance)
        gains = gain.repeat(_CAUSES).reshape(STATES, _CAUSES, 1)
        if drifting:
            cause = _MISSING_IF_DRIFTING
            misses[cause], variances[cause], gains[:, cause, 0] = drifting
        signatures = self.errors[state]
        weighted = signatures / variances
        return Onsets(
            self.epochs,
            self.errors - gains * signatures,
            self.matches + weighted * misses,
            self.strengths + weighted * signatures,
            self.totals + np.array([[miss**2 / variance], [1], [over_bank]]),
        )

    def for_missing(self, share: float, *, drifting: bool = False) -> Array:
        """The log-likelihood ratio that this share of the steering since each onset is missing."""
        cause = _MISSING_IF_DRIFTING if drifting else _MISSING
        ratios: Array = share * self.matches[cause] - share**2 / 2 * self.strengths[cause]
        return ratios

    def for_a_rival(self) -> Array:
        """The same for the likeliest of a step of phase, of rate or of drift, over all its usual sizes."""
        known = self.strengths[_RIVALS] + 1 / _RIVAL_SIGMAS**2
        ratios: Array = (self.matches[_RIVALS] ** 2 / known - np.log(known * _RIVAL_SIGMAS**2)).max(
            axis=0
        ) / 2
        return ratios

    def misfit(self, onset: int, ratio: float) -> float:
        """The mean square miss in σ², once a cause with this ratio is allowed for."""
        return float(self.totals[0, onset] - 2 * ratio) / self.totals.item(1, onset)

    def over_bank(self, onset: int) -> float:
        """How much better than the bank the filter itself has predicted since then."""
        return self.totals.item(2, onset)

    def lately_over_bank(self) -> float:
        return float(self.totals[2, -tuning.NEWEST_ONSETS_KEPT :].min())

    def pruned(self, promise: Array) -> "Onsets":
        """Without the least promising of the older onsets, if there are too many."""
        if len(self.epochs) <= tuning.ONSETS_KEPT:
            return self
        index = int(promise[: -tuning.NEWEST_ONSETS_KEPT].argmin())
        kept = np.arange(len(self.epochs)) != index
        arrays = (array[..., kept] for array in (self.errors, self.matches, self.strengths, self.totals))
        return Onsets(self.epochs[:index] + self.epochs[index + 1 :], *arrays)


def _longer(array: Array) -> Array:
    return np.concatenate([array, np.zeros((*array.shape[:-1], 1))], axis=-1)
