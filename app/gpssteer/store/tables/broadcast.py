"""The tables of the broadcast: leap tables, issued UTC parameters, and what each satellite transmits."""

from sqlalchemy import JSON, BigInteger, Boolean, Column, Double, ForeignKey, Index, Integer, Table, Text

from gpssteer.store.tables import Id, Instant, fact_table, metadata, required

# Each row is a whole leap table. The newest is in force.
leap_tables = fact_table(
    "leap_tables",
    required("changed_at", Instant),
    required("origin", Text),
    required("leaps", Text),  # JSON: [[effective, TAI − UTC], ...]
    Column("expires", Instant),
)

uploads = fact_table(
    "uploads",
    required("issued_at", Instant, index=True),
    required("leap_table_id", Id, ForeignKey("leap_tables.id")),
    # The estimate at `issued_at`.
    required("offset_ns", Double),
    required("rate_ns_per_day", Double),
    required("sigma_ns", Double),
    # The line fitted to the day from `issued_at`, before quantising.
    required("line_offset_ns", Double),
    required("line_rate_ns_per_day", Double),
    required("line_sigma_ns", Double),
    required("parameters", JSON),
    Column("withdrawn_at", Instant),  # set if issued at a false time; then only its id finds it
    ids_never_reused=True,
)

# Only the names, so that each satellite's newest rows in the other tables are found by an index seek.
satellites = Table("satellites", metadata, Column("name", Text, primary_key=True))

satellite_uploads = fact_table(
    "satellite_uploads",
    required("satellite", Text, ForeignKey("satellites.name")),
    required("at", Instant, index=True),
    required("upload_id", Id, ForeignKey("uploads.id")),
    Index(None, "satellite", "at", "id"),
)

satellite_retirements = fact_table(
    "satellite_retirements",
    required("satellite", Text, ForeignKey("satellites.name")),
    required("at", Instant),
    required("retired", Boolean),  # false: back in service
    required("reason", Text),
    Index(None, "satellite", "at", "id"),
)

observations = fact_table(
    "observations",
    required("satellite", Text, ForeignKey("satellites.name")),  # empty where a file does not say
    required("at", Instant, index=True),
    required("received_at", Instant),
    required("is_news", Boolean),  # false for an old file, which raises no alarm
    required("message", Text),
    required("a0_s", Double),
    required("a1_s_per_s", Double),
    required("a2_s_per_s2", Double),
    required("tot_gps_s", BigInteger),
    Column("frame", Text),
    Column("upload_id", Id, ForeignKey("uploads.id")),  # null if this service did not issue the parameters
    Index(None, "satellite", "message", "at", "id"),
)

# USNO's measurements of the broadcast.
measurements = fact_table(
    "measurements",
    required("satellite", Text, ForeignKey("satellites.name")),  # empty for the whole constellation
    required("at", Instant, index=True),
    required("received_at", Instant),
    required("is_news", Boolean),  # false for an old measurement, which raises no alarm
    required("error_ns", Double),
    required("revision", Integer),
    required("newest", Boolean),
    Index(None, "satellite", "at", "id"),
)
