"""The integrity bound: how wrong the prediction can be if any one input is wrong, in any way."""

from dataclasses import dataclass
from datetime import datetime

from gpssteer.steering import tuning
from gpssteer.steering.estimator.doubt import widened_ns, widened_ns_per_day
from gpssteer.steering.estimator.estimate import Estimate
from gpssteer.steering.situation import Situation


@dataclass(frozen=True, slots=True)
class Uncertainty:
    sigma_ns: float
    sigma_ns_per_day: float
    bound_ns: float


def uncertainty(situation: Situation, free: Estimate, at: datetime) -> Uncertainty:
    """Return the σs and the bound of the free-running estimate at this time. Any doubts make them larger."""
    own, doubts, found, ledger = free.predict(at), situation.doubts, situation.findings, situation.ledger
    # One of these solutions is free of the fault, so it is within a few of its own σ of the truth.
    bounds_ns = [
        found.tail_sigmas * own.sigma_ns,
        *(doubt.ns_at(at) + tuning.SEPARATED_SIGMAS * own.sigma_ns for doubt in doubts),
        *(it.bound_ns(ledger, at, ledger_suspect=found.ledger_suspect) for it in found.separations),
    ]
    # If the reports are reversed, the truth is as far on the other side of zero.
    mirror_ns = 2 * abs(own.offset_ns + ledger.added(at)[0]) if found.may_be_reversed else 0.0
    sigmas = widened_ns(own.sigma_ns, doubts, at), widened_ns_per_day(own.sigma_ns_per_day, doubts, at)
    return Uncertainty(*sigmas, max(bounds_ns) + mirror_ns)


def what_the_bound_covers(situation: Situation) -> str:
    """Return, in whole sentences, which wrong inputs the bound allows for now, and which it does not."""
    found = situation.findings
    has_backup = len(found.solved_sources) > 1
    inputs = [f"the offsets from {name}" for name in found.solved_sources if has_backup]
    inputs += ["the sign of the reports"] * found.may_be_reversed
    inputs += ["a1"] * (found.has_a1 and bool(found.separations))
    inputs += ["an announced step"] * any(doubt.cause == "known step" for doubt in situation.doubts)
    inputs += ["the record of steering"] * any(it.steered for it in found.separations)
    if not inputs:
        return "The bound assumes that every input is right: there are too few reports to check any."
    listed = " or ".join(filter(None, (", ".join(inputs[:-1]), inputs[-1])))
    lone = "" if has_backup else " It does not cover wrong offsets: no second source checks the reports."
    return f"The bound allows for one fault, in {listed}.{lone}"
