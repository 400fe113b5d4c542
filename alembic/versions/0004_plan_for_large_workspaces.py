"""Plan for large workspaces.

Where most workspaces are tiny, the planner expects one row for a workspace id, and takes any index
that starts with it. These settings have it expect 100 rows in a workspace and 10 in a folder, so it
takes the index that matches the whole key.
"""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    for table, parent in (("folders", "parent_id"), ("documents", "folder_id")):
        at_top = sa.text(f"{parent} IS NULL")
        op.create_index(
            f"{table}_at_top", table, ["workspace_id", "name", "id"], postgresql_where=at_top
        )
        op.execute(f"ALTER TABLE {table} ALTER {parent} SET (n_distinct = -0.1)")
    for table in ("folders", "documents", "members", "group_members"):
        op.execute(f"ALTER TABLE {table} ALTER workspace_id SET (n_distinct = -0.01)")
