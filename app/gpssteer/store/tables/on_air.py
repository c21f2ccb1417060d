"""The tables of the satellites: uploads to them, observations, measurements and retirements."""

from sqlalchemy import BigInteger, Boolean, Column, Double, ForeignKey, Index, Integer, Table, Text

from gpssteer.store.tables import Id, Instant, metadata, required

# Only the names, so that each satellite's newest rows in the other tables are found by an index seek.
satellites = Table("satellites", metadata, Column("name", Text, primary_key=True))

satellite_uploads = Table(
    "satellite_uploads",
    metadata,
    Column("id", Id, primary_key=True),
    required("seq", BigInteger),
    required("satellite", Text, ForeignKey("satellites.name")),
    required("at", Instant, index=True),
    required("upload_id", Id, ForeignKey("uploads.id")),
    Index(None, "satellite", "at", "id"),
)

satellite_retirements = Table(
    "satellite_retirements",
    metadata,
    Column("id", Id, primary_key=True),
    required("seq", BigInteger),
    required("satellite", Text, ForeignKey("satellites.name")),
    required("at", Instant),
    required("retired", Boolean),  # false: back in service
    required("reason", Text),
    Index(None, "satellite", "at", "id"),
)

observations = Table(
    "observations",
    metadata,
    Column("id", Id, primary_key=True),
    required("seq", BigInteger),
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
measurements = Table(
    "measurements",
    metadata,
    Column("id", Id, primary_key=True),
    required("seq", BigInteger),
    required("satellite", Text, ForeignKey("satellites.name")),  # empty for the whole constellation
    required("at", Instant, index=True),
    required("received_at", Instant),
    required("is_news", Boolean),  # false for an old measurement, which raises no alarm
    required("error_ns", Double),
    required("revision", Integer),
    required("newest", Boolean),
    Index(None, "satellite", "at", "id"),
)
