"""One epoch's vote: where the composite is, who had a say in it, and who has jumped.

Each clock's reading less its prediction is its opinion of composite − reference. The composite is the
weighted mean of the opinions, so a clock can come or go without moving it by more than its noise.
"""

from dataclasses import dataclass

import numpy as np

from gpssteer.ensemble import noise
from gpssteer.ensemble.models import RESOLUTION_NS
from gpssteer.ensemble.state import Clocks, Floats, Mask
from gpssteer.ensemble.weights import capped_weights, even_votes, median, middle
from gpssteer.steering.settings.ensemble import EnsemblePolicy

_SAMPLES_TO_WITNESS = 3
_WITNESSES_FOR_UPSET = 5
_MAX_UPSET = 10.0


@dataclass(frozen=True, slots=True)
class Vote:
    composite_minus_reference_ns: float
    weights: Floats
    miss_ns: Floats
    stray_sigmas: Floats  # the miss had the model not lately followed the clock, as it would a new rate
    allowed_ns: Floats  # the least miss that is a jump on a quiet epoch; infinite if not yet known
    jumped: Mask
    strayed: Mask  # a run of misses to one side, each too small to be a jump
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
    """The members are the first of `ranks` that has a clock in good order; the last holds every clock.

    Those in `stepped`, which must not be all, are known to have jumped.
    """
    stepped = np.zeros(len(clocks), bool) if stepped is None else stepped
    judged = clocks["samples"] > 0
    variance = clocks["variance_ns2_per_day"] * span_days + RESOLUTION_NS**2
    limit = noise.jump_limit(clocks, policy.clock_jump_sigmas)
    witnesses = (clocks["samples"] >= _SAMPLES_TO_WITNESS) & (clocks["jumps"] == 0) & ~clocks["excluded"]
    wild, upset = _screen(opinion_ns, variance, limit, witnesses & ~stepped, ranks[0])
    wild = (wild & judged) | stepped
    members = next(rank & ~wild for rank in ranks if (rank & ~wild).any())
    if not judged[members].all():
        variance = np.where(members & ~judged, _first_guess(clocks, opinion_ns, members), variance)
    # A variance from a few samples may be small by luck, so it leans on the members' typical one.
    cautious = variance + median(variance[members]) / (1 + clocks["samples"]) ** 2
    trend_limit = limit * noise.trend_sigma(clocks)
    dropped = np.zeros_like(members)
    while True:
        weights = capped_weights(cautious, members, policy.clock_max_weight)
        composite = float(weights @ opinion_ns)
        miss = opinion_ns - composite
        # A member has pulled the composite toward itself, so less of a miss is to be expected of it.
        expected = (1 - 2 * weights) * variance + weights**2 @ variance
        sigma = upset * np.sqrt(np.maximum(expected, 0) + RESOLUTION_NS**2)
        jump = judged * np.abs(miss) / (sigma * limit)
        sigmas = judged * (miss + clocks["rate_moved_ns_per_day"] * days) / sigma
        fault = np.maximum(jump, np.abs(noise.next_trend(clocks, sigmas)) / trend_limit)
        worst = _worst(fault * members, clocks["weight"])
        if fault[worst] <= 1 or not members[worst] or np.count_nonzero(members) == 1:
            break
        members[worst], dropped[worst] = False, True
    jumped = ~members & (wild | (jump > 1))
    strayed = ~members & ~jumped & (dropped | (fault > 1))
    allowed = np.where(judged, limit * sigma / upset, np.inf)
    return Vote(composite, weights, miss, sigmas, allowed, jumped, strayed, int(judged.sum()) <= 2)


def _screen(
    opinion_ns: Floats, variance: Floats, limit: Floats, witnesses: Mask, trusted: Mask
) -> tuple[Mask, float]:
    """Who is far from the median, which jumps cannot drag; and how much rougher than usual this epoch is."""
    count = np.count_nonzero(witnesses)
    if count < 3:
        return np.zeros_like(witnesses), 1.0
    votes = even_votes(1 / variance[witnesses]) * (1 + 1e-3 * trusted[witnesses])  # the trusted win a tie
    centre = np.flatnonzero(witnesses)[middle(opinion_ns[witnesses], votes)]
    sigmas = np.abs(opinion_ns - opinion_ns[centre]) / np.sqrt(variance + variance[centre])
    # When most clocks miss at once, as between two days' solutions, the fault is in the measurement.
    upset = min(max(median(sigmas[witnesses]) / 0.8, 1), _MAX_UPSET) if count >= _WITNESSES_FOR_UPSET else 1.0
    return sigmas > upset * np.maximum(limit, limit[centre]), upset


def _first_guess(clocks: Clocks, opinion_ns: Floats, members: Mask) -> Floats:
    """With no record to go by, a clock is as good as it is near the others."""
    distance_ns: Floats = np.where(clocks["readings"] > 0, opinion_ns - median(opinion_ns[members]), 0)
    return distance_ns**2 + RESOLUTION_NS**2


def _worst(fault: Floats, last_weight: Floats) -> int:
    """Two clocks always disagree equally: then the one that had less weight, or else the later one."""
    tied = np.flatnonzero(fault >= fault.max() * (1 - 1e-6))[::-1]
    return int(tied[last_weight[tied].argmin()])
