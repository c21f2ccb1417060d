"""Forecast the offset from the present state, under other laws or another policy. Nothing is stored."""

from copy import copy
from dataclasses import asdict

from gpssteer import cycle
from gpssteer.errors import InvalidInput, NotFound
from gpssteer.service.estimation.present import situation
from gpssteer.service.transaction import Tx
from gpssteer.simulation import forecast
from gpssteer.simulation.scores import score
from gpssteer.steering.bound import uncertainty
from gpssteer.steering.directives import OPEN
from gpssteer.steering.estimator.estimate import Estimate
from gpssteer.steering.laws import law_names
from gpssteer.steering.ledger import NO_STEER, Steer
from gpssteer.steering.policy import Policy
from gpssteer.store import directives
from gpssteer.timekeeping.instants import DAY
from gpssteer.wire import forecasts as wire


def look_ahead(tx: Tx, asked: wire.ForecastIn) -> wire.ForecastOut:
    policies = _policies(tx.policy, asked)
    present = situation(tx)
    free = present.estimate
    if free is None:
        raise NotFound(
            f"there is nothing to forecast from; post a report of the source {tx.policy.source!r} first"
        )
    newest = directives.newest(tx.db)
    waiting = newest if newest and newest.status in OPEN and tx.now < newest.expires_at else None
    steer = directives.steer_from(waiting) if waiting else None
    return wire.ForecastOut(
        at=tx.now,
        days=asked.days,
        band_ns=asked.band_ns,
        runs=[_run(name, _situation_under(tx, policy), free, asked) for name, policy in policies.items()],
        directive_id=waiting.id if waiting else None,
        with_directive=_predicted_days(present, free, asked.days, steer) if steer else None,
        without_directive=_predicted_days(present, free, asked.days),
    )


def _policies(present: Policy, asked: wire.ForecastIn) -> dict[str, Policy]:
    if asked.policy is None:
        laws = law_names() if asked.laws is None else asked.laws
        return {law: present.model_copy(update={"law": law}) for law in laws}
    proposed = asked.policy.applied_to(present)
    if proposed.source != present.source:
        raise InvalidInput(
            "a forecast starts from the present source's estimate, so cannot show another's; leave `source` "
            "out, and see that source's reports with GET /v1/history?source=NAME",
            field="policy.source",
        )
    return {"present": present, "proposed": proposed}


def _situation_under(tx: Tx, policy: Policy) -> cycle.Situation:
    """Return the situation under another policy. It is read again, in case its averages are longer."""
    supposed = copy(tx)
    supposed.policy_and_version = policy, tx.policy_and_version[1]
    return situation(supposed)


def _run(name: str, present: cycle.Situation, free: Estimate, asked: wire.ForecastIn) -> wire.ForecastRun:
    trace = forecast.under_policy(present, free, asked.days)
    days = zip(trace.offsets_ns, [*trace.steers, NO_STEER], [*trace.limited, False], strict=True)
    path = [
        wire.ForecastDay(at=present.now + day * DAY, offset_ns=offset_ns, **asdict(steer), limited=limited)
        for day, (offset_ns, steer, limited) in enumerate(days)
    ]
    scored = wire.ForecastScore(**asdict(score(trace, 0, asked.band_ns)))
    return wire.ForecastRun(name=name, law=present.policy.law, score=scored, path=path)


def _predicted_days(
    present: cycle.Situation, free: Estimate, days: int, steer: Steer | None = None
) -> list[wire.PredictedDay]:
    return [
        wire.PredictedDay(**asdict(it) | asdict(uncertainty(present, free, it.at)))  # which widens σ
        for it in forecast.left_alone(present, free, days, steer)
    ]
