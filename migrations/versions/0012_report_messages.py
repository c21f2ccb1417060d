"""Reports that their sender dates, explains or withdraws, and reports that undo a correction."""

import sqlalchemy as sa
from alembic import op

revision = "0012"
down_revision = "0011"


def upgrade() -> None:
    op.add_column("reports", sa.Column("issued_at", sa.DateTime(timezone=True), nullable=True))
    op.add_column("reports", sa.Column("reason", sa.Text(), nullable=True))
    op.add_column("reports", sa.Column("reverted_at", sa.DateTime(timezone=True), nullable=True))
    op.add_column("reports", sa.Column("withdrawn_by", sa.Text(), nullable=True))
    op.add_column("reports", sa.Column("withdrawn_because", sa.Text(), nullable=True))
    op.create_index(op.f("ix_reports_reverted_at"), "reports", ["reverted_at"])
    op.create_table(
        "report_messages",
        sa.Column("id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("source", sa.Text(), nullable=False),
        sa.Column("epoch", sa.DateTime(timezone=True), nullable=False),
        sa.Column("issued_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("a0_ns", sa.Double(), nullable=False),
        sa.Column("a1_ns_per_day", sa.Double(), nullable=True),
        sa.Column("sigma_ns", sa.Double(), nullable=True),
        sa.Column("sigma_ns_per_day", sa.Double(), nullable=True),
        sa.Column("leap_seconds", sa.Integer(), nullable=True),
        sa.Column("reason", sa.Text(), nullable=True),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_report_messages")),
        sa.UniqueConstraint(
            "source", "epoch", "issued_at", name=op.f("uq_report_messages_source_epoch_issued_at")
        ),
    )
