"""Add shares and restricted folders."""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects import postgresql

revision = "0007"
down_revision = "0006"


def upgrade() -> None:
    _index_owned_roots()
    op.create_table(
        "shares",
        sa.Column("workspace_id", sa.Integer(), nullable=False),
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("item_id", sa.Text(collation="C"), nullable=False),
        sa.Column("account_id", sa.Integer(), nullable=True),
        sa.Column("email", sa.Text(), nullable=True),
        sa.Column("group_id", sa.Integer(), nullable=True),
        sa.Column("role_id", sa.Integer(), nullable=False),
        sa.Column("expires_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("shared_by", sa.Text(), nullable=False),
        sa.Column("since", sa.BigInteger(), nullable=False),
        sa.Column(
            "created_at",
            sa.DateTime(timezone=True),
            server_default=sa.text("now()"),
            nullable=False,
        ),
        sa.Column("version", sa.Integer(), server_default="1", nullable=False),
        sa.CheckConstraint(
            "(account_id IS NULL) <> (group_id IS NULL)", name=op.f("shares_one_holder")
        ),
        sa.ForeignKeyConstraint(["account_id"], ["accounts.id"], name=op.f("shares_account_id_fk")),
        sa.ForeignKeyConstraint(
            ["workspace_id", "group_id"],
            ["groups.workspace_id", "groups.id"],
            name=op.f("shares_workspace_id_group_id_fk"),
            ondelete="CASCADE",
        ),
        sa.ForeignKeyConstraint(
            ["workspace_id", "role_id"],
            ["roles.workspace_id", "roles.id"],
            name=op.f("shares_workspace_id_role_id_fk"),
            ondelete="CASCADE",
        ),
        sa.ForeignKeyConstraint(
            ["workspace_id"],
            ["workspaces.id"],
            name=op.f("shares_workspace_id_fk"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("workspace_id", "id", name=op.f("shares_pk")),
        sa.UniqueConstraint(
            "account_id",
            "workspace_id",
            "item_id",
            name=op.f("shares_account_id_workspace_id_item_id_key"),
        ),
        sa.UniqueConstraint(
            "group_id",
            "workspace_id",
            "item_id",
            name=op.f("shares_group_id_workspace_id_item_id_key"),
        ),
    )
    op.create_index(
        "shares_expiring",
        "shares",
        ["workspace_id", "expires_at"],
        unique=False,
        postgresql_where=sa.text("expires_at IS NOT NULL"),
    )
    op.create_index(
        "shares_on_item", "shares", ["item_id", "workspace_id", "account_id", "group_id"]
    )
    op.add_column("events", sa.Column("trail", postgresql.ARRAY(sa.Text()), nullable=True))
    op.add_column("events", sa.Column("former_trail", postgresql.ARRAY(sa.Text()), nullable=True))
    op.add_column(
        "events", sa.Column("inner_owner_ids", postgresql.ARRAY(sa.Integer()), nullable=True)
    )
    op.create_index(
        "events_reshaping",
        "events",
        ["workspace_id", "revision"],
        unique=False,
        postgresql_where=sa.text("inner_owner_ids IS NOT NULL"),
    )
    op.add_column(
        "folders", sa.Column("restricted", sa.Boolean(), server_default="false", nullable=False)
    )
    op.create_index(
        "folders_restricted",
        "folders",
        ["workspace_id"],
        unique=False,
        postgresql_where=sa.text("restricted"),
    )
    op.add_column(
        "group_members", sa.Column("since", sa.BigInteger(), server_default="0", nullable=False)
    )
    op.add_column("workspaces", sa.Column("divided_since", sa.BigInteger(), nullable=True))
    op.add_column(
        "workspaces", sa.Column("last_share_id", sa.Integer(), server_default="0", nullable=False)
    )


def _index_owned_roots() -> None:
    for table in ("folders", "documents"):
        op.create_index(
            f"{table}_owned_roots",
            table,
            ["owner_id", "workspace_id", "name", "id"],
            postgresql_where=sa.text("parent_owner_id IS DISTINCT FROM owner_id"),
        )
