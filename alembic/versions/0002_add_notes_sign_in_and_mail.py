"""Add notes, document metadata, sign-in and mail."""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects import postgresql

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.create_table(
        "mails",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("recipient", sa.Text(), nullable=False),
        sa.Column("subject", sa.Text(), nullable=False),
        sa.Column("body", sa.Text(), nullable=False),
        sa.Column("attempts", sa.Integer(), server_default="0", nullable=False),
        sa.Column(
            "created_at",
            sa.DateTime(timezone=True),
            server_default=sa.text("now()"),
            nullable=False,
        ),
        sa.Column(
            "due_at", sa.DateTime(timezone=True), server_default=sa.text("now()"), nullable=False
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("mails_pk")),
    )
    op.create_index(op.f("mails_due_at_ix"), "mails", ["due_at"], unique=False)
    op.create_table(
        "notes",
        sa.Column("workspace_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("document_id", sa.Text(collation="C"), nullable=False),
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("reply_to", sa.Integer(), nullable=True),
        sa.Column("text", sa.Text(), nullable=False),
        sa.Column("subject", sa.Text(), server_default="", nullable=False),
        sa.Column("context", sa.Text(), server_default="", nullable=False),
        sa.Column("tags", postgresql.ARRAY(sa.Text()), server_default="{}", nullable=False),
        sa.Column("match", sa.Text(), server_default="", nullable=False),
        sa.Column("mark", sa.Text(), server_default="", nullable=False),
        sa.Column("visibility", sa.Text(), nullable=False),
        sa.Column("signed", sa.Text(), server_default="", nullable=False),
        sa.Column("author_id", sa.Integer(), nullable=False),
        sa.Column("author", sa.Text(), nullable=False),
        sa.Column(
            "created_at",
            sa.DateTime(timezone=True),
            server_default=sa.text("now()"),
            nullable=False,
        ),
        sa.Column("version", sa.Integer(), server_default="1", nullable=False),
        sa.ForeignKeyConstraint(
            ["workspace_id", "document_id", "reply_to"],
            ["notes.workspace_id", "notes.document_id", "notes.id"],
            name=op.f("notes_workspace_id_document_id_reply_to_fk"),
            ondelete="CASCADE",
        ),
        sa.ForeignKeyConstraint(
            ["workspace_id", "document_id"],
            ["documents.workspace_id", "documents.id"],
            name=op.f("notes_workspace_id_document_id_fk"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("workspace_id", "document_id", "id", name=op.f("notes_pk")),
    )
    op.add_column("documents", sa.Column("title", sa.Text(), server_default="", nullable=False))
    op.add_column("documents", sa.Column("authors", sa.Text(), server_default="", nullable=False))
    op.add_column("documents", sa.Column("doctype_id", sa.Integer(), nullable=True))
    op.add_column(
        "documents",
        sa.Column(
            "fields", postgresql.JSONB(astext_type=sa.Text()), server_default="{}", nullable=False
        ),
    )
    op.add_column(
        "documents",
        sa.Column(
            "doctag_ids", postgresql.ARRAY(sa.Integer()), server_default="{}", nullable=False
        ),
    )
    op.add_column(
        "documents",
        sa.Column(
            "extra", postgresql.JSONB(astext_type=sa.Text()), server_default="{}", nullable=False
        ),
    )
    op.add_column(
        "documents", sa.Column("last_note_id", sa.Integer(), server_default="0", nullable=False)
    )
    op.create_foreign_key(
        op.f("documents_workspace_id_doctype_id_fk"),
        "documents",
        "doctypes",
        ["workspace_id", "doctype_id"],
        ["workspace_id", "id"],
    )
    op.add_column("tokens", sa.Column("kind", sa.Text(), server_default="bearer", nullable=False))
    # Events hold a copy of their document, which must read as a document does now.
    op.execute(
        """
        UPDATE events SET resource = resource || '{
            "title": "", "authors": "", "doctype_id": null, "fields": {}, "doctag_ids": [],
            "extra": {}}'
        WHERE starts_with(type, 'document.') AND resource IS NOT NULL
        """
    )
