"""Conditions of the alarms about the UTC parameters that were issued."""

from collections.abc import Iterator

from gpssteer.alarms.catalogue import broadcast as kinds
from gpssteer.navmsg.release import ReleaseRefused
from gpssteer.navmsg.utc import TARGET_NS, UtcParameters
from gpssteer.service.alarms.conditions import wording
from gpssteer.service.broadcast import scores
from gpssteer.service.broadcast.issued import cnav_fields, is_gps
from gpssteer.service.broadcast.parameters import why_not_released
from gpssteer.service.estimation import present
from gpssteer.service.transaction import Tx
from gpssteer.store import broadcast as stored
from gpssteer.wire.alarms import Alarm


def raised(tx: Tx) -> list[Alarm]:
    return [*_of_the_parameters(tx), *_of_the_scores(tx)] if is_gps(tx) else []


def _of_the_parameters(tx: Tx) -> Iterator[Alarm]:
    row = tx.read(stored.newest_upload)
    if fault := why_not_released(tx, row):
        yield kinds.BROADCAST_REFUSED.alarm(wording.broadcast_refused(fault))
    if fault or row is None:
        return
    if not row.parameters["meets_100_ns"]:
        doubts = present.findings(tx).doubts
        of_a_step = any(doubt.cause == "known step" and not doubt.bound_only for doubt in doubts)
        yield kinds.BROADCAST_UNCERTAIN.alarm(
            wording.broadcast_uncertain(UtcParameters(**row.parameters)),
            case=kinds.OF_A_STEP if of_a_step else None,
        )
    try:
        cnav_fields(row, tx.leaps)
    except ReleaseRefused as refusal:
        yield kinds.CNAV_UNAVAILABLE.alarm(f"There is no CNAV message: {refusal}.")


def _of_the_scores(tx: Tx) -> Iterator[Alarm]:
    if (last := scores.last_score(tx)) and abs(last.error_ns) > TARGET_NS:
        yield kinds.BROADCAST_MISSED.alarm(
            f"The UTC parameters in force on {last.epoch:%Y-%m-%d} were {last.error_ns:+.0f} ns "
            f"from report {last.report_id}, past the target of 100 ns.",
            covers=[f"report {last.report_id}"],
        )
