"""Costly replies that many dashboards ask for at once: each is worked out once for each state of the data."""

import threading
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from weakref import WeakKeyDictionary

from pydantic import BaseModel

from gpssteer.service.core import Service, Tx

_MOST_REPLIES = 16
# With nothing written, time alone changes a reply, and only at its very end.
_GOOD_FOR = timedelta(seconds=30)


@dataclass(frozen=True, slots=True)
class _Reply:
    last_write: tuple[int, datetime | None]
    made_at: datetime
    json: bytes


@dataclass(slots=True)
class _Shelf:
    replies: dict[Hashable, _Reply] = field(default_factory=dict)
    # One at a time: the others then find the reply made, and leave the processor to the MCS's requests.
    working: threading.Lock = field(default_factory=threading.Lock)


class Remembered:
    """A reply is reused only once the database has said that nothing was written since."""

    def __init__(self) -> None:
        self._shelves: WeakKeyDictionary[Service, _Shelf] = WeakKeyDictionary()

    def json(self, service: Service, question: Hashable, answer: Callable[[Tx], BaseModel]) -> bytes:
        shelf = self._shelves.setdefault(service, _Shelf())
        with service.reading() as tx:
            if json := _if_current(shelf.replies.get(question), tx):
                return json
        with shelf.working, service.reading() as tx:
            if json := _if_current(shelf.replies.get(question), tx):
                return json
            json = answer(tx).model_dump_json(by_alias=True).encode()
            shelf.replies.pop(question, None)
            shelf.replies[question] = _Reply((tx.state.seq, tx.state.now), tx.now, json)
            if len(shelf.replies) > _MOST_REPLIES:
                del shelf.replies[next(iter(shelf.replies))]
            return json


def _if_current(reply: _Reply | None, tx: Tx) -> bytes | None:
    if reply and reply.last_write == (tx.state.seq, tx.state.now) and abs(tx.now - reply.made_at) < _GOOD_FOR:
        return reply.json
    return None
