import gzip
import io
import json
import math
import resource
import shutil
import signal
import subprocess
from contextlib import contextmanager

import pytest

from gpssteer.service.verification import verify
from gpssteer.store import backup_file, revisions, schema
from gpssteer.store.backup import write_backup
from tests.support import command
from tests.support.api import DAY, START, in_process
from tests.support.databases import kept, rows_of, run_sql, scratch_database
from tests.support.histories import fill_every_table
from tests.support.processes import COMMAND, environment

sqlite_only = pytest.mark.parametrize("database_kind", ["sqlite"])


def succeed(url, *arguments):
    return command.run(*arguments, GPSSTEER_DATABASE_URL=url)


def refusal(url, *arguments):
    return command.refusal(*arguments, GPSSTEER_DATABASE_URL=url)


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    """Yield a SQLite database that has every table filled and is still served, and a backup of it."""
    folder = tmp_path_factory.mktemp("original")
    with in_process(f"sqlite:///{folder}/original.sqlite") as api:
        fill_every_table(api)
        api.url, api.backup = api.service.database_url, folder / "backup"
        succeed(api.url, "backup", api.backup)
        yield api


def rewritten(path, change):
    """Return a backup with other records and a correct checksum."""
    output = io.BytesIO()
    with path.open("rb") as file:
        header, records = backup_file.check(file), list(backup_file.records(file))
    backup_file.write(output, header, change(header, records) or records)
    return output.getvalue()


def test_sqlite_moves_to_postgresql_and_back_with_every_value(original, tmp_path):
    rows = rows_of(original.url)
    assert [name for name in rows if not rows[name]] == [], "add rows in fill_every_table"
    with scratch_database("postgresql") as there, scratch_database("sqlite") as back:
        succeed(there, "restore", original.backup)
        assert kept(there) == kept(original.url)
        succeed(there, "backup", tmp_path / "second")
        succeed(back, "restore", tmp_path / "second")
        assert kept(back) == kept(original.url)


@pytest.mark.slow
def test_a_restored_service_carries_on_with_the_old_tokens(original, database_url):
    succeed(database_url, "restore", original.backup)
    with in_process(database_url) as api:
        api._tokens, api.now = original._tokens, original.now
        api.ok("operator", "POST", "/v1/restore/confirm", {"reason": "Nothing was lost"})
        same = ("now", "offset_ns", "rate_ns_per_day", "sigma_ns", "broadcast", "alarms")
        assert [api.get("/v1/status")[it] for it in same] == [original.get("/v1/status")[it] for it in same]
        api.advance(DAY)
        fill_every_table(api)  # every counter of ids must be past the restored rows
        assert len(api.items("/v1/reports")) == 2 * len(original.items("/v1/reports"))
        assert verify(api.service).differing == []


@pytest.mark.parametrize("database_kind", ["postgresql"])
def test_values_that_the_two_databases_keep_differently(api, database_url, tmp_path):
    values = [-0.0, 5e-324, 0.1 + 0.2, 499_999_999.99999994, 1e8]
    for day, value in enumerate(values):
        api.report(value, epoch=START - day * DAY, source="Zürich")
    api.report(-0.0, -0.0)
    run_sql(database_url, "UPDATE audit SET detail = 'null' WHERE id = 1")
    succeed(database_url, "backup", tmp_path / "backup")
    for kind in ("postgresql", "sqlite"):
        with scratch_database(kind) as url:
            succeed(url, "restore", tmp_path / "backup")
            assert [row["a0_ns"] for row in rows_of(url)["reports"]] == [*values, 0]
            assert run_sql(url, "SELECT CAST(detail AS TEXT) FROM audit WHERE id = 1") == [("null",)]
            if kind == "postgresql":  # SQLite has one zero
                assert math.copysign(1, rows_of(url)["reports"][0]["a0_ns"]) == -1
            with in_process(url) as moved:
                assert moved.report(-0.0, -0.0)["revision"] == 1
                assert moved.current() == api.current() | {
                    "status": "proposed",
                    "held_by": "restore_unconfirmed",
                }
                assert verify(moved.service).differing == []


