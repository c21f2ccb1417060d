"""The tables of the occurrences of alarms, and of the notifications about them."""

from sqlalchemy import BigInteger, Column, Index, Integer, Table, Text

from gpssteer.store.tables import Id, Instant, id_never_reused, metadata, required

alarms = Table(
    "alarms",
    metadata,
    id_never_reused("alarms"),
    required("code", Text),
    Column("subject", Text),
    # These three hold the occurrence's latest values.
    required("severity", Text),
    required("message", Text),
    required("cure", Text),
    required("raised_at", Instant, index=True),
    Column("critical_at", Instant),
    Column("cleared_at", Instant, index=True),
    Column("acknowledged_at", Instant),
    Column("acknowledged_by", Text),
    Column("note", Text),
)

# Notifications. Writers take turns, so ids are in order of commit, and one id marks an address's progress.
outbox = Table(
    "outbox",
    metadata,
    Column("id", Id, primary_key=True),
    required("spell_id", BigInteger),  # the occurrence's id
    required("code", Text),
    required("subject", Text),  # empty if the alarm has none
    required("state", Text),  # warning, critical or cleared
    required("title", Text),
    required("body", Text),
    required("at", Instant),
    required("host_at", Instant),
    Column("hold_s", Integer, index=True),  # not null while delayed; the row then gets a new id
    Column("only_for", Text),  # set on a copy for an address that was added while the alarm was active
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
