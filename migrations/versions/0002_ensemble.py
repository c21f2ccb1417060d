"""The composite clock."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

_ID = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def upgrade() -> None:
    op.create_table(
        "clock_epochs",
        sa.Column("id", _ID, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("epoch", sa.DateTime(timezone=True), nullable=False),
        sa.Column("gps_s", sa.Double(), nullable=False),
        sa.Column("closes_file", sa.Boolean(), nullable=False),
        sa.Column("clock_ids", sa.LargeBinary(), nullable=False),
        sa.Column("clock_minus_composite_ns", sa.LargeBinary(), nullable=False),
        sa.Column("weights", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_clock_epochs")),
        sa.UniqueConstraint("epoch", name=op.f("uq_clock_epochs_epoch")),
    )
    op.create_table(
        "clock_events",
        sa.Column("id", _ID, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("epoch", sa.DateTime(timezone=True), nullable=False),
        sa.Column("recorded_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("clock", sa.Text(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("phase_step_ns", sa.Double(), nullable=True),
        sa.Column("rate_step_ns_per_day", sa.Double(), nullable=True),
        sa.Column("ambiguous", sa.Boolean(), nullable=False),
        sa.Column("reason", sa.Text(), nullable=True),
        sa.Column("actor", sa.Text(), nullable=True),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_clock_events")),
    )
    op.create_index(op.f("ix_clock_events_ambiguous_id"), "clock_events", ["ambiguous", "id"], unique=False)
    op.create_index(op.f("ix_clock_events_clock_id"), "clock_events", ["clock", "id"], unique=False)
    op.create_index(op.f("ix_clock_events_epoch"), "clock_events", ["epoch"], unique=False)
    op.create_table(
        "ensemble_state",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("epoch", sa.DateTime(timezone=True), nullable=False),
        sa.Column("received_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("state", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_ensemble_state")),
    )