def test_writes_during_a_backup_go_through_and_are_not_in_it(api, database_url, tmp_path, monkeypatch):
    api.report(100)
    api.ack()
    before, write = kept(database_url), backup_file.write

    def between_tables(records):
        for record in records:
            if isinstance(record, dict):
                api.advance(DAY)
                api.report(100)
            yield record

    monkeypatch.setattr(backup_file, "write", lambda file, top, rest: write(file, top, between_tables(rest)))
    with (tmp_path / "backup").open("wb") as file:
        write_backup(api.service.database, file, START)
    assert len(api.items("/v1/reports")) == 1 + len(before)
    with scratch_database("sqlite") as url:
        succeed(url, "restore", tmp_path / "backup")
        assert kept(url) == before


def test_a_used_database_is_never_overwritten(original, database_url):
    succeed(database_url, "token", "create", "--role", "viewer", "--name", "first")
    before = rows_of(database_url)
    assert "is not empty" in refusal(database_url, "restore", original.backup)
    assert rows_of(database_url) == before


def test_a_database_that_was_only_migrated_is_empty(original, database_url):
    succeed(database_url, "migrate")
    succeed(database_url, "restore", original.backup)
    assert kept(database_url) == kept(original.url)


def test_tables_of_others_are_neither_copied_nor_overwritten(api, original, database_url, tmp_path):
    run_sql(database_url, "CREATE TABLE notes (text TEXT)")
    succeed(database_url, "backup", tmp_path / "backup")
    assert b'"notes"' not in gzip.decompress((tmp_path / "backup").read_bytes())
    with scratch_database("sqlite") as url:
        run_sql(url, "CREATE TABLE notes (text TEXT)")
        assert "another program (notes)" in refusal(url, "restore", original.backup)


