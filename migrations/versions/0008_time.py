"""A host's clock that can be wrong, and restores that must be confirmed."""

import sqlalchemy as sa
from alembic import op

revision = "0008"
down_revision = "0007"


def upgrade() -> None:
    for name in ("time_confirmed_at", "outage_from", "outage_until", "restored_as_of", "restore_held_at"):
        op.add_column("service_state", sa.Column(name, sa.DateTime(timezone=True), nullable=True))
    op.add_column("service_state", sa.Column("clock_fault", sa.Text(), nullable=True))
    op.add_column("uploads", sa.Column("withdrawn_at", sa.DateTime(timezone=True), nullable=True))

    op.add_column("service_state", sa.Column("on_air_seq", sa.BigInteger(), nullable=True))
    op.add_column("service_state", sa.Column("clocks_seq", sa.BigInteger(), nullable=True))
    op.execute("UPDATE service_state SET on_air_seq = seq WHERE EXISTS (SELECT 1 FROM satellites)")
    op.execute("UPDATE service_state SET clocks_seq = seq WHERE EXISTS (SELECT 1 FROM ensemble_state)")
