"""The tables of the issued UTC parameters, and of the leap tables that they used."""

from sqlalchemy import JSON, BigInteger, Column, Double, ForeignKey, Table, Text

from gpssteer.store.tables import Id, Instant, id_never_reused, metadata, required

# Each row is a whole leap table. The newest is in force.
leap_tables = Table(
    "leap_tables",
    metadata,
    Column("id", Id, primary_key=True),
    required("seq", BigInteger),
    required("changed_at", Instant),
    required("origin", Text),
    required("leaps", Text),  # JSON: [[effective, TAI − UTC], ...]
    Column("expires", Instant),
)

uploads = Table(
    "uploads",
    metadata,
    id_never_reused("uploads"),
    required("seq", BigInteger),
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
)
