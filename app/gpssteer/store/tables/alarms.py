"""Each spell of each alarm."""

from sqlalchemy import Column, Table, Text

from gpssteer.store.tables import Instant, metadata, required
from gpssteer.store.tables.ids import id_never_reused

alarms = Table(
    "alarms",
    metadata,
    id_never_reused("alarms"),
    required("code", Text),
    Column("subject", Text),
    # These three are as at the last write of the spell.
    required("severity", Text),
    required("message", Text),
    required("cure", Text),
    required("raised_at", Instant, index=True),
    Column("critical_at", Instant),
    Column("cleared_at", Instant, index=True),
    Column("acknowledged_at", Instant),
    Column("acknowledged_by", Text),
    Column("note", Text),
)
