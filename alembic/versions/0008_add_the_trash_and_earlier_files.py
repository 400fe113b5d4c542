"""Add the trash and earlier files."""

import sqlalchemy as sa
from alembic import op

revision = "0008"
down_revision = "0007"


def upgrade() -> None:
    op.create_table(
        "trash",
        sa.Column("workspace_id", sa.Integer(), nullable=False),
        sa.Column("item_id", sa.Text(collation="C"), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("orphaned", sa.Boolean(), server_default="false", nullable=False),
        sa.Column("trashed_by", sa.Text(), nullable=False),
        sa.Column(
            "trashed_at",
            sa.DateTime(timezone=True),
            server_default=sa.text("now()"),
            nullable=False,
        ),
        sa.ForeignKeyConstraint(
            ["workspace_id"],
            ["workspaces.id"],
            name=op.f("trash_workspace_id_fk"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("workspace_id", "item_id", name=op.f("trash_pk")),
    )
    op.create_index(op.f("trash_trashed_at_ix"), "trash", ["trashed_at"], unique=False)
    op.create_table(
        "file_versions",
        sa.Column("workspace_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("document_id", sa.Text(collation="C"), nullable=False),
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("file_key", sa.Text(), nullable=False),
        sa.Column("content_type", sa.Text(), nullable=False),
        sa.Column("size", sa.BigInteger(), nullable=False),
        sa.Column("sha256", sa.Text(), nullable=False),
        sa.Column("replaced_by", sa.Text(), nullable=False),
        sa.Column(
            "replaced_at",
            sa.DateTime(timezone=True),
            server_default=sa.text("now()"),
            nullable=False,
        ),
        sa.ForeignKeyConstraint(
            ["workspace_id", "document_id"],
            ["documents.workspace_id", "documents.id"],
            name=op.f("file_versions_workspace_id_document_id_fk"),
        ),
        sa.PrimaryKeyConstraint("workspace_id", "document_id", "id", name=op.f("file_versions_pk")),
    )
    op.create_index(op.f("file_versions_file_key_ix"), "file_versions", ["file_key"], unique=False)
    op.add_column(
        "documents",
        sa.Column("last_file_version_id", sa.Integer(), server_default="0", nullable=False),
    )
    op.add_column("documents", sa.Column("trashed_with", sa.Text(collation="C"), nullable=True))
    op.add_column(
        "documents", sa.Column("sealed", sa.Boolean(), server_default="false", nullable=False)
    )
    op.create_index(op.f("documents_file_key_ix"), "documents", ["file_key"], unique=False)
    op.add_column("folders", sa.Column("trashed_with", sa.Text(collation="C"), nullable=True))
    op.add_column(
        "folders", sa.Column("sealed", sa.Boolean(), server_default="false", nullable=False)
    )
    op.add_column(
        "workspaces",
        sa.Column("delete_to_trash", sa.Boolean(), server_default="false", nullable=False),
    )
