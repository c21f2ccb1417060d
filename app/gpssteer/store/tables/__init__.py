"""The tables, with one module for each subject. A change here needs a new migration.

Every write transaction has a number, `seq`. The facts that it adds carry that number, so the state behind
any directive can be rebuilt from the facts with a number no greater than the directive's.
"""

from collections.abc import Callable
from datetime import UTC, datetime
from importlib import import_module
from pkgutil import iter_modules
from typing import Any

from sqlalchemy import BigInteger, ColumnClause, DateTime, Dialect, Integer, TypeDecorator
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.schema import Column, MetaData, SchemaItem, Table

metadata = MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
        "ix": "ix_%(table_name)s_%(column_0_N_name)s",
        "uq": "uq_%(table_name)s_%(column_0_N_name)s",
    }
)
NEVER_REUSED: list[str] = []  # the names of the tables that use `id_never_reused`

# SQLite numbers rows by itself only in a column of exactly the type INTEGER, which has 64 bits there.
Id = BigInteger().with_variant(Integer(), "sqlite")


class Instant(TypeDecorator[datetime]):
    """A UTC datetime that keeps its zone on SQLite too."""

    impl = DateTime(timezone=True)
    cache_ok = True

    # On SQLite this is SQLAlchemy's own text format, converted in one step to speed up imports and histories.
    def bind_processor(self, dialect: Dialect) -> Callable[[datetime | None], Any]:
        if dialect.name == "sqlite":
            return lambda value: value and _in_utc(value).isoformat(" ", "microseconds")[:-6]
        return lambda value: value and _in_utc(value)

    def result_processor(self, dialect: Dialect, coltype: object) -> Callable[[Any], datetime | None]:
        if dialect.name == "sqlite":
            return lambda text: text and datetime.fromisoformat(f"{text}Z")
        return lambda value: value and value.astimezone(UTC)


def _in_utc(moment: datetime) -> datetime:
    if moment.tzinfo is None:
        raise ValueError("a time with no zone cannot be stored")
    return moment if moment.tzinfo is UTC else moment.astimezone(UTC)


def required(name: str, *arguments: Any, **options: Any) -> Column[Any]:
    """Return a column that cannot be NULL."""
    return Column(name, *arguments, nullable=False, **options)


def all_tables() -> MetaData:
    for module in iter_modules(__path__):
        import_module(f"{__name__}.{module.name}")
    return metadata


class _NextId(ColumnClause[int]):
    """The next id of the table that has this name."""

    inherit_cache = True


@compiles(_NextId, "sqlite")
def _at_least_id_floor(element: _NextId, *_: Any, **__: Any) -> str:
    newest = f"SELECT coalesce(max(id), 0) FROM {element.name}"
    return f"(SELECT max(id_floor, ({newest}) + 1) FROM service_state)"


@compiles(_NextId)
def _from_a_sequence(*_: Any, **__: Any) -> str:
    return "DEFAULT"  # a restore moves the sequence to `id_floor`


def id_never_reused(table_name: str) -> Column[int]:
    """Return an id column for ids that clients keep. A restore skips past any that were issued and lost."""
    NEVER_REUSED.append(table_name)
    return Column("id", Id, primary_key=True, autoincrement=True, default=_NextId(table_name))


def fact_table(name: str, *items: SchemaItem, ids_never_reused: bool = False) -> Table:
    """Return a table whose first two columns are `id` and `seq`, the number of the write that added a row."""
    row_id = id_never_reused(name) if ids_never_reused else Column("id", Id, primary_key=True)
    return Table(name, metadata, row_id, required("seq", BigInteger), *items)
