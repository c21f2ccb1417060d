"""The tables of directives, of the ledger of what was entered, and of the reference clock."""

from sqlalchemy import BigInteger, Boolean, Column, Double, ForeignKey, Index, LargeBinary, Text, false, true

from gpssteer.store.tables import Id, Instant, fact_table, required

directives = fact_table(
    "directives",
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
    Column("seal", Text),  # a digest of the columns above
    Column("explanation", LargeBinary),  # see `directives.packed_explanation`; null unless a law made it
    # Only the columns below ever change.
    required("status", Text),
    Column("open", Boolean, unique=True),  # true or null, so the database itself allows one open directive
    required("cleared", Boolean),  # approved or needing no approval, and not rejected
    Column("decided_by", Text),
    Column("decision_reason", Text),
    Column("held_by", Text),  # the code of an alarm that held the steering while it was open
    Column("true_issued_at", Instant),  # set if a confirmation has corrected `issued_at`
    Index(None, "status", "id"),
    ids_never_reused=True,
)

# The present values of each entry. Its earlier values are in `amendments`.
ledger = fact_table(
    "ledger",
    required("directive_id", Id, ForeignKey("directives.id"), unique=True),
    required("applied_at", Instant, index=True),
    required("frequency_step_ns_per_day", Double),
    required("drift_ns_per_day2", Double),
    required("recorded_at", Instant),
    required("recorded_by", Text),
    required("void", Boolean, server_default=false()),  # it was never entered, and counts for nothing
    required("confirmed", Boolean, server_default=false()),  # it looks like a mistake, but is right
    required("version", BigInteger, index=True, server_default="0"),  # the ledger's, after its last change
    Column("changed_at", Instant, index=True),  # its alarms are active for some days from this time
    Column("token_id", BigInteger),  # the token that recorded it
    Column("acknowledged_again_by", Text),  # the name of another token
    # Derived from the entries before it, so a change to one of those changes these.
    required("peak_use_ns_per_day", Double),  # in any 24 hours that include the entry
    required("broke_limit", Boolean),
    required("phase_before_ns", Double),  # the sum of all earlier steering
    required("rate_before_ns_per_day", Double),
    ids_never_reused=True,
)

amendments = fact_table(
    "amendments",
    required("entry_id", Id, ForeignKey("ledger.id"), index=True),
    required("action", Text),
    required("amended_at", Instant, index=True),
    required("amended_by", Text),
    required("reason", Text),
    required("was_applied_at", Instant, index=True),
    required("was_frequency_step_ns_per_day", Double),
    required("was_drift_ns_per_day2", Double),
    required("was_void", Boolean),
    required("applied_at", Instant, index=True),
    required("frequency_step_ns_per_day", Double),
    required("drift_ns_per_day2", Double),
    required("void", Boolean),
)

# GPS time − clock at an epoch, as an operator gave it. A null value was left unchanged.
openings = fact_table(
    "openings",
    required("clock", Text),
    required("epoch", Instant),
    Column("bias_ns", Double),
    Column("rate_ns_per_day", Double),
    required("recorded_at", Instant),
    required("recorded_by", Text),
    required("reason", Text),
)

# GPS time − clock = base_bias + base_rate·(t − epoch) + the ledger's phase. The newest row is in force.
reference_clocks = fact_table(
    "reference_clocks",
    required("clock", Text),
    required("epoch", Instant),
    required("base_bias_ns", Double),
    required("base_rate_ns_per_day", Double),
    required("switched", Boolean, server_default=true()),  # false if only the base moved, for an opening
)
