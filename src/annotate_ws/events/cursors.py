"""A place in the feed, together with the view of the workspace that it belongs to."""

from annotate_ws.access.permissions import Access
from annotate_ws.errors import Conflict
from annotate_ws.paging import decode_cursor, encode_cursor, invalid_cursor


def _view(access: Access) -> list[int]:
    only_owner_id = access.only_owner_id
    return [access.content_id, 0 if only_owner_id is None else only_owner_id + 1]


def cursor_at(access: Access, revision: int | None = None) -> str:
    """By default, the cursor after the latest event."""
    standing = access.standing
    position = standing.revision if revision is None else revision
    return encode_cursor(standing.workspace_id, *_view(access), position)


def revision_at(access: Access, cursor: str) -> int:
    standing = access.standing
    workspace_id, *view, revision = decode_cursor(cursor, int, int, int, int, max_number=2**63 - 1)
    if workspace_id != standing.workspace_id or revision > standing.revision:
        raise invalid_cursor()
    # No event tells of the things that have come into view or left it.
    if view != _view(access):
        cause = "what you may see has changed since this cursor: take the tree again"
        raise Conflict(cause, "cursor_outdated")
    return int(revision)
