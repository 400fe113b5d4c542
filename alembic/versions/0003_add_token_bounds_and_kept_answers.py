"""Add token bounds and kept answers."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.create_table(
        "answers",
        sa.Column("key_hash", sa.LargeBinary(), nullable=False),
        sa.Column("request_hash", sa.LargeBinary(), nullable=False),
        sa.Column("body", sa.LargeBinary(), nullable=True),
        sa.Column("etag", sa.Text(), nullable=True),
        sa.Column("expires_at", sa.DateTime(timezone=True), nullable=False),
        sa.PrimaryKeyConstraint("key_hash", name=op.f("answers_pk")),
    )
    op.create_index(op.f("answers_expires_at_ix"), "answers", ["expires_at"], unique=False)
    op.create_index(
        "accounts_server_admins",
        "accounts",
        ["id"],
        unique=False,
        postgresql_where=sa.text("is_server_admin"),
    )
    op.add_column("tokens", sa.Column("workspace_id", sa.Integer(), nullable=True))
    op.add_column(
        "tokens", sa.Column("read_only", sa.Boolean(), server_default="false", nullable=False)
    )
