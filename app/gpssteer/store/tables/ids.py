"""Ids that outsiders hold. After a restore they go on from a floor, past any that were given out and lost."""

from typing import Any

from sqlalchemy import Column, ColumnElement
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.sql.visitors import InternalTraversal

from gpssteer.store.tables import Id

NEVER_REUSED: list[str] = []  # the tables' names


class _NextId(ColumnElement[int]):
    _traverse_internals = [("table_name", InternalTraversal.dp_string)]  # noqa: RUF012
    inherit_cache = True

    def __init__(self, table_name: str) -> None:
        self.table_name = table_name


@compiles(_NextId, "sqlite")
def _past_the_floor(element: _NextId, *_: Any, **__: Any) -> str:
    newest = f"SELECT coalesce(max(id), 0) FROM {element.table_name}"
    return f"(SELECT max(id_floor, ({newest}) + 1) FROM service_state)"


@compiles(_NextId)
def _from_a_sequence(*_: Any, **__: Any) -> str:
    return "DEFAULT"  # a restore moves it to the floor


def id_never_reused(table_name: str) -> Column[int]:
    NEVER_REUSED.append(table_name)
    return Column("id", Id, primary_key=True, autoincrement=True, default=_NextId(table_name))
