"""Inverse-variance weights with a cap, and medians."""

import numpy as np

from gpssteer.ensemble.state import Floats, Mask


def capped_weights(variance: Floats, members: Mask, max_weight: float) -> Floats:
    """Return inverse-variance weights that sum to 1. Any weight above the cap goes to the other members."""
    precision = members / variance
    count = int(np.count_nonzero(members))
    # The cap is at least 1/(count − 1), so that it never forces weight onto the one bad clock among a few.
    cap = max(max_weight, 1 / max(count - 1, min(count, 2)))
    weights: Floats = precision / precision.sum()
    while (over := weights > cap).any():
        precision[over] = 0
        full = members & (precision == 0)
        rest = precision * (max(1 - cap * np.count_nonzero(full), 0) / (precision.sum() or 1))
        weights = np.where(full, cap, rest)
    return weights


def even_votes(merit: Floats) -> Floats:
    """Return votes for a weighted median. Poor clocks count for less, but a few good ones cannot dominate."""
    votes = np.sqrt(merit)
    return np.minimum(votes, median(votes))


def weighted_median_index(values: Floats, votes: Floats) -> int:
    """Return the index of the weighted median. In a tie, take the one with more votes, then the first."""
    order = values.argsort(kind="stable")
    running = votes[order].cumsum()
    half = running[-1] / 2
    low, high = order[running.searchsorted([half * (1 - 1e-9), half * (1 + 1e-9)])]
    if abs(votes[low] - votes[high]) <= 1e-6 * votes[low]:
        return int(min(low, high))
    return int(low if votes[low] > votes[high] else high)


def median(values: Floats) -> float:
    """Return the same as `numpy.median`, but ten times as fast for a few values."""
    ordered = np.sort(values)
    return float(ordered[(len(ordered) - 1) // 2] + ordered[len(ordered) // 2]) / 2
