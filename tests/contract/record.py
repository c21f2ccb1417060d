"""Record what later releases must keep. `scripts/record` takes `api`, `schema`, `names` or `reference`."""

import json
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

from fastapi import FastAPI

from gpssteer.api.description import describe
from gpssteer.api.routes import all_routes
from gpssteer.store import outbox
from gpssteer.store.database import Database
from gpssteer.store.revisions import known_revisions
from tests.contract.compatibility import breaks
from tests.contract.surface import record_names
from tests.docs.reference import record_reference
from tests.support.api import in_process
from tests.support.command import run
from tests.support.databases import postgresql_url, run_sql, scratch_database
from tests.support.histories import fill_every_table
from tests.support.views import rows_of_views

SNAPSHOT = Path(__file__).with_name("openapi.json")
RELEASES = Path(__file__).with_name("releases")
# What a release answered from its database, and every later one must too.
LISTINGS = [
    "/v1/reports",
    "/v1/directives",
    "/v1/ledger",
    "/v1/audit",
    "/v1/policy/versions",
    "/v1/nav/uploads",
    "/v1/timescale",
    "/v1/clock-events",
    "/v1/steps",
    "/v1/nav/observations",
    "/v1/alarms",
]


def present_api():
    return json.loads(json.dumps(describe(FastAPI(routes=all_routes()))))


def record_api():
    document = present_api()
    if SNAPSHOT.exists() and (found := breaks(json.loads(SNAPSHOT.read_text()), document)):
        sys.exit("\n".join(["These would break clients:", *found]))
    SNAPSHOT.write_text(json.dumps(document, indent=1, ensure_ascii=False) + "\n", encoding="utf-8")


def record_schema():
    """A dump of each kind, a backup, and the replies and the views' rows that all three must give."""
    folder = RELEASES / known_revisions()[0]
    if folder.exists():
        sys.exit(f"{folder} is recorded already, and what has been released never changes.")
    with scratch_database("sqlite") as url, in_process(url) as api:
        fill_every_table(api)
        replies = {path: api.items(path) for path in LISTINGS}
        folder.mkdir(parents=True)
        (folder / "replies.json").write_text(json.dumps(replies, indent=1) + "\n")
        (folder / "views.json").write_text(json.dumps(rows_of_views(url), indent=1) + "\n")
        run("backup", folder / "backup.gz", GPSSTEER_DATABASE_URL=url)
        with closing(sqlite3.connect(api.service.database.file)) as connection:
            (folder / "sqlite.sql").write_text("\n".join(connection.iterdump()) + "\n", encoding="utf-8")
    with scratch_database("postgresql") as url:
        run("restore", folder / "backup.gz", GPSSTEER_DATABASE_URL=url)
        # The dump stands for a database that has always been on PostgreSQL.
        run_sql(url, "UPDATE service_state SET restored_as_of = NULL")
        with closing(Database(url)) as database, database.transaction() as db:
            outbox.add_address(db, "the digest of an address")
        (folder / "postgresql.sql").write_text(_pg_dump(url), encoding="utf-8")


def _pg_dump(url):
    """Plain SQL that loads into any schema: no session settings, no psql commands, no schema's name."""
    ((name,),) = run_sql(url, "SELECT current_schema()")
    options = ["--schema", name, "--inserts", "--no-owner", "--no-privileges"]
    dump = subprocess.check_output(["pg_dump", *options, postgresql_url()], encoding="utf-8")
    left_out = ("--", "\\restrict", "\\unrestrict", "SET ", "SELECT pg_catalog.set_config", "CREATE SCHEMA")
    lines = [line for line in dump.splitlines() if line and not line.startswith(left_out)]
    return "\n".join(lines).replace(f"{name}.", "") + "\n"


if __name__ == "__main__":
    jobs = {"api": record_api, "schema": record_schema, "names": record_names, "reference": record_reference}
    jobs.get(" ".join(sys.argv[1:]), lambda: sys.exit(__doc__))()
