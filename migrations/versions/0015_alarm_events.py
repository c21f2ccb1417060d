"""The events of each alarm, what it covers, and the notifications that an address has not taken."""

import sqlalchemy as sa
from alembic import op

revision = "0015"
down_revision = "0014"

_KINDS = {
    "alarm.raise": "raised",
    "alarm.critical": "critical",
    "alarm.ease": "eased",
    "alarm.ack": "acknowledged",
    "alarm.clear": "cleared",
}


def upgrade() -> None:
    events = op.create_table(
        "alarm_events",
        sa.Column("id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("alarm_id", sa.BigInteger(), nullable=False),
        sa.Column("at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("severity", sa.Text(), nullable=True),
        sa.Column("message", sa.Text(), nullable=True),
        sa.Column("extended_to", sa.Text(), nullable=True),
        sa.Column("acknowledged_by", sa.Text(), nullable=True),
        sa.Column("note", sa.Text(), nullable=True),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_alarm_events")),
    )
    op.create_index(op.f("ix_alarm_events_alarm_id"), "alarm_events", ["alarm_id"])
    op.add_column("alarms", sa.Column("covers", sa.JSON(), nullable=True))
    op.add_column("outbox", sa.Column("incidents", sa.JSON(), nullable=True))
    op.add_column("notify_addresses", sa.Column("unsent", sa.JSON(), nullable=True))
    op.add_column("notify_addresses", sa.Column("name", sa.Text(), nullable=True))
    op.add_column("notify_addresses", sa.Column("fault", sa.Text(), nullable=True))
    _copy_from_the_audit_trail(events)


def _copy_from_the_audit_trail(events: sa.Table) -> None:
    """Give the earlier alarms their events. The audit trail has kept each one's wording and notes."""
    names = "id", "seq", "actor", "action"
    typed = sa.column("at", sa.DateTime(timezone=True)), sa.column("detail", sa.JSON)
    audit = sa.table("audit", *map(sa.column, names), *typed)
    query = sa.select(audit).where(audit.c.action.in_(_KINDS)).order_by(audit.c.id)
    rows = [
        {
            "seq": row.seq,
            "alarm_id": row.detail["id"],
            "at": row.at,
            "kind": _KINDS[row.action],
            "severity": row.detail.get("severity"),
            "message": row.detail.get("message"),
            "acknowledged_by": row.actor if row.action == "alarm.ack" else None,
            "note": row.detail.get("reason"),
        }
        for row in op.get_bind().execute(query)
    ]
    op.bulk_insert(events, rows)
