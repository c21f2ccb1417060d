"""The tables of the service's state, its tokens, its audit trail and its policies."""

from sqlalchemy import JSON, BigInteger, Boolean, Column, Index, Integer, Table, Text

from gpssteer.store.tables import Id, Instant, fact_table, id_never_reused, metadata, required

# One row. Every writer locks it first, which puts all writes of all replicas in one order.
service_state = Table(
    "service_state",
    metadata,
    Column("id", Integer, primary_key=True, autoincrement=False),
    Column("mode", Text),  # live or exercise; null until the first `serve`
    Column("now", Instant),  # the exercise's time; when live, that of the last write or heartbeat
    required("seq", BigInteger),
    required("estimator_version", Integer),  # of the estimates and checkpoints
    Column("findings", Text),  # JSON: what the estimator found besides the estimate
    Column("steps_version", BigInteger),  # it grows with each change to the known steps
    Column("time_confirmed_at", Instant),  # when an operator last confirmed the host's clock
    # From the last write before a start to the first after it: an outage, unless the clock was wrong.
    Column("outage_from", Instant),
    Column("outage_until", Instant),
    Column("clock_fault", Text),  # JSON: each replica's clock, while any disagrees with the service's time
    Column("roll_call", Boolean),  # true from when a replica starts until any writes its time
    Column("restored_as_of", Instant),  # the backup's last write; null once the restore is confirmed
    Column("restore_held_at", Instant),  # when the restored database was first served
    required("id_floor", BigInteger, server_default="1"),  # see `id_never_reused`
    # What the cycle keeps from one run to the next.
    required("steering_basis", Text),
    required("ledger_version", BigInteger),
    required("upload_basis", Text),
    Column("upload_at", Instant),
    Column("upload_fault", Text),
)

tokens = Table(
    "tokens",
    metadata,
    id_never_reused("tokens"),
    required("name", Text),
    required("role", Text),
    required("sha256", Text, unique=True),
    required("created_at", Instant),
    Column("expires_at", Instant),
    Column("revoked_at", Instant),
)

audit = fact_table(
    "audit",
    required("at", Instant, index=True),
    required("actor", Text),
    Column("role", Text),
    Column("token_id", BigInteger),
    required("action", Text),
    required("detail", JSON),
    Index(None, "action", "id"),
    ids_never_reused=True,
)

policies = Table(
    "policies",
    metadata,
    Column("id", Id, primary_key=True, autoincrement=False),  # the version
    required("seq", BigInteger),
    required("changed_at", Instant),
    required("changed_by", Text),
    required("settings", Text),  # JSON
)
