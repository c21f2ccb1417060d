"""Reports, and what the estimator made of them."""

from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    Double,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    Table,
    Text,
    UniqueConstraint,
)

from gpssteer.store.tables import Id, Instant, metadata, required

reports = Table(
    "reports",
    metadata,
    Column("id", Id, primary_key=True),
    required("seq", BigInteger),
    required("source", Text),
    required("epoch", Instant),
    required("revision", Integer),
    required("a0_ns", Double),
    Column("a1_ns_per_day", Double),
    Column("sigma_ns", Double),
    Column("sigma_ns_per_day", Double),
    Column("leap_seconds", Integer),
    required("received_at", Instant),
    # Only the columns below ever change.
    required("newest", Boolean),  # of its source and epoch
    Column("review", Text),  # the last decision in `reviews`
    required("status", Text),
    Column("note", Text),
    UniqueConstraint("source", "epoch", "revision"),
    Index(None, "epoch", "id"),
    Index(None, "status", "epoch"),
)

reviews = Table(
    "reviews",
    metadata,
    Column("id", Id, primary_key=True),
    required("seq", BigInteger),
    required("report_id", Id, ForeignKey("reports.id")),
    required("decision", Text),
    required("reason", Text),
    required("reviewed_at", Instant),
    required("reviewed_by", Text),
)

# Derived: the free-running estimate after each accepted report of the steering source.
estimates = Table(
    "estimates",
    metadata,
    Column("epoch", Instant, primary_key=True),
    required("report_id", Id, ForeignKey("reports.id")),
    required("step", Boolean),
    required("estimate", LargeBinary),
)

# Derived: the whole tracker after the report of `epoch`, so that a cycle never starts from the beginning.
checkpoints = Table(
    "checkpoints",
    metadata,
    Column("epoch", Instant, primary_key=True),
    required("reports_since_kept", Integer),  # 0 on those that stay; only the newest has more
    required("tracker", LargeBinary),
)
