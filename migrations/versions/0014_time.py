"""Replicas that check each other's clocks, and corrections of a false time that can be undone."""

import sqlalchemy as sa
from alembic import op

revision = "0014"
down_revision = "0013"


def _create_facts(name: str, *columns: sa.Column) -> None:  # type: ignore[type-arg]
    op.create_table(
        name,
        sa.Column("id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        *columns,
        sa.PrimaryKeyConstraint("id", name=op.f(f"pk_{name}")),
    )


def upgrade() -> None:
    instant = sa.DateTime(timezone=True)
    _create_facts(
        "time_changes",
        sa.Column("was", instant, nullable=False),
        sa.Column("now", instant, nullable=False),
        sa.Column("shifts", sa.JSON(), nullable=True),
        sa.Column("limit_shifts", sa.JSON(), nullable=True),
    )
    _create_facts(
        "corrections",
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("fact_id", sa.BigInteger(), nullable=False),
        sa.Column("written", instant, nullable=False),
        sa.Column("corrected", instant, nullable=False),
    )
    _create_facts(
        "withdrawn_readings",
        sa.Column("epoch", instant, nullable=False),
        sa.Column("closes_file", sa.Boolean(), nullable=False),
        sa.Column("readings", sa.JSON(), nullable=False),
    )
    op.create_table(
        "ensemble_checkpoints",
        sa.Column("epoch", instant, nullable=False),
        sa.Column("state", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("epoch", name=op.f("pk_ensemble_checkpoints")),
    )
    op.add_column("directives", sa.Column("true_issued_at", instant, nullable=True))
    op.add_column("service_state", sa.Column("roll_call", sa.Boolean(), nullable=True))
    # It held one host's clock, and now holds a list.
    op.execute("UPDATE service_state SET clock_fault = '[' || clock_fault || ']'")
