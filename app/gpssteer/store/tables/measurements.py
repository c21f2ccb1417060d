"""USNO's measurements of the broadcast."""

from sqlalchemy import BigInteger, Boolean, Column, Double, ForeignKey, Index, Integer, Table, Text

from gpssteer.store.tables import Id, Instant, metadata, required

measurements = Table(
    "measurements",
    metadata,
    Column("id", Id, primary_key=True),
    required("seq", BigInteger),
    required("satellite", Text, ForeignKey("satellites.name")),  # empty for the whole constellation
    required("at", Instant, index=True),
    required("received_at", Instant),
    required("is_news", Boolean),  # false for an old one, which raises no alarm
    required("error_ns", Double),
    required("revision", Integer),
    required("newest", Boolean),
    Index(None, "satellite", "at", "id"),
)
