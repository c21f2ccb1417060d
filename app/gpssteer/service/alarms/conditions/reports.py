"""Conditions of the alarms about reports that are stale, quarantined, or at odds with the estimate."""

from collections.abc import Iterator, Mapping
from datetime import datetime, timedelta

from gpssteer.alarms.catalogue import reports as kinds
from gpssteer.alarms.catalogue.reports import QUARANTINE_SHOWN, STEP_SHOWN
from gpssteer.service.alarms.conditions import wording
from gpssteer.service.estimation import present
from gpssteer.service.transaction import Tx
from gpssteer.steering.forward_pass.runner import ranked_sources
from gpssteer.steering.ledger import NO_STEER
from gpssteer.steering.policy import Policy
from gpssteer.steering.situation import is_stale
from gpssteer.steering.sources.bias import Bias
from gpssteer.steering.words import minute
from gpssteer.store import AnyRow, directives, estimates, reports
from gpssteer.timekeeping.instants import DAY, stamp
from gpssteer.wire.alarms import Alarm

REVIVAL_SHOWN = timedelta(days=30)
# A step or a doubt is critical above these shares of the tolerance. For GPS they are the broadcast's target
# of 100 ns, and the largest σ that can promise it.
_CRITICAL_STEP_SHARE, _CRITICAL_DOUBT_SHARE = 0.1, 0.05


def raised(tx: Tx) -> Iterator[Alarm]:
    estimate = present.estimate(tx)
    last_epoch = estimate.epoch if estimate else None
    if is_stale(estimate, tx.policy, tx.now):
        newest = tx.read(directives.newest)
        braking = bool(newest and newest.hold and directives.steer_from(newest) != NO_STEER)
        yield wording.of_stale_reports(tx.policy.source, last_epoch, tx.now, braking=braking)
    yield from of_reports(tx, last_epoch)


def of_reports(tx: Tx, last_epoch: datetime | None) -> Iterator[Alarm]:
    """Yield the alarms about what the reports say. `last_epoch` is that of the last accepted report."""
    policy, found = tx.policy, present.findings(tx)
    doubts = [doubt for doubt in found.doubts if doubt.cause == "contrary reports"]
    contrary = max(doubts, key=lambda doubt: doubt.ns_at(tx.now + DAY), default=None)
    critical = contrary and contrary.ns_at(tx.now + DAY) > _CRITICAL_DOUBT_SHARE * policy.tolerance_ns
    # Count back from the last accepted report, so that an outage cannot hide quarantined ones.
    start = (last_epoch or tx.now) - QUARANTINE_SHOWN
    quarantine = list(_of_quarantine(tx, start, contrary.epoch if contrary and critical else None))
    yield from quarantine
    # A wrong sign or unit would explain the contrary reports, and has its own alarm.
    if contrary and critical and not any(alarm.severity == "critical" for alarm in quarantine):
        followed = last_epoch is not None and contrary.epoch <= last_epoch and not found.stand_in
        stepped = any(it.cause == "known step" and it.epoch <= contrary.epoch for it in present.doubts(tx))
        case = kinds.AFTER_A_STEP if stepped else kinds.WHEN_FOLLOWED if followed else None
        message = (
            f"Two reports in a row have missed the estimate, that of {minute(contrary.epoch)} by "
            f"{contrary.offset_ns:+,.0f} ns. Either they are wrong or the estimate is."
        )
        covers = (f"the report of {minute(it.epoch)}" for it in doubts)
        yield kinds.REPORTS_DISAGREE.alarm(message, case=case, names=policy.names, covers=covers)
    for source, bias in found.biases.items():
        if bias.disagrees:
            yield _of_disagreement(source, bias, found.outvoted, policy)
    steps = estimates.unexplained_since(tx.db, last_epoch - STEP_SHOWN) if last_epoch else ()
    # Steering that was not entered as recorded would explain a step, and has its own alarm.
    if steps := [it for it in steps if not (found.unseen and it.epoch > found.unseen.since)]:
        largest = max(steps, key=lambda it: abs(it.unexplained_ns))
        critical_ns = _CRITICAL_STEP_SHARE * policy.tolerance_ns
        alarm = wording.of_step(largest.epoch, largest.unexplained_ns, critical_ns)
        yield alarm.model_copy(update={"covers": [f"the step at {minute(it.epoch)}" for it in steps]})
    undoing = reports.revived_since(tx.db, tx.now - REVIVAL_SHOWN, or_reverted=True)  # one query, for speed
    if revised := [row for row in undoing if row.revived_at]:
        last, more = revised[-1], f"; so do {len(revised) - 1} more" if len(revised) > 1 else ""
        yield kinds.REJECTION_REVISED.alarm(
            f"Report {last.id}, from {last.source} for {minute(last.epoch)}, revises one that an operator "
            f"had rejected, and is {last.status}{more}.",
            covers=(f"report {it.id}" for it in revised),
        )
    if reverted := [row for row in undoing if row.reverted_at]:
        last, more = reverted[-1], f"; so do {len(reverted) - 1:,} more" if len(reverted) > 1 else ""
        yield kinds.REPORT_REVERTED.alarm(
            f"Report {last.id}, from {last.source} for {minute(last.epoch)}, brings back values that had "
            f"been corrected ({last.a0_ns:+,.1f} ns), and may be an old message sent again{more}.",
            covers=(f"report {it.id}" for it in reverted),
            id=last.id,
        )


