"""From variances to weights."""

import numpy as np

from gpssteer.ensemble.state import Floats, Mask


def capped_weights(variance: Floats, members: Mask, max_weight: float) -> Floats:
    """In inverse proportion to variance, and summing to 1. What the cap takes from one goes to the rest."""
    merit = members / variance
    count = int(np.count_nonzero(members))
    # 1/(count − 1), not 1/count: a cap must never force weight on the one bad clock among a few.
    cap = max(max_weight, 1 / max(count - 1, min(count, 2)))
    weights: Floats = merit / merit.sum()
    while (over := weights > cap).any():
        merit[over] = 0
        full = members & (merit == 0)
        rest = merit * (max(1 - cap * np.count_nonzero(full), 0) / (merit.sum() or 1))
        weights = np.where(full, cap, rest)
    return weights


def even_votes(merit: Floats) -> Floats:
    """Votes for a median: poor clocks count for less, but no few, however good, outvote the crowd."""
    votes = np.sqrt(merit)
    return np.minimum(votes, median(votes))


def middle(values: Floats, votes: Floats) -> int:
    """Where the weighted median is. Of two that tie for it, the one with more votes, then the first."""
    order = values.argsort(kind="stable")
    running = votes[order].cumsum()
    half = running[-1] / 2
    low, high = order[running.searchsorted([half * (1 - 1e-9), half * (1 + 1e-9)])]
    if abs(votes[low] - votes[high]) <= 1e-6 * votes[low]:
        return int(min(low, high))
    return int(low if votes[low] > votes[high] else high)


def median(values: Floats) -> float:
    """As `numpy.median`, in a tenth of its time for a few values."""
    ordered = np.sort(values)
    return float(ordered[(len(ordered) - 1) // 2] + ordered[len(ordered) // 2]) / 2