@sqlite_only
def test_a_damaged_file_is_refused_before_the_database_is_touched(original, database_url, tmp_path):
    whole = original.backup.read_bytes()
    plain = gzip.decompress(whole)
    lines = plain.splitlines(keepends=True)
    cases = [
        *((whole[:size], "damaged") for size in (5, 200, len(whole) // 2, len(whole) - 1)),
        *((whole[:at] + bytes([whole[at] ^ 4]) + whole[at + 1 :], "damaged") for at in (len(whole) // 2, -6)),
        (b"".join(lines[:-1]), "cut off"),
        (b"".join(lines[:5] + lines[6:]), "checksum"),
        (plain.replace(b"100.1", b"100.2"), "checksum"),
        (whole + whole, "checksum"),
        (b"", "not a gpssteer backup"),
        (b"mjd,a0_ns\n58849,1\n", "not a gpssteer backup"),
        (original.service.database.file.read_bytes(), "is a SQLite database"),
        (rewritten(original.backup, lambda header, _: header.update(revision="9999")), "upgrade gpssteer"),
        (rewritten(original.backup, lambda header, _: header.update(gpssteer_backup=2)), "upgrade gpssteer"),
    ]
    for data, words in cases:
        (tmp_path / "damaged").write_bytes(data)
        assert words in refusal(database_url, "restore", tmp_path / "damaged")
    assert "No such file" in refusal(database_url, "restore", tmp_path / "absent")
    assert run_sql(database_url, "SELECT name FROM sqlite_master") == []


@pytest.mark.parametrize("last", ["twice", "short"])
def test_a_restore_that_fails_at_its_last_row_leaves_nothing(original, database_url, tmp_path, last):
    def spoil(_, records):
        return [*records, records[-1] if last == "twice" else [1]]

    (tmp_path / "spoilt").write_bytes(rewritten(original.backup, spoil))
    words = "cannot hold a row" if last == "twice" else "do not fit"
    assert words in refusal(database_url, "restore", tmp_path / "spoilt")
    succeed(database_url, "restore", original.backup)


@sqlite_only
def test_an_unpacked_copy_saved_on_windows_restores(original, database_url, tmp_path):
    plain = gzip.decompress(original.backup.read_bytes())
    (tmp_path / "copy").write_bytes(b"\xef\xbb\xbf" + plain.replace(b"\n", b"\r\n"))
    succeed(database_url, "restore", tmp_path / "copy")
    assert kept(database_url) == kept(original.url)


@contextmanager
def later_release(folder, monkeypatch):
    shutil.copytree(revisions.migrations_folder(), folder)
    (folder / "versions/9000_later.py").write_text(
        f"from alembic import op\nrevision, down_revision = '9000', {revisions.known_revisions()[0]!r}\n"
        "def upgrade():\n    op.execute('ALTER TABLE reports RENAME COLUMN a0_ns TO offset_ns')\n"
    )
    with monkeypatch.context() as patch:
        for module in (revisions, schema):
            patch.setattr(module, "migrations_folder", lambda: folder)
        revisions.known_revisions.cache_clear()
        try:
            yield
        finally:
            revisions.known_revisions.cache_clear()


def test_a_later_release_backs_up_without_migrating_and_restores(
    original, database_url, tmp_path, monkeypatch
):
    rows = rows_of(original.url)
    with later_release(tmp_path / "migrations", monkeypatch):
        succeed(original.url, "backup", tmp_path / "backup")
        succeed(database_url, "restore", tmp_path / "backup")
    assert rows_of(original.url) == rows
    offsets = run_sql(database_url, "SELECT offset_ns FROM reports ORDER BY id")
    assert offsets == [(row["a0_ns"],) for row in rows["reports"]]


def test_the_file_is_private_and_replaces_only_a_backup(original, tmp_path):
    assert original.backup.stat().st_mode & 0o777 == 0o600
    assert original.token("operator").encode() not in gzip.decompress(original.backup.read_bytes())
    assert "add --overwrite" in refusal(original.url, "backup", original.backup)
    assert "not a backup" in refusal(original.url, "backup", original.service.database.file, "--overwrite")
    assert "is not a file" in refusal(original.url, "backup", tmp_path)
    assert "No such file" in refusal(original.url, "backup", tmp_path / "absent/backup")
    assert "nothing to back up" in refusal(f"sqlite:///{tmp_path}/typo.sqlite", "backup", tmp_path / "backup")
    assert list(tmp_path.iterdir()) == []


@sqlite_only
def test_a_row_that_cannot_be_read_is_one_line_and_no_backup(api, database_url, tmp_path):
    run_sql(database_url, "UPDATE policies SET changed_at = 'Tuesday'")
    assert "a row of policies cannot be read" in refusal(database_url, "backup", tmp_path / "backup")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("database_kind", ["postgresql"])
def test_a_full_disk_leaves_the_earlier_backup(original, database_url, tmp_path):
    succeed(database_url, "restore", original.backup)
    shutil.copy(original.backup, tmp_path / "backup")
    done = subprocess.run(
        [*COMMAND, "backup", tmp_path / "backup", "--overwrite"],
        env=environment(GPSSTEER_DATABASE_URL=database_url, PYTHONDONTWRITEBYTECODE="1"),
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000)),
        capture_output=True,
        text=True,
    )
    assert done.stderr == f"gpssteer: cannot write {tmp_path}/backup (File too large); choose another place\n"
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [original.backup.read_bytes()]


@pytest.mark.slow
@sqlite_only
def test_backup_pipes_into_restore(original, database_url):
    def run(url, command, **more):
        env = environment(GPSSTEER_DATABASE_URL=url)
        return subprocess.run(
            [*COMMAND, command, "-"], env=env, capture_output=True, check=True, **more
        ).stdout

    packed = run(original.url, "backup")
    assert json.loads(gzip.decompress(packed).splitlines()[0])["revision"] == revisions.known_revisions()[0]
    assert b"Restored" in run(database_url, "restore", input=packed)
    assert kept(database_url) == kept(original.url)


def test_a_backup_clears_away_the_file_of_a_killed_one_but_not_of_a_running_one(
    original, tmp_path, monkeypatch
):
    url, killed, other = (
        original.url,
        tmp_path / ".gpssteer-killed.part",
        tmp_path / "download.part",
    )
    killed.write_bytes(b"half a backup")
    other.touch()

    def with_another_meanwhile(*arguments):
        monkeypatch.undo()
        succeed(url, "backup", tmp_path / "second.gz")
        return write_backup(*arguments)

    monkeypatch.setattr("gpssteer.store.backup.write_backup", with_another_meanwhile)
    succeed(url, "backup", tmp_path / "first.gz")
    assert {path.name for path in tmp_path.iterdir()} == {"first.gz", "second.gz", "download.part"}


def test_a_backup_that_is_terminated_leaves_no_file(original, tmp_path, monkeypatch):
    monkeypatch.setattr("gpssteer.store.backup.write_backup", lambda *_: signal.raise_signal(signal.SIGTERM))
    command.run("backup", tmp_path / "a.gz", exit_code=130, GPSSTEER_DATABASE_URL=original.url)
    assert list(tmp_path.iterdir()) == []
