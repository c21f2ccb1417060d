"""Turn the cycle's results into replies. This module must load no SQL, so that `advise` starts quickly."""

from collections.abc import Mapping
from dataclasses import asdict
from datetime import datetime
from typing import Any

from gpssteer.navmsg.utc import UtcParameters
from gpssteer.steering.advice import stepper
from gpssteer.steering.advice.cadence import due_at, is_time_to_steer
from gpssteer.steering.advice.course import course, outruns_the_limit
from gpssteer.steering.bound import uncertainty, what_the_bound_covers
from gpssteer.steering.directives import Advice, advice_columns
from gpssteer.steering.ledger import NS_PER_DAY_IN_UNIT_RATE
from gpssteer.steering.situation import Situation
from gpssteer.timekeeping.instants import DAY, SECONDS_PER_DAY
from gpssteer.wire.broadcast import UtcValues
from gpssteer.wire.directives import AdviceOut, DirectiveBasis


def directive_fields(columns: Mapping[Any, Any]) -> dict[str, Any]:
    """Return the fields of a directive's reply: its columns, its steer in fractional units, and its basis."""
    drift_per_day = columns["drift_ns_per_day2"] / NS_PER_DAY_IN_UNIT_RATE
    return {
        **columns,
        "frequency_step_fractional": columns["frequency_step_ns_per_day"] / NS_PER_DAY_IN_UNIT_RATE,
        "drift_fractional_per_day": drift_per_day,
        "drift_fractional_per_s": drift_per_day / SECONDS_PER_DAY,
        "estimate": None if columns["offset_ns"] is None else DirectiveBasis(**columns),
    }


def advice_out(advice: Advice, now: datetime) -> AdviceOut:
    return AdviceOut(**directive_fields(advice_columns(advice)), issued_at=now, expires_at=now + DAY)


def utc_values(parameters: UtcParameters) -> UtcValues:
    return UtcValues(**asdict(parameters), raw=parameters.raw)


def situation_fields(situation: Situation) -> dict[str, Any]:
    """Return the offset, its bound, the return to tolerance and the next steer, for status and `advise`."""
    free, present, now = situation.estimate, situation.outlook, situation.now
    unsure = uncertainty(situation, free, now) if free else None
    policy, ahead = situation.policy, course(situation)
    steer_at = due_at(policy, situation.ledger, now)
    days = ahead.returns_in_days if ahead and not outruns_the_limit(situation, ahead) else None
    return {
        "offset_ns": present.offset_ns if present else None,
        "rate_ns_per_day": present.rate_ns_per_day if present else None,
        "sigma_ns": unsure.sigma_ns if unsure else None,
        "sigma_ns_per_day": unsure.sigma_ns_per_day if unsure else None,
        "bound_ns": unsure.bound_ns if unsure else None,
        "bound_covers": what_the_bound_covers(situation) if free else None,
        "days_to_tolerance": days,
        "next_steer_at": steer_at if ahead else None,
        "steer_due": is_time_to_steer(policy, steer_at, now),
        "stepper_total_ns_per_day": stepper.totals(situation)[0],
    }
