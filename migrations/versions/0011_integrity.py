"""Reports whose format fixes their sign and unit, and reports that change the distant past."""

import sqlalchemy as sa
from alembic import op

revision = "0011"
down_revision = "0010"


def upgrade() -> None:
    op.add_column("reports", sa.Column("unambiguous", sa.Boolean(), nullable=True))
    op.add_column("reports", sa.Column("backdated_at", sa.DateTime(timezone=True), nullable=True))
    op.create_index(op.f("ix_reports_backdated_at"), "reports", ["backdated_at"])
