"""Notice that the database has lost writes, as after a failover to a standby that lacked them."""

from datetime import datetime
from typing import NamedTuple

from gpssteer.service.transaction import Tx
from gpssteer.store import audit


class _Write(NamedTuple):
    id_floor: int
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
        if (state.id_floor, state.seq, state.now) == seen[:3]:
            return None
        # Another replica may have used the lost numbers again, so the audit trail is checked too. A higher
        # floor shows that the restore is already on record.
        fell, on_record = (state.id_floor, state.seq) < seen[:2], state.id_floor > seen.id_floor
        if seen.audited and not on_record and (fell or not audit.has_write(tx.db, *seen.audited)):
            return audit.last_time_until(tx.db, seen.audited[1]) or tx.now
        self._note(
            _Write(state.id_floor, state.seq, state.now, state.time_confirmed_at, audit.last_write(tx.db))
        )
        return None

    def committed(self, tx: Tx) -> None:
        id_floor, seq, now, confirmed_at = map(tx.state_now, _Write._fields[:4])
        self._note(_Write(id_floor, seq, now, confirmed_at, tx.audited or self.newest.audited))

    def _note(self, write: _Write) -> None:
        if write[:2] >= self.newest[:2]:
            self.newest = write
