"""Keep the time of a workspace's latest revision."""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    op.add_column(
        "workspaces",
        sa.Column(
            "revised_at", sa.DateTime(timezone=True), server_default=sa.func.now(), nullable=False
        ),
    )
    op.execute("""
        UPDATE workspaces SET revised_at = occurred_at FROM events
        WHERE events.workspace_id = workspaces.id AND events.revision = workspaces.revision
    """)
