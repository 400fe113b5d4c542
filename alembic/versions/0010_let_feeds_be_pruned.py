"""Let feeds be pruned."""

import sqlalchemy as sa
from alembic import op

revision = "0010"
down_revision = "0009"


def upgrade() -> None:
    op.add_column(
        "workspaces",
        sa.Column("pruned_revision", sa.BigInteger(), server_default="0", nullable=False),
    )
    op.add_column("workspaces", sa.Column("pruned_revised_at", sa.DateTime(timezone=True)))
