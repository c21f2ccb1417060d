"""Back up every table to a file, and restore such a file, on SQLite or PostgreSQL alike.

Tables are found by reflection, never from the models, since the schema may be of an earlier release.
"""

from base64 import b64decode, b64encode
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from itertools import groupby, islice
from typing import IO, Any

from sqlalchemy import Connection, cast, create_engine, event, exc, func, inspect, select, update
from sqlalchemy.schema import Column, MetaData, Table
from sqlalchemy.types import JSON, DateTime, LargeBinary, NullType, Text

from gpssteer import __version__
from gpssteer.errors import Conflict, InvalidInput, NotFound
from gpssteer.store import backup_file, control, outbox, schema
from gpssteer.store.database import Database
from gpssteer.store.revisions import known_revisions
from gpssteer.store.tables import NEVER_REUSED, Instant, all_tables
from gpssteer.store.tables.steering import directives
from gpssteer.timekeeping.instants import stamp

_BATCH_ROWS = 2000
# Nobody knows how many ids were given out after the backup, so a restore skips enough for a few large
# imports. It skips one more for each second of the backup's age, so that a second restore passes the first.
_LOST_IDS = 1_000_000


@dataclass(frozen=True, slots=True)
class Contents:
    revision: str
    made_at: str
    rows: dict[str, int]  # the number of rows in each table


def _table_and_view_names(revision: str) -> tuple[list[str], list[str]]:
    """Return gpssteer's own tables and views at this revision. An administrator may have added others."""
    engine = create_engine("sqlite://")
    with engine.begin() as scratch:
        schema.upgrade_within(scratch, revision)
        tables, views = inspect(scratch).get_table_names(), inspect(scratch).get_view_names()
    engine.dispose()
    return [name for name in tables if name != "alembic_version"], views


def _portable_type(_inspector: object, _table: object, column: Any) -> None:
    if isinstance(column["type"], DateTime):
        column["type"] = Instant()
    elif isinstance(column["type"], JSON):
        column["type"] = NullType()  # passed as its text, so that `null` stays apart from NULL


def _tables(db: Connection, revision: str) -> list[Table]:
    """Reflect gpssteer's tables, and return each after the tables that it refers to."""
    metadata, (names, _) = MetaData(), _table_and_view_names(revision)
    if missing := sorted(set(names) - set(inspect(db).get_table_names())):
        raise Conflict(f"the database has lost its table {missing[0]}; restore a backup into a new database")
    event.listen(metadata, "column_reflect", _portable_type)
    metadata.reflect(db, only=names)
    return metadata.sorted_tables


def _encoded(value: Any) -> Any:
    if isinstance(value, datetime):
        return stamp(value)
    return b64encode(value).decode() if isinstance(value, bytes) else value


def _decoder(column: Column[Any]) -> Callable[[str], Any] | None:
    if isinstance(column.type, Instant):
        return datetime.fromisoformat
    return b64decode if isinstance(column.type, LargeBinary) else None


def _records(db: Connection, tables: Sequence[Table], counts: dict[str, int]) -> Iterator[Any]:
    for table in tables:
        yield {"table": table.name, "columns": table.columns.keys()}
        columns = [cast(it, Text) if isinstance(it.type, NullType) else it for it in table.columns]
        query = select(*columns).order_by(*table.primary_key).execution_options(yield_per=_BATCH_ROWS)
        counts[table.name] = 0
        with db.execute(query) as rows:
            for row in rows:
                counts[table.name] += 1
                yield [_encoded(value) for value in row]


def write_backup(database: Database, file: IO[bytes], now: datetime) -> Contents:
    """Write a snapshot of the database, without migrating it and without blocking writers."""
    nothing = NotFound(f"{database.name} holds nothing to back up; check GPSSTEER_DATABASE_URL")
    if database.file and not database.file.exists():
        raise nothing
    with database.snapshot(any_revision=True) as db:
        revision = schema.revision_of(db)
        if revision is None:
            raise nothing
        contents = Contents(revision, stamp(now.replace(microsecond=0)), {})
        header = {"revision": revision, "software_version": __version__, "made_at": contents.made_at}
        try:
            backup_file.write(file, header, _records(db, _tables(db, revision), contents.rows))
        except (TypeError, ValueError):
            raise Conflict(
                f"a row of {[*contents.rows][-1]} cannot be read; mend it, or restore an earlier backup"
            ) from None
    return contents


