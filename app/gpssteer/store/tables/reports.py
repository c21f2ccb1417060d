"""The tables of reports, reviews, known steps and tracks, and of the estimates derived from them."""

from sqlalchemy.schema import Column, ForeignKey, Index, Table, UniqueConstraint
from sqlalchemy.types import Boolean, Double, Integer, LargeBinary, Text

from gpssteer.store.tables import Id, Instant, fact_table, metadata, required

reports = fact_table(
    "reports",
    required("source", Text),
    required("epoch", Instant),
    required("revision", Integer),
    required("a0_ns", Double),
    Column("a1_ns_per_day", Double),
    Column("sigma_ns", Double),
    Column("sigma_ns_per_day", Double),
    Column("leap_seconds", Integer),
    required("received_at", Instant),
    Column("unambiguous", Boolean),  # true if its format fixed its sign and unit
    Column("backdated_at", Instant, index=True),  # when it came, if it is very late or a large revision
    # Only the columns below ever change.
    required("newest", Boolean),  # of its source and epoch
    Column("review", Text),  # the last decision in `reviews`
    required("status", Text),
    Column("note", Text),
    Column("suspicion", Text),  # sign or unit
    Column("stands_in", Boolean),  # true if it is from a backup source and is used for steering
    Column("revived_at", Instant, index=True),  # when it came, if it revises a rejected report
    Column("issued_at", Instant),  # this and the reason are those of the latest message with these values
    Column("reason", Text),
    Column("reverted_at", Instant, index=True),  # when it came, if it undid a correction and is unconfirmed
    Column("withdrawn_by", Text),  # a withdrawn report's `review` is reject
    Column("withdrawn_because", Text),
    UniqueConstraint("source", "epoch", "revision"),
    Index(None, "epoch", "id"),
    Index(None, "status", "epoch"),
    ids_never_reused=True,
)

# Every message that had an `issued_at`, even if it was outdated or repeated the values in force.
report_messages = fact_table(
    "report_messages",
    required("source", Text),
    required("epoch", Instant),
    required("issued_at", Instant),
    required("a0_ns", Double),
    Column("a1_ns_per_day", Double),
    Column("sigma_ns", Double),
    Column("sigma_ns_per_day", Double),
    Column("leap_seconds", Integer),
    Column("reason", Text),
    UniqueConstraint("source", "epoch", "issued_at"),
)

reviews = fact_table(
    "reviews",
    required("report_id", Id, ForeignKey("reports.id")),
    required("decision", Text),
    required("reason", Text),
    required("reviewed_at", Instant),
    required("reviewed_by", Text),
)

steps = fact_table(
    "steps",
    required("epoch", Instant),
    Column("phase_ns", Double),
    Column("rate_ns_per_day", Double),
    required("sigma_ns", Double),
    required("sigma_ns_per_day", Double),
    Column("source", Text),  # null: the offset itself stepped
    Column("clock", Text),  # the reference clock whose jump it is, if the other clocks found it
    required("reason", Text),
    required("announced_at", Instant),
    required("announced_by", Text),
    ids_never_reused=True,
)

step_withdrawals = fact_table(
    "step_withdrawals",
    required("step_id", Id, ForeignKey("steps.id"), unique=True),
    required("reason", Text),
    required("withdrawn_at", Instant),
    required("withdrawn_by", Text),
)

# Derived: the free-running estimate after each report that steers. Known steps are not in it.
estimates = Table(
    "estimates",
    metadata,
    Column("epoch", Instant, primary_key=True),
    required("report_id", Id, ForeignKey("reports.id")),
    required("step", Boolean),
    required("estimate", LargeBinary),
    # The corrections subtracted from the report, for known steps and for a backup source's bias.
    Column("less_ns", Double),
    Column("less_ns_per_day", Double),
    Column("unexplained_ns", Double),  # the size of a step that nobody announced
)

# Derived: the state of the forward pass after `epoch`, so that a cycle never starts from the beginning.
checkpoints = Table(
    "checkpoints",
    metadata,
    Column("epoch", Instant, primary_key=True),
    required("reports_since_kept", Integer),  # 0 if permanent; only the newest few are temporary
    required("tracker", LargeBinary),
)

# Satellite tracks, kept so that the line fitted to a day can use tracks from the previous file.
tracks = Table(
    "tracks",
    metadata,
    Column("source", Text, primary_key=True),
    Column("epoch", Instant, primary_key=True),
    Column("prn", Integer, primary_key=True, autoincrement=False),
    required("noon", Instant),  # of the day on which the track starts
    Column("signal", Text),
    required("gps_minus_reference_ns", Double),
)
