"""Costly replies that many dashboards ask for at once: each is worked out once for each state of the data."""

import threading
from collections.abc import Callable, Hashable

from pydantic import BaseModel

from gpssteer.service.caches import UntilNextWrite
from gpssteer.service.transaction import Service, Tx


class Remembered:
    def __init__(self) -> None:
        self._replies = UntilNextWrite[bytes](most=16)
        # One at a time: the others then find the reply made, and leave the processor to the MCS's requests.
        self._working = threading.Lock()

    def json(self, service: Service, question: Hashable, answer: Callable[[Tx], BaseModel]) -> bytes:
        with service.reading() as tx:
            if json := self._replies.kept(service, tx.state, tx.now, question):
                return json
        with self._working, service.reading() as tx:
            if json := self._replies.kept(service, tx.state, tx.now, question):
                return json
            json = answer(tx).model_dump_json(by_alias=True).encode()
            return self._replies.keep(service, tx, json, question)
