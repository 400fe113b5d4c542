"""Index the feed by reader."""

from alembic import op

revision = "0014"
down_revision = "0013"

_OF_OWN_CONTENT = "source_id = workspace_id"
_APART = "(- workspace_id) IS NOT NULL"


def upgrade() -> None:
    op.execute(f"""
        CREATE INDEX events_for_members ON events ((- workspace_id), revision)
        WHERE source_id IS NULL AND NOT (
            type IN ('mirror.attached', 'mirror.detached', 'workspace.cloned')
            OR coalesce(exact_type, '') ~ '^(share|trash)[.]'
        ) AND {_APART}
    """)
    op.execute(f"""
        CREATE INDEX events_of_owner ON events ((- workspace_id), owner_id, revision)
        WHERE {_OF_OWN_CONTENT} AND {_APART}
    """)
    op.execute(f"""
        CREATE INDEX events_of_item ON events (split_part(resource_id, '/', 1), revision)
        WHERE {_OF_OWN_CONTENT} AND length(resource_id) >= 0
    """)
    op.execute(f"""
        CREATE INDEX events_below_folder ON events USING gin ((trail[2:] || former_trail[2:]))
        WITH (fastupdate = off) WHERE {_OF_OWN_CONTENT} AND trail IS NOT NULL
    """)
