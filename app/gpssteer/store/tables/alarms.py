"""The tables of the occurrences of alarms, and of the notifications about them."""

from sqlalchemy import JSON, BigInteger, Column, Index, Integer, Table, Text

from gpssteer.store.tables import Id, Instant, fact_table, id_never_reused, metadata, required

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
    # These three hold the latest note, until the alarm becomes more than its writer saw.
    Column("acknowledged_at", Instant),
    Column("acknowledged_by", Text),
    Column("note", Text),
    Column("covers", JSON),  # the names of the reports, entries and the like; null before release 1.3
)

alarm_events = fact_table(
    "alarm_events",
    required("alarm_id", BigInteger, index=True),
    required("at", Instant),
    required("kind", Text),
    Column("severity", Text),
    Column("message", Text),
    Column("extended_to", Text),
    Column("acknowledged_by", Text),
    Column("note", Text),
)

# Notifications. Writers take turns, so ids are in order of commit.
outbox = Table(
    "outbox",
    metadata,
    Column("id", Id, primary_key=True),
    required("spell_id", BigInteger),  # the occurrence's id
    required("code", Text),
    required("subject", Text),  # empty if the alarm has none
    required("state", Text),  # warning, critical, follow-up or cleared
    required("title", Text),
    required("body", Text),
    required("at", Instant),
    required("host_at", Instant),
    Column("hold_s", Integer, index=True),  # not null while delayed; the row then gets a new id
    Column("only_for", Text),  # set on a copy for an address that was added while the alarm was active
    Column("incidents", JSON),  # the keys of the incidents that it opens or closes at a paging service
    Index(None, "code", "subject", "id"),
)

addresses = Table(
    "notify_addresses",
    metadata,
    Column("digest", Text, primary_key=True),  # never the address, which holds secrets
    required("sent_id", BigInteger),  # each notification up to this one is sent, or is in `unsent`
    required("failures", Integer),  # since the last success
    # A sender that sees a new `turn` leaves the address alone for `rest_s`: another is sending to it.
    required("turn", BigInteger),
    required("rest_s", Integer),
    Column("unsent", JSON),
    Column("name", Text),
    Column("fault", Text),  # why it raises `notification_failing`
)