def _of_quarantine(tx: Tx, start: datetime, contrary_epoch: datetime | None) -> Iterator[Alarm]:
    counted = [reports.quarantined_since(tx.db, source, start) for source in ranked_sources(tx.policy)]
    newest = [row for row, _ in counted if row]
    if not newest:
        return
    latest, count = max(newest, key=lambda row: row.epoch), sum(count for _, count in counted)
    whose = "" if latest.source == tx.policy.source else f", from {latest.source},"
    report = f"Report {latest.id} of {minute(latest.epoch)}{whose}"
    held = [it for row in newest for it in reports.suspicions_since(tx.db, row.source, start)]
    covers = (f"report {its_id}" for its_id, _ in held)
    yield kinds.REPORT_QUARANTINED.alarm(wording.quarantined(report, count, latest.note), covers=covers)
    for suspicion, kind in ("sign", kinds.SIGN_SUSPECT), ("unit", kinds.UNIT_SUSPECT):
        for row in newest:
            first, last = reports.suspects(tx.db, row.source, start, suspicion)
            if first and last:
                yield kind.alarm(
                    _describe_suspects(first, last, suspicion),
                    severity="critical" if last.epoch == contrary_epoch else "warning",
                    names=tx.policy.names,
                    covers=(f"report {its_id}" for its_id, why in held if why == suspicion),
                    time=stamp(first.epoch),
                )
                break


def _describe_suspects(first: AnyRow, last: AnyRow, suspicion: str) -> str:
    several = f"Reports from {first.source}, of {minute(first.epoch)} to {minute(last.epoch)},"
    if suspicion == "unit":
        return f"{several} are set aside. Of the last: {last.note.rpartition('. ')[2]}."
    one = f"The report of {minute(first.epoch)} from {first.source} mirrors the others, and is"
    which = one if first.id == last.id else f"{several} mirror the prediction, and are"
    return f"{which} set aside: the sign may be wrong."


def _of_disagreement(source: str, bias: Bias, outvoted: Mapping[str, str], policy: Policy) -> Alarm:
    since = bias.missing_since or bias.epoch
    if source in outvoted:
        verdict, critical = f"It {outvoted[source]}, so it is set aside until they agree again.", False
    elif policy.source in outvoted:
        verdict, critical = f"But {policy.source} {outvoted[policy.source]}, so {source} stands in.", True
    else:
        verdict = f"Nothing says which is right. {policy.source} still steers, and the bound covers both."
        critical = abs(bias.last_miss_ns) > _CRITICAL_STEP_SHARE * policy.tolerance_ns
    return kinds.SOURCES_DISAGREE.alarm(
        f"Since {minute(since)}, {source} has left its usual bias of "
        f"{bias.backup_minus_source_ns:+,.1f} ns by {bias.last_miss_ns:+,.1f} ns. {verdict}",
        severity="critical" if critical else "warning",
        subject=source,
        time=stamp(since),
    )
