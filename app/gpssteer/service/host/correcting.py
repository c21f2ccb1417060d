"""Correct the facts that were written at a false time.

Every confirmation works out each fact's true date afresh, from the date as it was first written. So it undoes
whatever an earlier one got wrong. What happened at a false date is moved to the true one. What was measured
or computed for a false date means nothing at any other, and is withdrawn.
"""

from collections import defaultdict
from collections.abc import Mapping
from datetime import datetime, timedelta
from typing import Any

from gpssteer.service.clocks.rewinding import rewind
from gpssteer.service.estimation.present import announced_steps
from gpssteer.service.host.clock import CLOCK_SLACK
from gpssteer.service.host.timeline import correction_of
from gpssteer.service.ledger.amending import redate
from gpssteer.service.reports import filing, known_steps
from gpssteer.service.transaction import Tx
from gpssteer.store import AnyRow, false_time, steps
from gpssteer.wire.status import CorrectedFacts

# At the usual rates, a date that is out by less than this changes a report or a parameter set by under 1 ns.
_HARMLESS = timedelta(hours=1)
_WHY = "The service's time was corrected"


class Correction:
    """The work of one confirmation, whose change of the time is already stored."""

    def __init__(self, tx: Tx, first_seq: int, reason: str) -> None:
        self._tx, self._first_seq, self._reason = tx, first_seq, f"{_WHY}: {reason}"
        self._changes = [it for it in false_time.changes(tx.db) if it.shifts]
        self._times = false_time.write_times(tx.db, first_seq=first_seq)
        self._done: list[CorrectedFacts] = []

    def run(self) -> list[CorrectedFacts]:
        tx, before = self._tx, self._changes[:-1]
        moves = {at + correction_of(seq, before): at + self._shift(seq) for seq, at in self._times.items()}
        false_time.move_stamps(tx.db, moves, tx.now)
        false_time.supersede_directives(tx.db, self._first_seq, tx.now)
        self._move("directives", "true_issued_at")
        self._move("ledger", "applied_at")
        for kind in ("satellite_uploads", "satellite_retirements", "observations", "measurements"):
            self._move(kind, "at")
        uploads = {id: tx.now if it else None for id, it in self._rejudge("uploads", "issued_at").items()}
        false_time.set_dates(tx.db, "uploads", "withdrawn_at", uploads)
        self._set_reports(self._rejudge("reports", "epoch"))
        self._set_steps(self._rejudge("steps", "epoch"))
        withdrawn, restored = rewind(tx, self._first_seq, self._is_false, lambda seq: not self._shift(seq))
        self._note("clock_readings", "withdrawn", [], withdrawn)
        self._note("clock_readings", "restored", [], restored)
        return self._done

    def _shift(self, seq: int) -> timedelta:
        return correction_of(seq, self._changes)

    def _true_date(self, seq: int, date: datetime) -> datetime:
        """Correct a date if it came from the false time. One from a sender's own true clock stays."""
        age, shift = self._times.get(seq, date) - date, self._shift(seq)
        is_time_of_write = abs(age) <= CLOCK_SLACK
        had_not_come = timedelta() < age < -shift - CLOCK_SLACK  # though it was given as past
        return date + shift if is_time_of_write or had_not_come else date

    def _is_false(self, seq: int, date: datetime) -> bool:
        error = abs(self._true_date(seq, date) - date)
        return error > _HARMLESS or bool(error and date > self._tx.now)

    def _note(self, kind: str, action: str, ids: list[int], count: int = 0) -> None:
        if ids or count:
            self._done.append(CorrectedFacts(kind=kind, action=action, count=count or len(ids), ids=ids))

    def _record(self, kind: str, dates: Mapping[int, tuple[datetime, datetime]], action: str) -> None:
        write = {"seq": self._tx.seq, "kind": kind}
        rows = [write | {"fact_id": id, "written": was, "corrected": now} for id, (was, now) in dates.items()]
        false_time.add_corrections(self._tx.db, rows)
        self._note(kind, action, [id for id, (was, now) in dates.items() if was != now])
        self._note(kind, "restored", [id for id, (was, now) in dates.items() if was == now])

    def _move(self, kind: str, column: str) -> None:
        db, dates = self._tx.db, {}
        earlier = false_time.corrections_of(db, kind)
        for id, seq, date in false_time.dated_facts(db, kind, column, self._first_seq):
            written = earlier[id].written if id in earlier and earlier[id].corrected == date else date
            true = self._true_date(seq, written) if seq >= self._first_seq else date
            if (true := min(true, self._tx.now)) != date:
                dates[id] = written, true
        true_dates = {id: true for id, (_, true) in dates.items()}
        if kind == "ledger":  # an entry is amended, so that its old time stays on record
            redate(self._tx, true_dates, self._reason)
        else:
            false_time.set_dates(db, kind, column, true_dates)
        self._record(kind, dates, "redated")

    def _rejudge(self, kind: str, column: str) -> dict[int, bool]:
        """Record and return the facts to withdraw (true) and to restore (false), by their ids."""
        earlier, dates = false_time.corrections_of(self._tx.db, kind), {}
        for id, seq, date in false_time.dated_facts(self._tx.db, kind, column, self._first_seq):
            is_false = self._is_false(seq, date)
            if is_false != (id in earlier and earlier[id].corrected != date):
                dates[id] = date, self._true_date(seq, date) if is_false else date
        self._record(kind, dates, "withdrawn")
        return {id: written != true for id, (written, true) in dates.items()}

    def _set_reports(self, is_false: dict[int, bool]) -> None:
        db, batches = self._tx.db, defaultdict[tuple[str, Any], list[AnyRow]](list)
        decided = false_time.decisions_of_people(db, is_false, [it.seq for it in self._changes])
        for row in false_time.newest_reports_among(db, is_false):
            batches[row.source, "reject" if is_false[row.id] else decided.get(row.id, "reset")].append(row)
        for (_, decision), rows in batches.items():
            filing.apply_decision(self._tx, rows, decision, self._reason)

    def _set_steps(self, is_false: dict[int, bool]) -> None:
        for step_id, withdraw in is_false.items():
            row = known_steps.get_row(self._tx, step_id)
            step = steps.step_from(row)
            if withdraw:
                known_steps.withdraw(self._tx, step_id, self._reason)
            elif row.withdrawn_because.startswith(_WHY) and step not in announced_steps(self._tx).values():
                known_steps.add(self._tx, step, row.reason, clock=row.clock)  # a withdrawal is final
