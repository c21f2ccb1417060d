"""Correct the facts that were written at a false time.

Every confirmation works out each fact's true date afresh, from the date as it was first written. So it undoes
whatever an earlier one got wrong. What happened at a false date is moved to the true one. What was measured
or computed for a false date means nothing at any other, and is withdrawn.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping
from datetime import datetime, timedelta
from functools import partial
from typing import Any

from gpssteer.service.clocks.rewinding import rewind
from gpssteer.service.estimation.present import announced_steps
from gpssteer.service.host.clock import CLOCK_SLACK
from gpssteer.service.host.timeline import correction_of
from gpssteer.service.ledger.amending import redate
from gpssteer.service.reports import filing, known_steps
from gpssteer.service.transaction import Tx
from gpssteer.store import false_time, steps
from gpssteer.store.paging import AnyRow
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
        tx = self._tx
        before = self._changes[:-1]
        moves = {at + correction_of(seq, before): at + self._error(seq) for seq, at in self._times.items()}
        false_time.move_stamps(tx.db, moves, tx.now)
        false_time.supersede_directives(tx.db, self._first_seq, tx.now)
        self._move("directives", "true_issued_at")
        self._move("ledger", "applied_at", partial(redate, tx, reason=self._reason))
        for kind in ("satellite_uploads", "satellite_retirements", "observations", "measurements"):
            self._move(kind, "at")
        self._withdraw("uploads", "issued_at", self._set_uploads)
        self._withdraw("reports", "epoch", self._set_reports)
        self._withdraw("steps", "epoch", self._set_steps)
        withdrawn, restored = rewind(tx, self._first_seq, self._is_false, lambda seq: not self._error(seq))
        self._note("clock_readings", "withdrawn", [], withdrawn)
        self._note("clock_readings", "restored", [], restored)
        return self._done

    def _error(self, seq: int) -> timedelta:
        return correction_of(seq, self._changes)

    def _true_date(self, seq: int, date: datetime) -> datetime:
        """Correct a date if it came from the false time. One from a sender's own true clock stays."""
        age, error = self._times.get(seq, date) - date, self._error(seq)
        # Either it is the write's own time, or it is given as past and had not yet come.
        return (
            date + error
            if -CLOCK_SLACK <= age <= CLOCK_SLACK or timedelta() < age < -error - CLOCK_SLACK
            else date
        )

    def _is_false(self, seq: int, date: datetime) -> bool:
        error = abs(self._true_date(seq, date) - date)
        return error > _HARMLESS or bool(error and date > self._tx.now)

    def _note(self, kind: str, action: str, ids: list[int], count: int = 0) -> None:
        if ids or count:
            self._done.append(CorrectedFacts(kind=kind, action=action, count=count or len(ids), ids=ids))

    def _record(self, kind: str, dates: Mapping[int, tuple[datetime, datetime]], action: str) -> None:
        shared = {"seq": self._tx.seq, "kind": kind}
        rows = [
            shared | {"fact_id": id, "written": was, "corrected": now} for id, (was, now) in dates.items()
        ]
        false_time.add_corrections(self._tx.db, rows)
        self._note(kind, action, [id for id, (was, now) in dates.items() if was != now])
        self._note(kind, "restored", [id for id, (was, now) in dates.items() if was == now])

    def _move(
        self, kind: str, column: str, store: Callable[[dict[int, datetime]], None] | None = None
    ) -> None:
        db, dates = self._tx.db, {}
        earlier = false_time.corrections_of(db, kind)
        for id, seq, date in false_time.dated_facts(db, kind, column, self._first_seq):
            written = earlier[id].written if id in earlier and earlier[id].corrected == date else date
            true = self._true_date(seq, written) if seq >= self._first_seq else date
            if (true := min(true, self._tx.now)) != date:
                dates[id] = written, true
        (store or partial(false_time.set_dates, db, kind, column))({id: it for id, (_, it) in dates.items()})
        self._record(kind, dates, "redated")

    def _withdraw(self, kind: str, column: str, store: Callable[[dict[int, bool]], None]) -> None:
        """Call `store` with whether each fact is false, for those of which that has changed."""
        earlier, dates = false_time.corrections_of(self._tx.db, kind), {}
        for id, seq, date in false_time.dated_facts(self._tx.db, kind, column, self._first_seq):
            is_false = self._is_false(seq, date)
            if is_false != (id in earlier and earlier[id].corrected != date):
                dates[id] = date, self._true_date(seq, date) if is_false else date
        store({id: written != true for id, (written, true) in dates.items()})
        self._record(kind, dates, "withdrawn")

    def _set_uploads(self, is_false: dict[int, bool]) -> None:
        times = {id: self._tx.now if it else None for id, it in is_false.items()}
        false_time.set_dates(self._tx.db, "uploads", "withdrawn_at", times)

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
