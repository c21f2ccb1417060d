"""Find the composite's phase at one epoch, the clocks' weights in it, and the clocks that have jumped.

Each clock's reading minus its prediction is an estimate of composite − reference (`opinion_ns`). The
composite is the weighted mean of these estimates, so a clock can join or leave without moving it by more than
that clock's noise. The clocks that have weight are the *members*.
"""

from dataclasses import dataclass

import numpy as np

from gpssteer.ensemble import noise
from gpssteer.ensemble.models import RESOLUTION_NS
from gpssteer.ensemble.state import Clocks, Floats, Mask
from gpssteer.steering.policy import EnsemblePolicy

_MIN_SAMPLES_TO_SCREEN = 3
_MIN_CLOCKS_TO_INFLATE = 5
_MAX_INFLATION = 10.0


@dataclass(frozen=True, slots=True)
class Vote:
    composite_minus_reference_ns: float
    weights: Floats
    miss_ns: Floats  # the prediction error
    stray_sigmas: Floats  # that error in sigmas, less the recent rate updates that would hide a new rate
    allowed_ns: Floats  # the jump threshold at a quiet epoch; infinite if it is not yet known
    jumped: Mask
    strayed: Mask  # a series of errors of one sign, each too small to be a jump
    unwitnessed: bool  # only two clocks could be compared, so a fault may be the other one's


def vote(
    clocks: Clocks,
    opinion_ns: Floats,
    days: Floats,
    span_days: Floats,
    ranks: list[Mask],
    policy: EnsemblePolicy,
    stepped: Mask | None = None,
) -> Vote:
    """Average the clocks' estimates, dropping the worst clock until the rest agree.

    The members come from the first group in `ranks` that has a clock with no fault. The last group must hold
    every clock. The clocks in `stepped` are known to have jumped, and must not be all the clocks.
    """
    stepped = np.zeros(len(clocks), bool) if stepped is None else stepped
    has_variance = clocks["samples"] > 0
    variance = clocks["variance_ns2_per_day"] * span_days + RESOLUTION_NS**2
    limit = noise.jump_limit(clocks, policy.clock_jump_sigmas)
    voters = (clocks["samples"] >= _MIN_SAMPLES_TO_SCREEN) & (clocks["jumps"] == 0) & ~clocks["excluded"]
    outlying, inflation = _screen(opinion_ns, variance, limit, voters & ~stepped, ranks[0])
    outlying = (outlying & has_variance) | stepped
    members = next(rank & ~outlying for rank in ranks if (rank & ~outlying).any())
    if not has_variance[members].all():
        # For a clock with no record, take the squared distance from the members' median.
        distance_ns = np.where(clocks["readings"] > 0, opinion_ns - median(opinion_ns[members]), 0)
        variance = np.where(members & ~has_variance, distance_ns**2 + RESOLUTION_NS**2, variance)
    # A variance from a few samples may be small by chance, so add a part of the members' median variance.
    padded_variance = variance + median(variance[members]) / (1 + clocks["samples"]) ** 2
    trend_limit = limit * noise.trend_sigma(clocks)
    dropped = np.zeros_like(members)
    while True:
        weights = capped_weights(padded_variance, members, policy.clock_max_weight)
        composite = float(weights @ opinion_ns)
        error_ns = opinion_ns - composite
        # A member pulls the composite toward itself, so its expected error is smaller.
        expected = (1 - 2 * weights) * variance + weights**2 @ variance
        sigma = inflation * np.sqrt(np.maximum(expected, 0) + RESOLUTION_NS**2)
        jump = has_variance * np.abs(error_ns) / (sigma * limit)
        sigmas = has_variance * (error_ns + clocks["rate_moved_ns_per_day"] * days) / sigma
        fault = np.maximum(jump, np.abs(noise.next_trend(clocks, sigmas)) / trend_limit)
        worst = _worst(fault * members, clocks["weight"])
        if fault[worst] <= 1 or not members[worst] or np.count_nonzero(members) == 1:
            break
        members[worst], dropped[worst] = False, True
    jumped = ~members & (outlying | (jump > 1))
    strayed = ~members & ~jumped & (dropped | (fault > 1))
    allowed = np.where(has_variance, limit * sigma / inflation, np.inf)
    return Vote(composite, weights, error_ns, sigmas, allowed, jumped, strayed, int(has_variance.sum()) <= 2)


def _screen(
    opinion_ns: Floats, variance: Floats, limit: Floats, voters: Mask, trusted: Mask
) -> tuple[Mask, float]:
    """Return the clocks far from the median, which a jump cannot move, and this epoch's noise ÷ the usual."""
    count = np.count_nonzero(voters)
    if count < 3:
        return np.zeros_like(voters), 1.0
    votes = even_votes(1 / variance[voters]) * (1 + 1e-3 * trusted[voters])  # trusted clocks win a tie
    centre = np.flatnonzero(voters)[weighted_median_index(opinion_ns[voters], votes)]
    sigmas = np.abs(opinion_ns - opinion_ns[centre]) / np.sqrt(variance + variance[centre])
    # If most clocks have large errors at once, as between two daily solutions, the measurement is at fault.
    noise_ratio = median(sigmas[voters]) / 0.8 if count >= _MIN_CLOCKS_TO_INFLATE else 1.0
    inflation = min(max(noise_ratio, 1), _MAX_INFLATION)
    return sigmas > inflation * np.maximum(limit, limit[centre]), inflation


def _worst(fault: Floats, last_weight: Floats) -> int:
    """Return the index of the largest fault. In a tie, take the clock with less weight, then the later."""
    # Two clocks always tie, because they disagree with each other equally.
    tied = np.flatnonzero(fault >= fault.max() * (1 - 1e-6))[::-1]
    return int(tied[last_weight[tied].argmin()])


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
