"""Carry people from invitation to leaving."""

import sqlalchemy as sa
from alembic import op

revision = "0009"
down_revision = "0008"


def upgrade() -> None:
    _suspend_accounts()


def _suspend_accounts() -> None:
    op.add_column(
        "accounts", sa.Column("suspended", sa.Boolean(), server_default="false", nullable=False)
    )
