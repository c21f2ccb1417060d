"""The working of each directive."""

import sqlalchemy as sa
from alembic import op

revision = "0013"
down_revision = "0012"


def upgrade() -> None:
    op.add_column("directives", sa.Column("explanation", sa.LargeBinary(), nullable=True))
