"""Satellite tracks."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.create_table(
        "tracks",
        sa.Column("source", sa.Text(), nullable=False),
        sa.Column("epoch", sa.DateTime(timezone=True), nullable=False),
        sa.Column("prn", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("noon", sa.DateTime(timezone=True), nullable=False),
        sa.Column("signal", sa.Text(), nullable=True),
        sa.Column("gps_minus_reference_ns", sa.Double(), nullable=False),
        sa.PrimaryKeyConstraint("source", "epoch", "prn", name=op.f("pk_tracks")),
    )
