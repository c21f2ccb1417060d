"""Alarms on what the reports show: of themselves, of each other, and of the steering."""

from collections.abc import Iterator, Mapping
from datetime import datetime, timedelta

from gpssteer.alarms.catalogue import reports as kinds
from gpssteer.alarms.catalogue.reports import QUARANTINE_SHOWN, STEP_SHOWN
from gpssteer.service.alarms import wording
from gpssteer.service.estimation import present
from gpssteer.service.estimation import present as evidence
from gpssteer.service.transaction import Tx
from gpssteer.steering.estimator.doubt import Doubt
from gpssteer.steering.forward_pass.runner import ranked_sources
from gpssteer.steering.ledger import HOLD
from gpssteer.steering.policy import Policy
from gpssteer.steering.situation import is_stale
from gpssteer.steering.sources.bias import Bias
from gpssteer.steering.words import Names, minute
from gpssteer.store import directives, estimates, reports
from gpssteer.store.paging import AnyRow
from gpssteer.timekeeping.instants import DAY, stamp
from gpssteer.wire.alarms import Alarm

REVIVAL_SHOWN = timedelta(days=30)
# Of the tolerance: for GPS, the 100 ns that the broadcast must keep, and the σ that can promise it.
_GRAVE_STEP_SHARE, _GRAVE_DOUBT_SHARE = 0.1, 0.05


def of_reports(tx: Tx, last_epoch: datetime | None) -> Iterator[Alarm]:
    policy, found = tx.policy, present.findings(tx)
    doubts = [doubt for doubt in found.doubts if doubt.cause == "contrary reports"]
    contrary = max(doubts, key=lambda doubt: doubt.ns_at(tx.now + DAY), default=None)
    grave = contrary and contrary.ns_at(tx.now + DAY) > _GRAVE_DOUBT_SHARE * policy.tolerance_ns
    # Counted back from the last good report, so that an outage cannot hide them.
    start = (last_epoch or tx.now) - QUARANTINE_SHOWN
    quarantine = list(_of_quarantine(tx, start, contrary.epoch if contrary and grave else None))
    yield from quarantine
    # A wrong sign explains them, and has its own cure.
    if contrary and grave and not any(alarm.severity == "critical" for alarm in quarantine):
        followed = last_epoch is not None and contrary.epoch <= last_epoch and not found.stand_in
        stepped = any(it.cause == "known step" and it.epoch <= contrary.epoch for it in present.doubts(tx))
        case = kinds.AFTER_A_STEP if stepped else kinds.WHEN_FOLLOWED if followed else None
        yield _of_contrary_reports(contrary, case, policy.names)
    for source, bias in found.biases.items():
        if bias.disagrees:
            yield _of_disagreement(source, bias, found.outvoted, policy)
    steps = estimates.unexplained_since(tx.db, last_epoch - STEP_SHOWN) if last_epoch else ()
    # Steering that was not done explains them, and has its own cure.
    if steps := [it for it in steps if not (found.unseen and it.epoch > found.unseen.since)]:
        largest = max(steps, key=lambda it: abs(it.unexplained_ns))
        yield wording.of_step(largest.epoch, largest.unexplained_ns, _GRAVE_STEP_SHARE * policy.tolerance_ns)
    if revived := reports.revived_since(tx.db, tx.now - REVIVAL_SHOWN):
        yield _of_revival(revived[-1], len(revived))


def _of_contrary_reports(doubt: Doubt, case: str | None, names: Names) -> Alarm:
    return kinds.REPORTS_DISAGREE.alarm(
        f"Two reports in a row have missed the estimate, that of {minute(doubt.epoch)} by "
        f"{doubt.offset_ns:+,.0f} ns. Either they are wrong or the estimate is.",
        case=case,
        names=names,
    )


def _of_quarantine(tx: Tx, start: datetime, contrary_epoch: datetime | None) -> Iterator[Alarm]:
    counted = [reports.quarantined_since(tx.db, source, start) for source in ranked_sources(tx.policy)]
    newest = [row for row, _ in counted if row]
    if not newest:
        return
    latest, count = max(newest, key=lambda row: row.epoch), sum(count for _, count in counted)
    whose = "" if latest.source == tx.policy.source else f", from {latest.source},"
    report = f"Report {latest.id} of {minute(latest.epoch)}{whose}"
    yield kinds.REPORT_QUARANTINED.alarm(wording.quarantined(report, count, latest.note))
    for row in newest:
        first, last = reports.suspects(tx.db, row.source, start, "sign")
        if first and last:
            yield _of_wrong_sign(first, last, tx.policy.names, grave=last.epoch == contrary_epoch)
            break
    for row in newest:
        first, last = reports.suspects(tx.db, row.source, start, "unit")
        if first and last:
            yield kinds.UNIT_SUSPECT.alarm(
                f"Reports from {row.source}, of {minute(first.epoch)} to {minute(last.epoch)}, are set "
                f"aside. Of the last: {last.note.rpartition('. ')[2]}.",
                severity="critical" if last.epoch == contrary_epoch else "warning",
            )
            break


def _of_wrong_sign(first: AnyRow, last: AnyRow, names: Names, *, grave: bool) -> Alarm:
    which = (
        f"The report of {minute(first.epoch)} from {first.source} mirrors the others, and is"
        if first.id == last.id
        else f"Reports from {first.source}, of {minute(first.epoch)} to {minute(last.epoch)}, "
        "mirror the prediction, and are"
    )
    return kinds.SIGN_SUSPECT.alarm(
        f"{which} set aside: the sign may be wrong.",
        severity="critical" if grave else "warning",
        names=names,
        time=stamp(first.epoch),
    )


def _of_disagreement(source: str, bias: Bias, outvoted: Mapping[str, str], policy: Policy) -> Alarm:
    since = bias.missing_since or bias.epoch
    if source in outvoted:
        verdict, grave = f"It {outvoted[source]}, so it is set aside until they agree again.", False
    elif policy.source in outvoted:
        verdict, grave = f"But {policy.source} {outvoted[policy.source]}, so {source} stands in.", True
    else:
        verdict = f"Nothing says which is right. {policy.source} still steers, and the bound covers both."
        grave = abs(bias.last_miss_ns) > _GRAVE_STEP_SHARE * policy.tolerance_ns
    return kinds.SOURCES_DISAGREE.alarm(
        f"Since {minute(since)}, {source} has left its usual bias of "
        f"{bias.backup_minus_source_ns:+,.1f} ns by {bias.last_miss_ns:+,.1f} ns. {verdict}",
        severity="critical" if grave else "warning",
        subject=source,
        time=stamp(since),
    )


def _of_revival(latest: AnyRow, count: int) -> Alarm:
    return kinds.REJECTION_REVISED.alarm(
        f"Report {latest.id}, from {latest.source} for {minute(latest.epoch)}, revises one that an "
        f"operator had rejected, and is {latest.status}"
        + (f"; so do {count - 1} more." if count > 1 else "."),
    )


# JOINED: What the reports show, and their absence.


def raised(tx: Tx) -> Iterator[Alarm]:
    estimate = evidence.estimate(tx)
    last_epoch = estimate.epoch if estimate else None
    if is_stale(estimate, tx.policy, tx.now):
        newest = tx.read(directives.newest)
        braking = bool(newest and newest.hold and directives.steer_from(newest) != HOLD)
        yield wording.of_stale_reports(tx.policy.source, last_epoch, tx.now, braking=braking)
    yield from of_reports(tx, last_epoch)
