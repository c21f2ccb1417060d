"""The tables of the composite clock: its state, its published scale and the events of its clocks."""

from sqlalchemy import Boolean, Column, Double, Index, Integer, LargeBinary, Table, Text

from gpssteer.store.tables import Instant, fact_table, metadata, required

# One row, from the first readings on.
ensemble_state = Table(
    "ensemble_state",
    metadata,
    Column("id", Integer, primary_key=True, autoincrement=False),
    required("epoch", Instant),
    required("received_at", Instant),  # when the last readings came
    required("state", LargeBinary),
)

# One row for each epoch, not each reading: a large network adds 288 a day, not 50,000. Rows never change.
clock_epochs = fact_table(
    "clock_epochs",
    required("epoch", Instant, unique=True),
    required("gps_s", Double),
    required("closes_file", Boolean),
    # Little-endian arrays of one length: ascending uint16, then float64 twice.
    required("clock_ids", LargeBinary),
    required("clock_minus_composite_ns", LargeBinary),
    required("weights", LargeBinary),
    Column("long_term_weights", LargeBinary),  # null if `weights` served for the long term too
)

# The uncertainty and warnings of each switch. Its bias and rate are in reference_clocks, under the same seq.
reference_switches = fact_table(
    "reference_switches",
    required("sigma_ns", Double),
    required("sigma_ns_per_day", Double),
    Column("better_clock", Text),
    required("warnings", Text),  # one on each line
)

clock_events = fact_table(
    "clock_events",
    required("epoch", Instant, index=True),
    required("recorded_at", Instant),
    required("clock", Text),
    required("kind", Text),
    Column("phase_step_ns", Double),
    Column("rate_step_ns_per_day", Double),
    required("ambiguous", Boolean),
    Column("reason", Text),
    Column("actor", Text),
    Index(None, "clock", "id"),
    Index(None, "ambiguous", "id"),
)
