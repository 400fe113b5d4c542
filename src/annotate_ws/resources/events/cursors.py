"""A place in the feed, together with the view and the history that it belongs to."""

from datetime import datetime

from annotate_ws.core.access.permissions import Access
from annotate_ws.core.access.scope import Read
from annotate_ws.kit.errors import Conflict
from annotate_ws.kit.paging import decode_cursor, encode_cursor, invalid_cursor
from annotate_ws.resources.events import repository


def cursor_at(access: Access, revision: int, revised_at: datetime) -> str:
    return encode_cursor(access.standing.workspace_id, *_view(access), revision, _stamp(revised_at))


def latest_cursor(access: Access) -> str:
    return cursor_at(access, access.standing.revision, access.standing.revised_at)


async def place_of(read: Read, cursor: str) -> tuple[int, datetime]:
    """The revision that a cursor stands at, and its time."""
    workspace_id, *view, revision, stamp = decode_cursor(cursor, *[int] * 5, max_number=2**63 - 1)
    if workspace_id != read.workspace_id:
        raise invalid_cursor()
    # No event tells of the things that have come into view or left it.
    if view != _view(read.access):
        raise _outdated("what you may see has changed since this cursor")
    revised_at = await _time_of(read, revision)
    if revised_at is None or _stamp(revised_at) != stamp:
        raise _outdated("the server's data has gone back to before this cursor")
    return revision, revised_at


async def _time_of(read: Read, revision: int) -> datetime | None:
    if revision == read.access.standing.revision:
        return read.access.standing.revised_at
    return await repository.time_of(read.db, read.workspace_id, revision)


def _view(access: Access) -> list[int]:
    only_owner_id = access.only_owner_id
    return [access.content_id, 0 if only_owner_id is None else only_owner_id + 1]


def _stamp(time: datetime) -> int:
    return int(time.timestamp() * 1000)


def _outdated(cause: str) -> Conflict:
    return Conflict(f"{cause}: take the tree again", "cursor_outdated")
