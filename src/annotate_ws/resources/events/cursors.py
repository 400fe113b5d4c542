"""A place in the feed, together with the view and the history that it belongs to."""

from datetime import datetime
from typing import NamedTuple

from annotate_ws.core.access.permissions import Access
from annotate_ws.core.access.scope import Read
from annotate_ws.kit.errors import Conflict, Invalid
from annotate_ws.kit.paging import decode_cursor, encode_cursor, invalid_cursor
from annotate_ws.resources.events import history, repository

_MAX_REVISION = 2**63 - 1


class Place(NamedTuple):
    revision: int
    revised_at: datetime


def cursor_at(access: Access, revision: int, revised_at: datetime) -> str:
    key = [access.standing.workspace_id, *_view(access), revision, _stamp(revised_at)]
    # Events from before the reader's time were chosen by how things stood at this revision.
    if revision < history.start_of(access):
        key.append(access.standing.revision)
    return encode_cursor(*key)


def latest_cursor(access: Access) -> str:
    return cursor_at(access, access.standing.revision, access.standing.revised_at)


async def place_of(read: Read, cursor: str) -> Place:
    workspace_id, *view, revision, stamp, as_of = _decoded(cursor)
    if workspace_id != read.workspace_id:
        raise invalid_cursor()
    # No event tells of the things that have come into view or left it.
    if view != _view(read.access):
        raise _outdated("what you may see has changed since this cursor")
    revised_at = await _time_of(read, revision)
    if revised_at is None or _stamp(revised_at) != stamp:
        raise _outdated("the server's data has gone back to before this cursor")
    start = history.start_of(read.access)
    if revision < start and await repository.any_untold(
        read.db, workspace_id, revision, as_of, start
    ):
        raise _outdated("things have gone that the feed cannot tell you of")
    return Place(revision, revised_at)


def _decoded(cursor: str) -> list[int]:
    try:
        key = decode_cursor(cursor, *[int] * 5, max_number=_MAX_REVISION)
    except Invalid:
        return decode_cursor(cursor, *[int] * 6, max_number=_MAX_REVISION)
    return [*key, key[3]]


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
