"""Remember where an imported workspace came from."""

import sqlalchemy as sa
from alembic import op

revision = "0011"
down_revision = "0010"


def upgrade() -> None:
    op.add_column("workspaces", sa.Column("imported_from", sa.Text(), nullable=True))
