"""A mirror's feed, as SQL: its own events, and between them its master's about content.

None is copied. Each write to the mirror leaves a junction, which says where in the master's events
it came. The master's events get their revisions in the mirror by counting on from there.
"""

from annotate_ws.core.access.standing import Standing
from annotate_ws.resources.spaces.mirrors.repository import SHARED_COLUMNS, junction_before

_MASTER_ID = "(SELECT master_id FROM workspaces WHERE id = $1)"


def events_of(standing: Standing, after: str) -> str:
    """What stands for the table `events`, in a query of workspace $1 after that revision."""
    if standing.master_id is None:
        return "events"
    return f"({_own(after)} UNION ALL {_of_master(after)}) events"


def first_of_mirror(after: str, count: str, where: str = "true") -> str:
    """Likewise, but each part stops after so many that meet the condition."""
    parts = (
        f"(SELECT * FROM ({part}) events WHERE {where} ORDER BY stored_as LIMIT {count})"
        for part in (_own(after), _of_master(after))
    )
    return f"({' UNION ALL '.join(parts)}) events"


def _own(after: str) -> str:
    return f"""
        SELECT workspace_id, revision, revision AS stored_as, {SHARED_COLUMNS}
        FROM events WHERE workspace_id = $1 AND revision > {after}
    """


def _of_master(after: str) -> str:
    return f"""
        SELECT $1 AS workspace_id, content_revision + shift AS revision, revision AS stored_as,
               {SHARED_COLUMNS}
        FROM events e, {junction_before("$1", "e")}
        WHERE workspace_id = {_MASTER_ID} AND revision >= (
            SELECT revision FROM events
            WHERE workspace_id = {_MASTER_ID} AND content_revision > {_content_passed(after)}
            ORDER BY content_revision LIMIT 1)
    """


def _content_passed(revision: str) -> str:
    """The master's content revision at the mirror's, or at the point up to which it is pruned."""
    return f"""(
        SELECT least(
            (SELECT content_revision + place - revision FROM junctions
             WHERE workspace_id = $1 AND revision <= place ORDER BY revision DESC LIMIT 1),
            (SELECT content_revision FROM junctions
             WHERE workspace_id = $1 AND revision > place ORDER BY revision LIMIT 1))
        FROM workspaces, greatest({revision}, pruned_revision) place WHERE id = $1
    )"""
