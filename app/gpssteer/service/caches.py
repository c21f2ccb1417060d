"""Reuse what was worked out from a database, once it has said that nothing was written since."""

import threading
from collections.abc import Callable, Hashable
from datetime import datetime, timedelta
from typing import Generic, NamedTuple, Protocol, TypeVar
from weakref import WeakKeyDictionary

from gpssteer.service.transaction import Tx

_Answer = TypeVar("_Answer")
# With nothing written, only ages and predictions move, and in this time by nothing that matters.
_GOOD_FOR = timedelta(seconds=30)


class LastWrite(Protocol):
    """The service's state. A restored database repeats a `seq`, but not its time."""

    @property
    def seq(self) -> int: ...
    @property
    def now(self) -> datetime | None: ...


class _Kept(NamedTuple, Generic[_Answer]):
    last_write: tuple[int, datetime | None]
    made_at: datetime
    answer: _Answer


class UntilNextWrite(Generic[_Answer]):
    """The answers to the last `most` questions, for each owner: whatever stands for one database."""

    def __init__(self, most: int = 1) -> None:
        self._most, self._lock = most, threading.Lock()
        self._shelves: WeakKeyDictionary[object, dict[Hashable, _Kept[_Answer]]] = WeakKeyDictionary()

    def of(self, tx: Tx, work: Callable[[Tx], _Answer]) -> _Answer:
        if tx.state_changes:  # they may yet be rolled back
            return work(tx)
        answer = self.kept(tx.db.engine, tx.state, tx.now)
        return self.keep(tx.db.engine, tx, work(tx)) if answer is None else answer

    def since(self, tx: Tx, seq: int, work: Callable[[Tx], _Answer]) -> _Answer:
        """For what time does not change, and no write has changed since the one with this `seq`."""
        if seq >= tx.seq:  # this very write, which may yet be rolled back
            return work(tx)
        it = self._shelves.get(tx.db.engine, {}).get(seq)
        return it.answer if it else self.keep(tx.db.engine, tx, work(tx), seq)

    def kept(
        self, owner: object, state: LastWrite, now: datetime, question: Hashable = None
    ) -> _Answer | None:
        it = self._shelves.get(owner, {}).get(question)
        if it and it.last_write == (state.seq, state.now) and abs(now - it.made_at) < _GOOD_FOR:
            return it.answer
        return None

    def keep(self, owner: object, tx: Tx, answer: _Answer, question: Hashable = None) -> _Answer:
        with self._lock:
            shelf = self._shelves.setdefault(owner, {})
            shelf.pop(question, None)
            shelf[question] = _Kept((tx.state.seq, tx.state.now), tx.now, answer)
            if len(shelf) > self._most:
                del shelf[next(iter(shelf))]
        return answer
