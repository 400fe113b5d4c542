"""Share a master's events with its mirrors. The copies that they hold already stay."""

import sqlalchemy as sa
from alembic import op

revision = "0015"
down_revision = "0014"


def upgrade() -> None:
    for column in (
        sa.Column("content_revision", sa.BigInteger(), server_default="0", nullable=False),
        sa.Column("content_revised_at", sa.DateTime(timezone=True)),
        sa.Column("joined_at_content", sa.BigInteger()),
    ):
        op.add_column("workspaces", column)
    op.add_column("events", sa.Column("content_revision", sa.BigInteger()))
    op.execute("""
        CREATE INDEX events_mirrored ON events (workspace_id, content_revision)
        WHERE content_revision IS NOT NULL
    """)
    op.create_table(
        "junctions",
        sa.Column("workspace_id", sa.Integer(), nullable=False),
        sa.Column("content_revision", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("revision", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(
            ["workspace_id"],
            ["workspaces.id"],
            name="junctions_workspace_id_fk",
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("workspace_id", "content_revision", name="junctions_pk"),
    )
    op.create_index("junctions_by_revision", "junctions", ["workspace_id", "revision"])
    op.execute("""
        WITH mirrors AS (
            UPDATE workspaces SET joined_at_content = 0 WHERE master_id IS NOT NULL
            RETURNING id, revision)
        INSERT INTO junctions (workspace_id, content_revision, revision)
        SELECT id, 0, revision FROM mirrors
    """)
