"""Plan for large workspaces.

Where most workspaces are tiny, the planner expects one row for a workspace id, and takes any index
that starts with it. These settings have it expect 100 rows in a workspace and 10 in a folder, so it
takes the index that matches the whole key.
"""

from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.execute("ALTER TABLE folders ALTER parent_id SET (n_distinct = -0.1)")
    op.execute("ALTER TABLE documents ALTER folder_id SET (n_distinct = -0.1)")
    for table in ("folders", "documents", "members", "group_members"):
        op.execute(f"ALTER TABLE {table} ALTER workspace_id SET (n_distinct = -0.01)")
