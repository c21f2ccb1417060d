"""Tests of the guard against the race between a checkpoint and another connection's commit."""

import os
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest
from sqlalchemy import Connection

from gpssteer.errors import Unavailable
from gpssteer.store.database import Database
from gpssteer.store.sqlite import sole_writer
from tests.support.processes import environment


def write(database):
    with database.transaction(any_revision=True) as db:
        db.exec_driver_sql("CREATE TABLE IF NOT EXISTS marks (mark)")
        db.exec_driver_sql("INSERT INTO marks VALUES (1)")


def test_no_other_write_begins_until_a_commit_and_its_checkpoint_have_returned(tmp_path, monkeypatch):
    monkeypatch.setattr("gpssteer.store.database.WRITE_WAIT_S", 0)
    file, commit, seen = tmp_path / "db.sqlite", Connection.commit, []
    (tmp_path / "link").symlink_to(file)

    def commit_then_look(connection):
        commit(connection)
        with closing(sqlite3.connect(file, timeout=0)) as plain:
            plain.execute("BEGIN IMMEDIATE")  # SQLite's own lock is free by now
        with pytest.raises(Unavailable, match="a long write"):
            write(other)
        with other.snapshot(any_revision=True) as db:
            seen.append(db.exec_driver_sql("SELECT count(*) FROM marks").scalar())

    with (
        closing(Database(f"sqlite:///{file}")) as one,
        closing(Database(f"sqlite:///{tmp_path}/link")) as other,
    ):
        with monkeypatch.context() as patch:
            patch.setattr(Connection, "commit", commit_then_look)
            write(one)
        write(other)
    assert seen == [1]


def test_the_lock_holds_between_processes_and_ends_with_its_holder(tmp_path):
    code = (
        "import pathlib, gpssteer.store.sqlite as it\n"
        "with it.sole_writer(pathlib.Path('db'), 0): print(flush=True); input()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", code], cwd=tmp_path, env=environment(), **pipes) as holder:
        holder.stdout.readline()
        with pytest.raises(Unavailable), sole_writer(tmp_path / "db", 0):
            pass
        holder.kill()
    with sole_writer(tmp_path / "db", 0):
        assert [(file.name, file.stat().st_size) for file in tmp_path.iterdir()] == [("db-lock", 0)]


def test_the_lock_belongs_to_the_databases_owner(tmp_path):
    file = tmp_path / "db"
    file.touch()
    file.chmod(0o660)
    if os.geteuid() == 0:
        os.chown(file, 10001, 10001)
    with sole_writer(file, 0):
        like, lock = file.stat(), (tmp_path / "db-lock").stat()
    assert (lock.st_uid, lock.st_gid, lock.st_mode) == (like.st_uid, like.st_gid, like.st_mode)
