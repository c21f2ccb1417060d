"""The tables of the jumps in the service's time, and of the facts that confirmations have corrected."""

from sqlalchemy import JSON, BigInteger, Boolean, Column, LargeBinary, Table, Text

from gpssteer.store.tables import Instant, fact_table, metadata, required

# A start after an outage, or a confirmation. Only a confirmation has the two JSON columns.
time_changes = fact_table(
    "time_changes",
    required("was", Instant),
    required("now", Instant),
    Column("shifts", JSON(none_as_null=True)),  # [[seq, s], ...]: add s to the time of writes from seq on
    Column("limit_shifts", JSON(none_as_null=True)),  # {entry's id: s}: for the limit, add s to its time
)

# A fact's date as it was written, and as a confirmation found it to be. The last row of a fact is in force.
corrections = fact_table(
    "corrections",
    required("kind", Text),
    required("fact_id", BigInteger),
    required("written", Instant),
    required("corrected", Instant),
)

# The composite's state at the end of each recent day, to which a confirmation can take it back.
ensemble_checkpoints = Table(
    "ensemble_checkpoints",
    metadata,
    Column("epoch", Instant, primary_key=True),
    required("state", LargeBinary),
)

# Each keeps the `seq` of the write that first stored it.
withdrawn_readings = fact_table(
    "withdrawn_readings",
    required("epoch", Instant),
    required("closes_file", Boolean),
    required("readings", JSON),
)
