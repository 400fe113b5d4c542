"""Carry people from invitation to leaving."""

import sqlalchemy as sa
from alembic import op

revision = "0009"
down_revision = "0008"


def upgrade() -> None:
    _suspend_accounts()
    _link_accounts_to_a_provider()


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
