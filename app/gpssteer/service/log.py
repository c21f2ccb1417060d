"""Read the audit trail, either as it is stored or as the log: a sentence for each event of the steering."""

import json
from collections.abc import Callable
from datetime import datetime
from functools import partial
from typing import Any

from gpssteer.service.directives import directive_out
from gpssteer.service.ledger.reading import histories
from gpssteer.service.ledger.slips import describe_steer
from gpssteer.service.transaction import Tx
from gpssteer.steering.ledger import Steer
from gpssteer.steering.words import minute
from gpssteer.store import AnyRow, Span, audit, directives, ledger
from gpssteer.wire.status import AuditOut, LogItem, LogKind

_Detail = dict[str, Any]
_PAST_TENSE = {
    "accept": "Accepted",
    "reject": "Rejected",
    "reset": "Took back the review of",
    "reverse": "Reversed",
    "void": "Voided",
    "restore": "Restored",
}


def _time(text: str) -> str:
    return minute(datetime.fromisoformat(text))


def _figures(it: _Detail) -> str:
    return describe_steer(Steer(it["frequency_step_ns_per_day"], it["drift_ns_per_day2"]))


def _entered(it: _Detail) -> str:
    return f"{_figures(it)} at {_time(it['applied_at'])}"


def _amended(it: _Detail) -> str:
    before, after, entry = it["before"], it["after"], f"entry {it['entry_id']}"
    if before == after:
        return f"Confirmed {entry}: {_entered(after)}."
    if before | {"void": after["void"]} == after:
        return f"{'Voided' if after['void'] else 'Took back the void of'} {entry}: {_entered(after)}."
    shown: dict[str, tuple[str, Callable[[Any], str]]] = {
        "frequency_step_ns_per_day": ("step", lambda value: f"{value:+.10g} ns/day"),
        "drift_ns_per_day2": ("drift", lambda value: f"{value:+.10g} ns/day²"),
        "applied_at": ("time", str),
        "void": ("void", json.dumps),
    }
    changes = (
        f"{label} from {in_words(before[name])} to {in_words(after[name])}"
        for name, (label, in_words) in shown.items()
        if before[name] != after[name]
    )
    return f"Amended {entry}: {'; '.join(changes)}."


def _range_amended(it: _Detail) -> str:
    count = len(it["entry_ids"])
    entries = "1 entry" if count == 1 else f"{count:,} entries"
    return f"{_PAST_TENSE[it['correction']]} {entries} from {_time(it['from'])} to {_time(it['to'])}."


def _range_reviewed(it: _Detail) -> str:
    reports = "1 report" if it["reviewed"] == 1 else f"{it['reviewed']:,} reports"
    span = f"from {_time(it['first_epoch'])} to {_time(it['last_epoch'])}"
    return f"{_PAST_TENSE[it['decision']]} {reports} of {it['source']} {span}."


def _opened(it: _Detail) -> str:
    parts = (("bias", it["bias_ns"], "ns"), ("rate", it["rate_ns_per_day"], "ns/day"))
    given = " and ".join(f"{name} {value:+.12g} {unit}" for name, value, unit in parts if value is not None)
    return f"Gave the opening {given} against {it['clock']} at {_time(it['epoch'])}."


def _alarm(it: _Detail) -> str:
    return f"alarm {it['id']}, {it['code']}"


def _policy_changed(it: _Detail) -> str:
    shown = partial(json.dumps, ensure_ascii=False)
    changes = (f"{name} from {shown(by['from'])} to {shown(by['to'])}" for name, by in it["changes"].items())
    return f"Set policy version {it['version']}: {'; '.join(changes)}."


