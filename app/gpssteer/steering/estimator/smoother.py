"""The smoother for past values: a Rauch-Tung-Striebel pass backward over the stored estimates."""

from dataclasses import dataclass

import numpy as np

from gpssteer.steering.estimator.clock_model import OFFSET, RATE, STATES, Array, motion
from gpssteer.steering.estimator.estimate import COVARIANCE, MEAN, NOISE, STEP

# Reports further on than this move a smoothed value by far less than its sigma, so need not be read.
LOOK_AHEAD_REPORTS = 120


@dataclass(frozen=True, slots=True)
class Path:
    """The offset and rate of the free-running clock, with their σs, at a series of times."""

    offset_ns: Array
    rate_ns_per_day: Array
    sigma_ns: Array
    sigma_ns_per_day: Array


class Smoother:
    """A smoother over consecutive estimates, given their days from any origin and their `numbers` as rows."""

    def __init__(self, days: Array, numbers: Array) -> None:
        self._days = days
        self._means = numbers[:, MEAN, None]
        self._covariances = numbers[:, COVARIANCE].reshape(-1, STATES, STATES)
        # The noise after each estimate is known best from the next one. The last must use its own.
        self._noises = np.vstack([numbers[1:, NOISE], numbers[-1:, NOISE]])
        self._steps = np.vstack([numbers[1:, STEP], np.zeros((1, 2))])
        gains, means, covariances = _backward_steps(
            self._means, self._covariances, np.diff(days, append=days[-1]), self._noises, self._steps
        )
        gains[-1], means[-1], covariances[-1] = 0, self._means[-1], self._covariances[-1]
        self._smoothed = _chained(gains, means, covariances)

    def offsets_ns(self, days: Array) -> Array:
        """Return the offsets that `at` gives, but faster at the times of the estimates themselves."""
        before = np.searchsorted(self._days, days, side="right") - 1
        offsets_ns: Array = self._smoothed[0][before, OFFSET, 0]
        between = self._days[before] < days
        offsets_ns[between] = self.at(days[between]).offset_ns
        return offsets_ns

    def at(self, days: Array) -> Path:
        """Return the path at times from the first estimate on. Past the last estimate it is a prediction."""
        before = np.searchsorted(self._days, days, side="right") - 1
        transitions, added = _motion(days - self._days[before], self._noises[before])
        means = transitions @ self._means[before]
        covariances = transitions @ self._covariances[before] @ transitions.mT + added
        inside = before < len(self._days) - 1
        before = before[inside]
        remaining_days = self._days[before + 1] - days[inside]
        backward = _backward_steps(
            means[inside], covariances[inside], remaining_days, self._noises[before], self._steps[before]
        )
        later = (part[before + 1] for part in self._smoothed)
        means[inside], covariances[inside] = _applied(*backward, *later)

        # A step could have come at any time between the two reports that show it.
        passed_share = 1 - remaining_days / (self._days[before + 1] - self._days[before])
        reached_ns = means[inside, OFFSET, 0] + means[inside, RATE, 0] * remaining_days
        step_ns = (self._smoothed[0][before + 1, OFFSET, 0] - reached_ns) * self._steps[before].any(axis=1)
        covariances[inside, OFFSET, OFFSET] += passed_share * step_ns**2
        sigmas = np.sqrt(np.abs(covariances[:, (OFFSET, RATE), (OFFSET, RATE)]))
        return Path(means[:, OFFSET, 0], means[:, RATE, 0], sigmas[:, OFFSET], sigmas[:, RATE])


def _motion(days: Array, noises: Array) -> tuple[Array, Array]:
    spans, which = np.unique(days, return_inverse=True)  # most are one day
    transitions, unit_noises = motion(spans)
    return transitions[which], np.einsum("nk,nkij->nij", noises, unit_noises[which])


def _backward_steps(
    means: Array, covariances: Array, days: Array, noises: Array, steps: Array
) -> tuple[Array, Array, Array]:
    """Return the gain, mean and covariance of each state given the one `days` later: gain·later + mean."""
    transitions, added = _motion(days, noises)
    added[:, (OFFSET, RATE), (OFFSET, RATE)] += steps
    shared = transitions @ covariances
    predicted = shared @ transitions.mT + added
    # Solved as correlations, since the variances can lie twenty orders of magnitude apart.
    scale = np.sqrt(np.abs(predicted.diagonal(axis1=1, axis2=2)) + 1e-30)[:, :, None]
    correlations = predicted / scale / scale.mT + 1e-12 * np.eye(STATES)
    gains = (np.linalg.solve(correlations, shared / scale) / scale).mT
    kept = np.eye(STATES) - gains @ transitions
    return gains, kept @ means, kept @ covariances @ kept.mT + gains @ added @ gains.mT


def _applied(
    gains: Array, means: Array, covariances: Array, later_means: Array, later_covariances: Array
) -> tuple[Array, Array]:
    return means + gains @ later_means, covariances + gains @ later_covariances @ gains.mT


def _chained(gains: Array, means: Array, covariances: Array) -> tuple[Array, Array]:
    """Resolve a chain in which each state depends on the next and the last on nothing."""
    if len(gains) == 1:
        return means, covariances
    # Joining neighbours in pairs halves the chain, so each halving takes only a few array operations.
    firsts, seconds = slice(0, len(gains) - 1, 2), slice(1, None, 2)
    pairs = len(gains) // 2
    joined = gains[::2].copy(), means[::2].copy(), covariances[::2].copy()
    joined[0][:pairs] = gains[firsts] @ gains[seconds]
    joined[1][:pairs], joined[2][:pairs] = _applied(
        gains[firsts], means[firsts], covariances[firsts], means[seconds], covariances[seconds]
    )
    means, covariances = means.copy(), covariances.copy()
    means[::2], covariances[::2] = _chained(*joined)
    means[1:-1:2], covariances[1:-1:2] = _applied(
        gains[1:-1:2], means[1:-1:2], covariances[1:-1:2], means[2::2], covariances[2::2]
    )
    return means, covariances
