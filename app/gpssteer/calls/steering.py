"""The client's methods for directives and the ledger."""

import time
from collections.abc import Iterator
from datetime import datetime
from typing import Any

from gpssteer.calls.connection import Connection, ProblemError, checked_body
from gpssteer.wire import ledger as wire
from gpssteer.wire.directives import AckIn, DirectiveOut, ExplanationOut, LedgerEntryOut, ManualIn, Slip
from gpssteer.wire.status import LogItem


def _entered(applied_at: datetime | str | None, step: float | None, drift: float | None) -> dict[str, Any]:
    return {"applied_at": applied_at, "frequency_step_ns_per_day": step, "drift_ns_per_day2": drift}


class SteeringCalls(Connection):
    def current_directive(self, *, wait_s: float = 0) -> DirectiveOut | None:
        """Return the newest directive, or None before the first. Enter it only while `issued` and `due`.

        With `wait_s` (at most 60), wait up to that long for it to differ from what this method last returned.
        """
        try:
            return self._poll(DirectiveOut, "/v1/directives/current", wait_s)
        except ProblemError as error:
            if error.status == 404 and error.field == "directive":
                time.sleep(min(wait_s, 1))  # there is no ETag to wait on, and a caller's loop must not spin
                return None
            raise

    def directive(self, directive_id: int) -> DirectiveOut:
        return self.call(DirectiveOut, "GET", f"/v1/directives/{directive_id}")

    def explanation(self, directive_id: int) -> ExplanationOut:
        """Return the working of a directive, line by line."""
        return self.call(ExplanationOut, "GET", f"/v1/directives/{directive_id}/explanation")

    def directives(self, **query: Any) -> Iterator[DirectiveOut]:
        """Yield the directives. The filters are `start`, `end` and `status`."""
        return self.items(DirectiveOut, "/v1/directives", **query)

    def acknowledge(
        self,
        directive_id: int,
        *,
        applied_at: datetime | str | None = None,
        frequency_step_ns_per_day: float | None = None,
        drift_ns_per_day2: float | None = None,
    ) -> DirectiveOut:
        """Record what was entered. The time defaults to now, and the values to those advised."""
        values = _entered(applied_at, frequency_step_ns_per_day, drift_ns_per_day2)
        body = checked_body(AckIn, **values)
        return self._post_repeatable(DirectiveOut, f"/v1/directives/{directive_id}/ack", body)

    def approve(self, directive_id: int, reason: str) -> DirectiveOut:
        path = f"/v1/directives/{directive_id}/approve"
        return self._post_repeatable(DirectiveOut, path, {"reason": reason})

    def reject(self, directive_id: int, reason: str) -> DirectiveOut:
        path = f"/v1/directives/{directive_id}/reject"
        return self._post_repeatable(DirectiveOut, path, {"reason": reason})

    def write_directive(
        self, reason: str, *, frequency_step_ns_per_day: float = 0.0, drift_ns_per_day2: float = 0.0
    ) -> DirectiveOut:
        """Write a manual directive. It is never sent twice, since that would make two directives."""
        step, drift = frequency_step_ns_per_day, drift_ns_per_day2
        body = checked_body(ManualIn, frequency_step_ns_per_day=step, drift_ns_per_day2=drift, reason=reason)
        return self.call(DirectiveOut, "POST", "/v1/directives", json=body)

    def ledger(self, **query: Any) -> Iterator[LedgerEntryOut]:
        """Yield the ledger's entries. The filters are `start`, `end` and `include_void`."""
        return self.items(LedgerEntryOut, "/v1/ledger", **query)

    def entry(self, entry_id: int) -> wire.EntryHistoryOut:
        """Return a ledger entry with all its amendments."""
        return self.call(wire.EntryHistoryOut, "GET", f"/v1/ledger/{entry_id}")

    def slips(
        self,
        directive_id: int | None = None,
        *,
        applied_at: datetime | str | None = None,
        frequency_step_ns_per_day: float | None = None,
        drift_ns_per_day2: float | None = None,
    ) -> list[Slip]:
        """Return the likely mistakes in an entry, without storing it.

        With `directive_id`, check an acknowledgement or an amendment. Without it, check a `record_entry`.
        """
        query = _entered(applied_at, frequency_step_ns_per_day, drift_ns_per_day2)
        query["directive_id"] = directive_id
        return self.call(wire.SlipsOut, "GET", "/v1/ledger/slips", params=query).slips

    def record_entry(
        self,
        applied_at: datetime | str,
        reason: str,
        *,
        frequency_step_ns_per_day: float = 0.0,
        drift_ns_per_day2: float = 0.0,
    ) -> wire.EntryHistoryOut:
        """Record steering that had no directive, at any past time."""
        values = _entered(applied_at, frequency_step_ns_per_day, drift_ns_per_day2)
        body = checked_body(wire.RecordIn, **values, reason=reason)
        return self._post_repeatable(wire.EntryHistoryOut, "/v1/ledger", body)

    def amend_entry(
        self,
        entry_id: int,
        reason: str,
        *,
        applied_at: datetime | str | None = None,
        frequency_step_ns_per_day: float | None = None,
        drift_ns_per_day2: float | None = None,
        void: bool | None = None,
        confirm: bool = False,
    ) -> wire.EntryHistoryOut:
        """Correct an entry. Values that are left out stay as they are.

        `void` says that nothing was entered. `confirm` says that what looks like a mistake really happened.
        """
        values = _entered(applied_at, frequency_step_ns_per_day, drift_ns_per_day2)
        body = checked_body(wire.AmendIn, **values, void=void, confirm=confirm, reason=reason)
        return self._post_repeatable(wire.EntryHistoryOut, f"/v1/ledger/{entry_id}/amend", body)

    def amend_entries(
        self, action: wire.RangeAction, start: datetime | str, end: datetime | str, reason: str
    ) -> wire.RangeAmendOut:
        """Reverse, void or restore every entry applied from `start` to `end`, both included."""
        values = {"from": start, "to": end, "action": action, "reason": reason}
        body = checked_body(wire.RangeAmendIn, **values)
        return self._post_repeatable(wire.RangeAmendOut, "/v1/ledger/amendments", body)

    def amendments(self, **query: Any) -> Iterator[wire.AmendmentOut]:
        """Yield the amendments of the ledger. `start` and `end` filter on when each was made."""
        return self.items(wire.AmendmentOut, "/v1/ledger/amendments", **query)

    def open_ledger(
        self,
        reason: str,
        *,
        bias_ns: float | None = None,
        rate_ns_per_day: float | None = None,
        epoch: datetime | str | None = None,
    ) -> wire.OpeningOut:
        """Set the adopted bias and rate on taking over, now or at `epoch`. One left out is unchanged."""
        values = {"bias_ns": bias_ns, "rate_ns_per_day": rate_ns_per_day, "epoch": epoch, "reason": reason}
        body = checked_body(wire.OpeningIn, **values)
        return self._post_repeatable(wire.OpeningOut, "/v1/ledger/openings", body)

    def openings(self, **query: Any) -> Iterator[wire.OpeningOut]:
        """Yield the opening biases and rates. `start` and `end` filter on when each was given."""
        return self.items(wire.OpeningOut, "/v1/ledger/openings", **query)

    def log(self, **query: Any) -> Iterator[LogItem]:
        """Yield the log of directives, entries, reviews, policy changes and alarms.

        The options are `start`, `end`, `kind` and `newest_first`.
        """
        return self.items(LogItem, "/v1/log", **query)
