"""The current estimate, with the known steps, the forward pass's findings and the backup sources."""

from collections.abc import Sequence
from datetime import timedelta
from functools import lru_cache

from gpssteer import cycle
from gpssteer.service.host import timeline
from gpssteer.service.transaction import Tx
from gpssteer.steering.estimator.checkpoints import packed, unpacked
from gpssteer.steering.estimator.doubt import Doubt
from gpssteer.steering.estimator.estimate import Estimate
from gpssteer.steering.forward_pass.findings import Findings, as_if_after_steps, doubts_at, with_steps
from gpssteer.steering.known_steps.announced import Steps
from gpssteer.steering.known_steps.checking import as_found
from gpssteer.steering.ledger import Ledger
from gpssteer.steering.means import mean_window
from gpssteer.store import AnyRow, estimates, false_time, ledger, reports, steps as stored
from gpssteer.store.directives import steer_from
from gpssteer.timekeeping.instants import DAY
from gpssteer.wire.reports import BackupOut


def steps_in_force(tx: Tx) -> Sequence[AnyRow]:
    return tx.steps_read[1]


def announced_steps(tx: Tx) -> Steps:
    return {row.id: stored.step_from(row) for row in steps_in_force(tx)}


def known_steps(tx: Tx) -> Steps:
    """Return the steps in force, corrected where the reports contradict the announced size."""
    return as_found(announced_steps(tx), findings(tx).step_factors)


@lru_cache(maxsize=8)
def _findings_from(json: str | None) -> Findings:
    return unpacked(Findings, json) if json else Findings()


def findings(tx: Tx) -> Findings:
    return _findings_from(tx.state_now("findings"))


def save_findings(tx: Tx, found: Findings) -> None:
    json = None if found == Findings() else packed(found).decode()
    if json != tx.state_now("findings"):
        tx.state_changes["findings"] = json


def estimate(tx: Tx) -> Estimate | None:
    """Return the free-running estimate at the newest accepted report, with known steps up to now."""
    # The caller must add the steering in the ledger.
    newest = tx.read(estimates.newest)
    return newest and with_steps(newest, known_steps(tx), tx.now)


def doubts(tx: Tx) -> tuple[Doubt, ...]:
    return doubts_at(tx.now, findings(tx), known_steps(tx), tx.policy.tolerance_ns)


def situation(tx: Tx) -> cycle.Situation:
    """Read from the database all that one cycle needs to know."""
    policy, policy_version = tx.policy_and_version
    newest, window, ledger_from = estimate(tx), [], tx.now - max(2, policy.steer_every_days) * DAY
    reference, reference_version = tx.read(ledger.reference)
    rows = estimates.accepted_since(tx.db, newest.epoch - timedelta(days=policy.mean_days)) if newest else ()
    as_sent = {report.epoch: report for report in reports.reports_from(rows)}
    if newest:
        steps = known_steps(tx)
        columns = reports.columns_of(rows, "less_ns", "less_ns_per_day", "step")
        read = zip(as_sent.values(), columns, strict=True)
        accepted = ((as_if_after_steps(it, (ns, rate), steps, tx.now), step) for it, (ns, rate, step) in read)
        window = mean_window(accepted, policy.mean_days)
        # Stale reports are not used for steering, so the ledger since then, which may be long, is not read.
        oldest_usable = tx.now - timedelta(policy.stale_after_days + policy.mean_days)
        ledger_from = max(min(ledger_from, window[0].epoch), oldest_usable)
    return cycle.Situation(
        tx.now,
        policy,
        tx.leaps,
        newest,
        window,
        ledger.covering(tx.db, ledger_from),
        ledger.version(tx.db),
        policy_version,
        reference_version,
        findings(tx),
        doubts(tx),
        base_rate_ns_per_day=reference.base_rate_ns_per_day,
        ledger_by_age=_ledger_by_age(tx),
        reports_as_sent=as_sent,
        report_ids=dict(reports.columns_of(rows, "epoch", "id")),
    )


def _ledger_by_age(tx: Tx) -> Ledger | None:
    confirmed_at = tx.state_now("time_confirmed_at")
    is_recent = confirmed_at and tx.now < confirmed_at + timeline.LIMIT_REACH
    if not (is_recent and (confirmation := false_time.last_confirmation(tx.db))):
        return None
    reach = timeline.LIMIT_REACH + timedelta(seconds=max([0, *confirmation.limit_shifts.values()]))
    rows = ledger.covering_rows(tx.db, tx.now - reach)
    entries = ((row.id, row.applied_at, row.recorded_at, steer_from(row)) for row in rows)
    return timeline.ledger_by_age(confirmation, entries)


def source_in_use(tx: Tx) -> str:
    """Return the source that steers now: the steering source, or a backup that replaces it."""
    return findings(tx).stand_in or tx.policy.source


def backups(tx: Tx) -> list[BackupOut]:
    found, listed = findings(tx), []
    for source in tx.policy.backup_sources:
        if (bias := found.biases.get(source)) is None:
            listed.append(BackupOut(source=source, state="no_overlap"))
            continue
        listed.append(
            BackupOut(
                source=source,
                state="in_use" if source == found.stand_in else "disagrees" if bias.disagrees else "ready",
                bias_ns=bias.backup_minus_source_ns,
                bias_sigma_ns=bias.sigma_ns,
                comparisons=bias.comparisons,
                compared_at=bias.epoch,
            )
        )
    return listed
