"""Carry people from invitation to leaving."""

import sqlalchemy as sa
from alembic import op

revision = "0009"
down_revision = "0008"


def upgrade() -> None:
    _suspend_accounts()
    _hide_rosters()
    _sign_in_by_invitation()
    _link_accounts_to_a_provider()


def _hide_rosters() -> None:
    op.add_column(
        "workspaces", sa.Column("hide_roster", sa.Boolean(), server_default="false", nullable=False)
    )


def _suspend_accounts() -> None:
    op.add_column(
        "accounts", sa.Column("suspended", sa.Boolean(), server_default="false", nullable=False)
    )


def _link_accounts_to_a_provider() -> None:
    op.create_table(
        "provider_links",
        sa.Column("issuer", sa.Text(), primary_key=True),
        sa.Column("subject", sa.Text(), primary_key=True),
        sa.Column(
            "account_id",
            sa.Integer(),
            sa.ForeignKey("accounts.id", ondelete="CASCADE"),
            nullable=False,
        ),
        sa.UniqueConstraint("account_id", "issuer"),
    )


def _sign_in_by_invitation() -> None:
    time = sa.DateTime(timezone=True)
    op.create_table(
        "invitations",
        sa.Column("id", sa.Text(), primary_key=True),
        sa.Column(
            "account_id",
            sa.Integer(),
            sa.ForeignKey("accounts.id", ondelete="CASCADE"),
            nullable=False,
            index=True,
        ),
        sa.Column("address_hash", sa.LargeBinary(), nullable=False),
        sa.Column("workspace_id", sa.Integer(), nullable=False),
        sa.Column("member_id", sa.Integer()),
        sa.Column("share_id", sa.Integer()),
        sa.Column("created_at", time, server_default=sa.func.now(), nullable=False),
        sa.CheckConstraint("member_id IS NOT NULL OR share_id IS NOT NULL", name="has_cause"),
    )
    for column, table in (("member_id", "members"), ("share_id", "shares")):
        keys = ["workspace_id", column], ["workspace_id", "id"]
        op.create_foreign_key(
            f"invitations_workspace_id_{column}_fk", "invitations", table, *keys, ondelete="CASCADE"
        )
        op.create_index(
            f"invitations_{column}_workspace_id_ix", "invitations", [column, "workspace_id"]
        )
    op.create_table(
        "invitation_links",
        sa.Column("secret_hash", sa.LargeBinary(), primary_key=True),
        sa.Column(
            "invitation_id",
            sa.Text(),
            sa.ForeignKey("invitations.id", ondelete="CASCADE"),
            nullable=False,
            index=True,
        ),
        sa.Column("expires_at", time, nullable=False),
    )
    op.create_table(
        "link_requests",
        sa.Column("id", sa.Text(), primary_key=True),
        sa.Column("address_mark", sa.LargeBinary(), nullable=False),
        sa.Column("created_at", time, server_default=sa.func.now(), nullable=False),
    )
    op.add_column("mails", sa.Column("invitation_id", sa.Text()))
    op.add_column("tokens", sa.Column("invitation_id", sa.Text()))
    op.create_foreign_key(
        "tokens_invitation_id_fk",
        "tokens",
        "invitations",
        ["invitation_id"],
        ["id"],
        ondelete="CASCADE",
    )
    op.create_index("tokens_invitation_id_ix", "tokens", ["invitation_id"])
