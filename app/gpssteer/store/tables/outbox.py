"""Messages about alarms, and how far each address has been told."""

from sqlalchemy import BigInteger, Column, Index, Integer, Table, Text

from gpssteer.store.tables import Id, Instant, metadata, required

# Writers take turns, so ids are in the order of their commits, and one id says how far an address has got.
outbox = Table(
    "outbox",
    metadata,
    Column("id", Id, primary_key=True),
    required("spell_id", BigInteger),
    required("code", Text),
    required("subject", Text),  # empty if the alarm has none
    required("state", Text),  # warning, critical or cleared
    required("title", Text),
    required("body", Text),
    required("at", Instant),
    required("host_at", Instant),
    Column("hold_s", Integer, index=True),  # not null while it is held back; it is released under a new id
    Column("only_for", Text),  # a copy for one address, which came when the alarm already stood
    Index(None, "code", "subject", "id"),
)

addresses = Table(
    "notify_addresses",
    metadata,
    Column("digest", Text, primary_key=True),  # never the address, which holds secrets
    required("sent_id", BigInteger),
    required("failures", Integer),  # since the last success
    # A sender that sees a new `turn` leaves the address alone for `rest_s`: it is in use, or has just failed.
    required("turn", BigInteger),
    required("rest_s", Integer),
)
