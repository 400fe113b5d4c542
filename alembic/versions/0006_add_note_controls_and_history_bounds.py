"""Add note controls, and the point from which each member may read the feed's history."""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"

# How much a role's flags let one see: nothing, the workspace, one's own content, all content.
_SIGHT = """
    CASE WHEN {0} ? 'adminws' THEN 3 WHEN NOT {0} ? 'accessws' THEN 0
         WHEN {0} ? 'viewall' THEN 3 WHEN {0} ? 'viewown' THEN 2 ELSE 1 END
"""
_FLAGS_THEN = """(
    SELECT coalesce(jsonb_agg(key), '[]') FROM jsonb_each(resource->'flags') WHERE value = 'true'
)"""

# The latest of: joining, moving to a role that sees more, and one's role coming to see more.
_SIGHT_SINCE = f"""
    WITH sights AS (
        SELECT workspace_id, id, {_SIGHT.format("to_jsonb(flags)")} AS sight FROM roles
    ), member_steps AS (
        SELECT e.workspace_id, resource_id::int AS id, revision, type, sight,
               lag(coalesce(sight, 0)) OVER (
                   PARTITION BY e.workspace_id, resource_id ORDER BY revision) AS before
        FROM events e LEFT JOIN sights
          ON sights.workspace_id = e.workspace_id AND to_jsonb(sights.id) = resource->'role_id'
        WHERE type IN ('member.added', 'member.updated')
    ), role_steps AS (
        SELECT *, lag(sight) OVER (PARTITION BY workspace_id, id ORDER BY revision) AS before
        FROM (SELECT workspace_id, resource_id::int AS id, revision,
                     {_SIGHT.format("flags")} AS sight
              FROM events, LATERAL {_FLAGS_THEN} held (flags)
              WHERE type IN ('role.created', 'role.updated')) steps
    ), widenings AS (
        SELECT workspace_id, id, revision FROM member_steps
        WHERE type = 'member.added' OR sight > before
        UNION ALL
        SELECT m.workspace_id, m.id, revision
        FROM role_steps r JOIN members m ON m.workspace_id = r.workspace_id AND m.role_id = r.id
        WHERE sight > before
    )
    UPDATE members SET sight_since = latest.revision - 1
    FROM (SELECT workspace_id, id, max(revision) AS revision FROM widenings GROUP BY 1, 2) latest
    WHERE members.workspace_id = latest.workspace_id AND members.id = latest.id
"""


def upgrade() -> None:
    _bound_history()


def _bound_history() -> None:
    op.add_column(
        "members", sa.Column("sight_since", sa.BigInteger(), server_default="0", nullable=False)
    )
    op.add_column("events", sa.Column("exact_type", sa.Text(), nullable=True))
    op.execute(_SIGHT_SINCE)
