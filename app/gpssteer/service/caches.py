"""A cache that outlives a transaction, for results that stay valid until the database's next write."""

import threading
from collections.abc import Callable, Hashable
from datetime import datetime, timedelta
from typing import Generic, NamedTuple, TypeVar
from weakref import WeakKeyDictionary

from gpssteer.service.transaction import Tx
from gpssteer.store import AnyRow

_Answer = TypeVar("_Answer")
# Without a write only ages and predictions change, and in this time the change does not matter.
_MAX_AGE = timedelta(seconds=30)


class _Entry(NamedTuple, Generic[_Answer]):
    last_write: tuple[int, datetime | None]  # its number and time; a restore can repeat the number, not both
    made_at: datetime
    answer: _Answer


class UntilNextWrite(Generic[_Answer]):
    """A cache of the last `size` results for each owner. An owner is an object that identifies a database."""

    def __init__(self, size: int = 1) -> None:
        self._size, self._lock = size, threading.Lock()
        self._by_owner: WeakKeyDictionary[object, dict[Hashable, _Entry[_Answer]]] = WeakKeyDictionary()

    def of(self, tx: Tx, work: Callable[[Tx], _Answer]) -> _Answer:
        """Return the result of `work`, from the cache if that is recent and nothing was written since."""
        if tx.state_changes:  # this transaction's changes may still be rolled back
            return work(tx)
        answer = self.get(tx.db.engine, tx.state, tx.now)
        return self.put(tx.db.engine, tx, work(tx)) if answer is None else answer

    def since(self, tx: Tx, seq: int, work: Callable[[Tx], _Answer]) -> _Answer:
        """Return a result that does not depend on the time, and that write number `seq` last changed."""
        if seq >= tx.seq:  # that write is this transaction, which may still be rolled back
            return work(tx)
        # A restore uses a write's number again, and a confirmation changes what it wrote.
        key = seq, tx.state.id_floor, tx.state_now("time_confirmed_at")
        entry = self._by_owner.get(tx.db.engine, {}).get(key)
        return entry.answer if entry else self.put(tx.db.engine, tx, work(tx), key)

    def get(self, owner: object, state: AnyRow, now: datetime, key: Hashable = None) -> _Answer | None:
        entry = self._by_owner.get(owner, {}).get(key)
        if entry and entry.last_write == (state.seq, state.now) and abs(now - entry.made_at) < _MAX_AGE:
            return entry.answer
        return None

    def put(self, owner: object, tx: Tx, answer: _Answer, key: Hashable = None) -> _Answer:
        with self._lock:
            entries = self._by_owner.setdefault(owner, {})
            entries.pop(key, None)
            entries[key] = _Entry((tx.state.seq, tx.state.now), tx.now, answer)
            if len(entries) > self._size:
                del entries[next(iter(entries))]
        return answer
