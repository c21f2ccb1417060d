"""The poll's reply is reused, yet never after a write or an expiry."""

from contextlib import closing

from sqlalchemy import Engine, event

from gpssteer.service import tokens
from gpssteer.service.transaction import COMMAND_LINE
from gpssteer.service.write_path import Service
from tests.support.api import DAY, HOUR, START, in_process


def test_a_reused_reply_ends_with_its_token_or_its_day_or_any_write(database_url, database_kind):
    now, statements = [START], []
    with (
        in_process(database_url, None, lambda: now[0], timer_s=3600) as api,
        closing(Service(database_url, lambda: now[0])) as other,
    ):

        def poll(token):
            return api.send(
                None, "GET", "/v1/directives/current", headers={"Authorization": f"Bearer {token}"}
            )

        def count(connection, cursor, statement, *_):
            statements.append(statement)

        with other.writing(COMMAND_LINE) as tx:
            brief = tokens.create(tx, "mcs", "brief", START + HOUR / 3600)
            revoked, lasting = (tokens.create(tx, "mcs", name) for name in ("revoked", "lasting"))
        api.report(500, 0)
        assert [poll(it).status_code for it in (brief, revoked, lasting, "unknown")] == [200, 200, 200, 401]
        event.listen(Engine, "before_cursor_execute", count)
        try:
            assert poll(brief).json()["status"] == "issued"
        finally:
            event.remove(Engine, "before_cursor_execute", count)
        assert len(statements) == {"sqlite": 0, "postgresql": 1}[database_kind]

        now[0] += HOUR / 3600
        assert poll(brief).status_code == 401
        with other.writing(COMMAND_LINE) as tx:
            tokens.revoke(tx, "revoked")
        assert [poll(it).status_code for it in (lasting, revoked)] == [200, 401]
        now[0] = START + DAY - HOUR / 3600
        assert poll(lasting).json()["status"] == "issued"
        now[0] = START + DAY
        assert poll(lasting).json()["status"] == "expired"
