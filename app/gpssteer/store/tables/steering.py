"""What was advised, what was entered, and against which clock."""

from sqlalchemy import BigInteger, Boolean, Column, Double, ForeignKey, Index, Table, Text

from gpssteer.store.tables import Id, Instant, metadata, required

directives = Table(
    "directives",
    metadata,
    Column("id", Id, primary_key=True),
    required("seq", BigInteger),
    required("software_version", Text),
    required("policy_version", Id, ForeignKey("policies.id")),
    required("issued_at", Instant, index=True),
    required("expires_at", Instant),
    required("law", Text),
    required("frequency_step_ns_per_day", Double),
    required("drift_ns_per_day2", Double),
    required("limited", Boolean),
    required("hold", Boolean),
    required("reason", Text),
    Column("offset_ns", Double),
    Column("rate_ns_per_day", Double),
    Column("sigma_ns", Double),
    Column("sigma_ns_per_day", Double),
    Column("law_offset_ns", Double),
    Column("law_rate_ns_per_day", Double),
    Column("parabola_starts_at", Instant),
    Column("parabola_ends_at", Instant),
    required("reference_clock", Text),
    required("reference_bias_ns", Double),
    required("reference_rate_ns_per_day", Double),
    # Only the columns below ever change.
    required("status", Text),
    Column("open", Boolean, unique=True),  # true or null, so the database itself allows one open directive
    required("cleared", Boolean),  # approved or needing no approval, and not rejected
    Column("decided_by", Text),
    Column("decision_reason", Text),
    Index(None, "status", "id"),
)

ledger = Table(
    "ledger",
    metadata,
    Column("id", Id, primary_key=True),
    required("seq", BigInteger),
    required("directive_id", Id, ForeignKey("directives.id"), unique=True),
    required("applied_at", Instant, index=True),
    required("frequency_step_ns_per_day", Double),
    required("drift_ns_per_day2", Double),
    required("recorded_at", Instant, index=True),
    required("recorded_by", Text),
    required("peak_use_ns_per_day", Double),  # in any 24 hours that hold it, as known when it was recorded
    required("broke_limit", Boolean),
    # Derived: the sum of all earlier steering. A backdated entry changes it in later rows.
    required("phase_before_ns", Double),
    required("rate_before_ns_per_day", Double),
)

# GPS time − clock = base_bias + base_rate·(t − epoch) + the ledger's phase. The newest row is in force.
reference_clocks = Table(
    "reference_clocks",
    metadata,
    Column("id", Id, primary_key=True),
    required("seq", BigInteger),
    required("clock", Text),
    required("epoch", Instant),
    required("base_bias_ns", Double),
    required("base_rate_ns_per_day", Double),
)
