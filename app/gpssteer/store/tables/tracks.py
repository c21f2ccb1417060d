"""Satellite tracks, kept so that a day's line can reach back into the file before."""

from sqlalchemy import Column, Double, Integer, Table, Text

from gpssteer.store.tables import Instant, metadata, required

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
