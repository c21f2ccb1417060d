"""Compile each statement once. An engine has its own cache, and most tests have their own engine."""

from functools import cache

from sqlalchemy import Engine, event
from sqlalchemy.util import LRUCache


class _Statements(LRUCache):
    """A key begins with its engine's dialect, and those of one kind of database are alike."""

    def get(self, key, default=None):
        return super().get(key[1:], default)

    def __setitem__(self, key, value):
        super().__setitem__(key[1:], value)


@cache
def share_statements():
    statements = {name: _Statements(5000) for name in ("sqlite", "postgresql")}

    @event.listens_for(Engine, "engine_connect")
    def share(connection):
        connection.execution_options(compiled_cache=statements[connection.dialect.name])