_ACTIONS: dict[str, tuple[LogKind, Callable[[_Detail], str]]] = {
    "directive.issue": ("directive", lambda it: f"Made directive {it['id']}: {_figures(it)}."),
    "directive.write": ("directive", lambda it: f"Wrote directive {it['id']} by hand: {_figures(it)}."),
    "directive.approve": ("directive", lambda it: f"Approved directive {it['id']}."),
    "directive.reject": ("directive", lambda it: f"Rejected directive {it['id']}."),
    "directive.ack": ("entry", lambda it: f"Acknowledged directive {it['id']}: {_entered(it)}."),
    "ledger.record": ("entry", lambda it: f"Recorded steering that had no directive: {_entered(it)}."),
    "ledger.amend": ("entry", _amended),
    "ledger.amend_range": ("entry", _range_amended),
    "ledger.open": ("entry", _opened),
    "report.review": ("review", lambda it: f"{_PAST_TENSE[it['decision']]} report {it['id']}."),
    "report.withdraw": ("review", lambda it: f"Withdrew report {it['id']}, of {_time(it['epoch'])}."),
    "report.review_range": ("review", _range_reviewed),
    "step.announce": ("review", lambda it: f"Announced known step {it['id']}, at {_time(it['epoch'])}."),
    "step.withdraw": ("review", lambda it: f"Withdrew known step {it['id']}."),
    "policy.change": ("policy", _policy_changed),
    "directive.hold": ("directive", lambda it: f"Held directive {it['id']}, because of {it['held_by']}."),
    "directive.ack_again": ("entry", lambda it: f"Acknowledged directive {it['id']} after another token."),
    "alarm.raise": ("alarm", lambda it: f"Raised {_alarm(it)}, {it['severity']}: {it['message']}"),
    "alarm.critical": ("alarm", lambda it: f"Made {_alarm(it)}, critical: {it['message']}"),
    "alarm.extend": ("alarm", lambda it: f"Extended {_alarm(it)}, to {it['extended_to']}: {it['message']}"),
    "alarm.ease": ("alarm", lambda it: f"Made {_alarm(it)}, a warning: {it['message']}"),
    "alarm.ack": ("alarm", lambda it: f"Acknowledged {_alarm(it)}."),
    "alarm.clear": ("alarm", lambda it: f"Cleared {_alarm(it)}."),
    "time.confirm": (
        "alarm",
        lambda it: f"Confirmed the host's clock. The time had been {_time(it['was'])}.",
    ),
    "restore.detect": ("alarm", lambda it: f"Found that writes after {_time(it['as_of'])} were lost."),
    "restore.confirm": ("alarm", lambda it: f"Confirmed the restore of the backup of {_time(it['as_of'])}."),
}


def _directive_id(row: AnyRow, kind: LogKind) -> int:
    """Return the id of the directive that the row concerns, or 0 if it has none or is not of this kind."""
    directive_id: int = row.detail.get("directive_id", row.detail.get("id", 0))
    return directive_id if _ACTIONS[row.action][0] == kind else 0


def listing(tx: Tx, span: Span, kind: LogKind | None, newest_first: bool) -> tuple[list[LogItem], str | None]:
    actions = [action for action, (its_kind, _) in _ACTIONS.items() if kind in (None, its_kind)]
    rows, cursor = audit.page_of_actions(tx.db, span, actions, newest_first=newest_first)
    directive_ids = [_directive_id(row, "directive") for row in rows]
    entered_ids = [_directive_id(row, "entry") for row in rows]
    advised = {it.id: directive_out(tx, it) for it in directives.with_ids(tx.db, set(directive_ids))}
    entries = {it.directive_id: it for it in histories(tx, ledger.of_directives(tx.db, set(entered_ids)))}
    items = []
    for row, directive_id, entered_id in zip(rows, directive_ids, entered_ids, strict=True):
        its_kind, in_words = _ACTIONS[row.action]
        directive = advised.get(directive_id)
        item = LogItem(
            **row._mapping,
            kind=its_kind,
            summary=in_words(row.detail),
            reason=row.detail.get("reason", directive and directive.reason),
            directive=directive,
            entry=entries.get(entered_id),
        )
        items.append(item)
    return items, cursor


def audit_listing(tx: Tx, span: Span, action: str | None) -> tuple[list[AuditOut], str | None]:
    rows, cursor = audit.audit_page(tx.db, span, action)
    return [AuditOut(**row._mapping) for row in rows], cursor
