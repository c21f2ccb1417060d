"""Reports, directives, the ledger, uploads, policies, tokens and the audit trail."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

_ID = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def upgrade() -> None:
    op.create_table(
        "audit",
        sa.Column("id", _ID, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("actor", sa.Text(), nullable=False),
        sa.Column("role", sa.Text(), nullable=True),
        sa.Column("token_id", sa.BigInteger(), nullable=True),
        sa.Column("action", sa.Text(), nullable=False),
        sa.Column("detail", sa.JSON(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_audit")),
    )
    op.create_index(op.f("ix_audit_action_id"), "audit", ["action", "id"], unique=False)
    op.create_index(op.f("ix_audit_at"), "audit", ["at"], unique=False)
    op.create_table(
        "checkpoints",
        sa.Column("epoch", sa.DateTime(timezone=True), nullable=False),
        sa.Column("reports_since_kept", sa.Integer(), nullable=False),
        sa.Column("tracker", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("epoch", name=op.f("pk_checkpoints")),
    )
    op.create_table(
        "leap_tables",
        sa.Column("id", _ID, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("changed_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("origin", sa.Text(), nullable=False),
        sa.Column("leaps", sa.Text(), nullable=False),
        sa.Column("expires", sa.DateTime(timezone=True), nullable=True),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_leap_tables")),
    )
    op.create_table(
        "policies",
        sa.Column("id", _ID, autoincrement=False, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("changed_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("changed_by", sa.Text(), nullable=False),
        sa.Column("settings", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_policies")),
    )
    op.create_table(
        "reference_clocks",
        sa.Column("id", _ID, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("clock", sa.Text(), nullable=False),
        sa.Column("epoch", sa.DateTime(timezone=True), nullable=False),
        sa.Column("base_bias_ns", sa.Double(), nullable=False),
        sa.Column("base_rate_ns_per_day", sa.Double(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_reference_clocks")),
    )
    op.create_table(
        "reports",
        sa.Column("id", _ID, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("source", sa.Text(), nullable=False),
        sa.Column("epoch", sa.DateTime(timezone=True), nullable=False),
        sa.Column("revision", sa.Integer(), nullable=False),
        sa.Column("a0_ns", sa.Double(), nullable=False),
        sa.Column("a1_ns_per_day", sa.Double(), nullable=True),
        sa.Column("sigma_ns", sa.Double(), nullable=True),
        sa.Column("sigma_ns_per_day", sa.Double(), nullable=True),
        sa.Column("leap_seconds", sa.Integer(), nullable=True),
        sa.Column("received_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("newest", sa.Boolean(), nullable=False),
        sa.Column("review", sa.Text(), nullable=True),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("note", sa.Text(), nullable=True),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_reports")),
        sa.UniqueConstraint("source", "epoch", "revision", name=op.f("uq_reports_source_epoch_revision")),
    )
    op.create_index(op.f("ix_reports_epoch_id"), "reports", ["epoch", "id"], unique=False)
    op.create_index(op.f("ix_reports_status_epoch"), "reports", ["status", "epoch"], unique=False)
    op.create_table(
        "service_state",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("mode", sa.Text(), nullable=True),
        sa.Column("now", sa.DateTime(timezone=True), nullable=True),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("estimator_version", sa.Integer(), nullable=False),
        sa.Column("steering_basis", sa.Text(), nullable=False),
        sa.Column("ledger_version", sa.BigInteger(), nullable=False),
        sa.Column("upload_basis", sa.Text(), nullable=False),
        sa.Column("upload_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("upload_fault", sa.Text(), nullable=True),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_service_state")),
    )
    op.create_table(
        "tokens",
        sa.Column("id", _ID, nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("role", sa.Text(), nullable=False),
        sa.Column("sha256", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("expires_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("revoked_at", sa.DateTime(timezone=True), nullable=True),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_tokens")),
        sa.UniqueConstraint("sha256", name=op.f("uq_tokens_sha256")),
    )
    op.create_table(
        "directives",
        sa.Column("id", _ID, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("software_version", sa.Text(), nullable=False),
        sa.Column("policy_version", _ID, nullable=False),
        sa.Column("issued_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("expires_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("law", sa.Text(), nullable=False),
        sa.Column("frequency_step_ns_per_day", sa.Double(), nullable=False),
        sa.Column("drift_ns_per_day2", sa.Double(), nullable=False),
        sa.Column("limited", sa.Boolean(), nullable=False),
        sa.Column("hold", sa.Boolean(), nullable=False),
        sa.Column("reason", sa.Text(), nullable=False),
        sa.Column("offset_ns", sa.Double(), nullable=True),
        sa.Column("rate_ns_per_day", sa.Double(), nullable=True),
        sa.Column("sigma_ns", sa.Double(), nullable=True),
        sa.Column("sigma_ns_per_day", sa.Double(), nullable=True),
        sa.Column("law_offset_ns", sa.Double(), nullable=True),
        sa.Column("law_rate_ns_per_day", sa.Double(), nullable=True),
        sa.Column("parabola_starts_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("parabola_ends_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("reference_clock", sa.Text(), nullable=False),
        sa.Column("reference_bias_ns", sa.Double(), nullable=False),
        sa.Column("reference_rate_ns_per_day", sa.Double(), nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("open", sa.Boolean(), nullable=True),
        sa.Column("cleared", sa.Boolean(), nullable=False),
        sa.Column("decided_by", sa.Text(), nullable=True),
        sa.Column("decision_reason", sa.Text(), nullable=True),
        sa.ForeignKeyConstraint(
            ["policy_version"], ["policies.id"], name=op.f("fk_directives_policy_version")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_directives")),
        sa.UniqueConstraint("open", name=op.f("uq_directives_open")),
    )
    op.create_index(op.f("ix_directives_issued_at"), "directives", ["issued_at"], unique=False)
    op.create_index(op.f("ix_directives_status_id"), "directives", ["status", "id"], unique=False)
    op.create_table(
        "estimates",
        sa.Column("epoch", sa.DateTime(timezone=True), nullable=False),
        sa.Column("report_id", _ID, nullable=False),
        sa.Column("step", sa.Boolean(), nullable=False),
        sa.Column("estimate", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(["report_id"], ["reports.id"], name=op.f("fk_estimates_report_id")),
        sa.PrimaryKeyConstraint("epoch", name=op.f("pk_estimates")),
    )
    op.create_table(
        "reviews",
        sa.Column("id", _ID, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("report_id", _ID, nullable=False),
        sa.Column("decision", sa.Text(), nullable=False),
        sa.Column("reason", sa.Text(), nullable=False),
        sa.Column("reviewed_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("reviewed_by", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["report_id"], ["reports.id"], name=op.f("fk_reviews_report_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_reviews")),
    )
    op.create_table(
        "uploads",
        sa.Column("id", _ID, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("issued_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("leap_table_id", _ID, nullable=False),
        sa.Column("offset_ns", sa.Double(), nullable=False),
        sa.Column("rate_ns_per_day", sa.Double(), nullable=False),
        sa.Column("sigma_ns", sa.Double(), nullable=False),
        sa.Column("line_offset_ns", sa.Double(), nullable=False),
        sa.Column("line_rate_ns_per_day", sa.Double(), nullable=False),
        sa.Column("line_sigma_ns", sa.Double(), nullable=False),
        sa.Column("parameters", sa.JSON(), nullable=False),
        sa.ForeignKeyConstraint(["leap_table_id"], ["leap_tables.id"], name=op.f("fk_uploads_leap_table_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_uploads")),
    )
    op.create_index(op.f("ix_uploads_issued_at"), "uploads", ["issued_at"], unique=False)
    op.create_table(
        "ledger",
        sa.Column("id", _ID, nullable=False),
        sa.Column("seq", sa.BigInteger(), nullable=False),
        sa.Column("directive_id", _ID, nullable=False),
        sa.Column("applied_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("frequency_step_ns_per_day", sa.Double(), nullable=False),
        sa.Column("drift_ns_per_day2", sa.Double(), nullable=False),
        sa.Column("recorded_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("recorded_by", sa.Text(), nullable=False),
        sa.Column("peak_use_ns_per_day", sa.Double(), nullable=False),
        sa.Column("broke_limit", sa.Boolean(), nullable=False),
        sa.Column("phase_before_ns", sa.Double(), nullable=False),
        sa.Column("rate_before_ns_per_day", sa.Double(), nullable=False),
        sa.ForeignKeyConstraint(["directive_id"], ["directives.id"], name=op.f("fk_ledger_directive_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_ledger")),
        sa.UniqueConstraint("directive_id", name=op.f("uq_ledger_directive_id")),
    )
    op.create_index(op.f("ix_ledger_applied_at"), "ledger", ["applied_at"], unique=False)
    op.create_index(op.f("ix_ledger_recorded_at"), "ledger", ["recorded_at"], unique=False)
    op.execute(
        "INSERT INTO service_state (id, seq, estimator_version, steering_basis, ledger_version, upload_basis)"
        " VALUES (1, 0, 0, '', 0, '')"
    )
