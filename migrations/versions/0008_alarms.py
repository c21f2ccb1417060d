"""Alarms that are remembered and can hold the steering; a clock that can be wrong; restores."""

import sqlalchemy as sa
from alembic import op

revision = "0008"
down_revision = "0007"


def upgrade() -> None:
    op.create_table(
        "alarms",
        sa.Column("id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), nullable=False),
        sa.Column("code", sa.Text(), nullable=False),
        sa.Column("subject", sa.Text(), nullable=True),
        sa.Column("severity", sa.Text(), nullable=False),
        sa.Column("message", sa.Text(), nullable=False),
        sa.Column("cure", sa.Text(), nullable=False),
        sa.Column("raised_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("critical_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("cleared_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("acknowledged_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("acknowledged_by", sa.Text(), nullable=True),
        sa.Column("note", sa.Text(), nullable=True),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_alarms")),
    )
    op.create_index(op.f("ix_alarms_raised_at"), "alarms", ["raised_at"])
    op.create_index(op.f("ix_alarms_cleared_at"), "alarms", ["cleared_at"])

    op.add_column("directives", sa.Column("held_by", sa.Text(), nullable=True))
    op.add_column("ledger", sa.Column("token_id", sa.BigInteger(), nullable=True))
    op.add_column("ledger", sa.Column("acknowledged_again_by", sa.Text(), nullable=True))
    op.add_column("uploads", sa.Column("withdrawn_at", sa.DateTime(timezone=True), nullable=True))
    for name in ("time_confirmed_at", "outage_from", "outage_until", "restored_as_of", "restore_held_at"):
        op.add_column("service_state", sa.Column(name, sa.DateTime(timezone=True), nullable=True))
    op.add_column("service_state", sa.Column("clock_fault", sa.Text(), nullable=True))
    op.add_column("service_state", sa.Column("id_floor", sa.BigInteger(), nullable=False, server_default="1"))