def _drop_unused_tables(db: Connection, name: str) -> None:
    """Empty a database that was migrated but never written to. Refuse one that has been used."""
    revision = schema.lock_for_migration(db)
    if revision is None:
        return
    if db.exec_driver_sql("SELECT seq FROM service_state").scalar():
        raise Conflict(
            f"{name} is not empty, and is never overwritten; name a new database in GPSSTEER_DATABASE_URL"
        )
    for view in _table_and_view_names(revision)[1]:
        db.exec_driver_sql(f"DROP VIEW IF EXISTS {view}")
    for table in reversed(_tables(db, revision)):
        table.drop(db)
    db.exec_driver_sql("DROP TABLE alembic_version")


def _decoded(row: Sequence[Any], decoders: dict[str, Callable[[str], Any] | None]) -> dict[str, Any]:
    cells = zip(decoders.items(), row, strict=True)
    return {key: decode(it) if decode and it is not None else it for (key, decode), it in cells}


def _load(db: Connection, records: Iterator[Any], ordered: Sequence[Table]) -> dict[str, int]:
    tables, counts = {table.name: table for table in ordered}, dict[str, int]()
    for table in reversed(ordered):
        db.execute(table.delete())  # the initial rows that the migrations inserted
    name, decoders = "", {}
    try:
        for are_headings, run in groupby(records, lambda record: isinstance(record, dict)):
            if are_headings:  # several in a row, if tables are empty
                for heading in run:
                    name = heading["table"]
                    decoders = {it: _decoder(tables[name].columns[it]) for it in heading["columns"]}
                    counts.setdefault(name, 0)
            else:
                while batch := [_decoded(row, decoders) for row in islice(run, _BATCH_ROWS)]:
                    db.execute(tables[name].insert(), batch)
                    counts[name] += len(batch)
    except (exc.IntegrityError, exc.DataError) as error:
        cause = str(error.orig).splitlines()[0]
        raise InvalidInput(
            f"this database cannot hold a row of {name} ({cause}); restore into the kind that was backed up"
        ) from None
    except (KeyError, TypeError, ValueError):
        raise backup_file.damaged("its rows do not fit the tables of its revision") from None
    if missing := sorted(tables.keys() - counts.keys()):
        raise backup_file.damaged(f"it has no table {missing[0]}")
    return counts


def reset_sequences(db: Connection, tables: Sequence[Table]) -> None:
    """Move PostgreSQL's id sequences past the restored rows, which came with their own ids."""
    if db.dialect.name == "postgresql":
        for table in tables:
            if (column := table.autoincrement_column) is not None:
                sequence = func.pg_get_serial_sequence(table.name, column.name)
                db.execute(select(func.setval(sequence, func.coalesce(func.max(column), 0) + 1, False)))


def mark_as_restored(
    db: Connection, age: timedelta, as_of: datetime | None = None, floor_seen: int = 0
) -> None:
    """Record that the writes of the last `age` may be missing, and skip the ids that they may have used."""
    state, tables = control.state(db), all_tables().tables
    if state.mode is None:  # it was never served, so nothing can have been steered
        return
    newest = max(db.scalar(select(func.max(tables[name].c.id))) or 0 for name in NEVER_REUSED)
    floor = max(newest, state.id_floor, floor_seen) + _LOST_IDS + round(abs(age).total_seconds())
    as_of = state.restored_as_of or as_of or state.now
    # An operator's override of an earlier hold must not pass this one.
    db.execute(update(directives).where(directives.c.status == "issued").values(held_by=None))
    control.save_state(db, {"id_floor": floor, "restored_as_of": as_of, "restore_held_at": None})
    if db.dialect.name == "postgresql":
        for name in NEVER_REUSED:
            db.execute(select(func.setval(func.pg_get_serial_sequence(name, "id"), floor, False)))
    outbox.forget_addresses(db)


def restore_backup(database: Database, file: IO[bytes], now: datetime | None = None) -> Contents:
    """Create the backup's schema, load its rows and migrate to this release, all in one transaction."""
    header = backup_file.check(file)
    revision = header.get("revision")
    if revision not in known_revisions():
        raise Conflict(
            f"the backup is of gpssteer {header.get('software_version')}, whose schema is newer than "
            f"gpssteer {__version__} knows; upgrade gpssteer"
        )
    with database.transaction(any_revision=True) as db:
        _drop_unused_tables(db, database.name)
        schema.upgrade_within(db, revision)
        tables = _tables(db, revision)
        counts = _load(db, backup_file.records(file), tables)
        reset_sequences(db, tables)
        schema.upgrade_within(db)
        mark_as_restored(db, (now or datetime.now(UTC)) - datetime.fromisoformat(header["made_at"]))
    return Contents(revision, str(header.get("made_at")), counts)
