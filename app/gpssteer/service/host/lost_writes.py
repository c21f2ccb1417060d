"""Notice that the database has lost writes, as after a failover to a standby that lacked them."""

from datetime import datetime
from typing import NamedTuple

from gpssteer.service.transaction import Tx
from gpssteer.store import audit


class _Write(NamedTuple):
    id_floor: int  # each restore raises it
    seq: int
    now: datetime | None
    time_confirmed_at: datetime | None
    audited: tuple[int, datetime] | None  # the number and time of the last write in the audit trail


class Witness:
    """The newest committed write that a process has seen. Every later transaction must include it."""

    def __init__(self) -> None:
        self.newest = _Write(0, 0, None, None, None)

    def lost_after(self, tx: Tx, seen: _Write) -> datetime | None:
        """Return the time after which writes are lost, if any are. Take `seen` before `tx` begins."""
        state = tx.state
        if (state.id_floor, state.seq, state.now) == (seen.id_floor, seen.seq, seen.now):
            return None
        # Another replica may have used the lost numbers again, so the audit trail is checked too. A higher
        # floor shows that the restore is already on record.
        fell = (state.id_floor, state.seq) < (seen.id_floor, seen.seq)
        on_record = state.id_floor > seen.id_floor
        if seen.audited and not on_record and (fell or not audit.has_write(tx.db, *seen.audited)):
            return audit.last_time_until(tx.db, seen.audited[1]) or tx.now
        self._note(tx, audit.last_write(tx.db))
        return None

    def committed(self, tx: Tx) -> None:
        self._note(tx, tx.audited or self.newest.audited)

    def _note(self, tx: Tx, audited: tuple[int, datetime] | None) -> None:
        id_floor, seq = tx.state_now("id_floor"), tx.state_now("seq")
        if (id_floor, seq) >= (self.newest.id_floor, self.newest.seq):
            now, confirmed_at = tx.state_now("now"), tx.state_now("time_confirmed_at")
            self.newest = _Write(id_floor, seq, now, confirmed_at, audited)
