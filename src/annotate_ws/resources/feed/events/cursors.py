"""Decoding a feed cursor, and checking that its reader can still resume from it."""

from datetime import datetime
from typing import NamedTuple

from annotate_ws.core.access import feed_cursor
from annotate_ws.core.access.feed_cursor import CursorFactory, milliseconds
from annotate_ws.core.access.scope import Read
from annotate_ws.kit.errors import Conflict, Invalid
from annotate_ws.kit.paging import decode_cursor, invalid_cursor
from annotate_ws.resources.feed.events import history, repository
from annotate_ws.resources.feed.events.history import ReaderHistory

_MAX_NUMBER = 2**63 - 1


class FeedPosition(NamedTuple):
    """Where a read of the feed starts, with what is needed to filter events and make cursors."""

    revision: int
    revised_at: datetime | None
    reader_history: ReaderHistory
    cursors: CursorFactory


async def position_of(read: Read, cursor: str | None) -> FeedPosition:
    """Returns the cursor's position or, with no cursor, the position before the first event.

    Raises `cursor_outdated` if the events that follow could not bring a client's copy up to date.
    """
    access, digest = read.access, await feed_cursor.view_digest(read)
    if not cursor:
        reader_history = await history.of_reader(read, 0)
        return FeedPosition(
            0, None, reader_history, CursorFactory(access, digest, reader_history.start)
        )
    workspace_id, content_id, cursor_digest, revision, cursor_time, as_of = _decoded(cursor)
    if workspace_id != read.workspace_id:
        raise invalid_cursor()
    reader_history = await history.of_reader(read, revision)
    # The cursor predates item permissions, when obeying restrictions and bypassing them gave the
    # same view.
    if cursor_digest == feed_cursor.SEES_ALL and digest in (
        feed_cursor.BYPASSES_RESTRICTIONS,
        feed_cursor.OBEYS_RESTRICTIONS,
    ):
        cursor_digest = digest
    # No event reports the items that a change of view has shown or hidden.
    if (content_id, cursor_digest) != (
        access.content_id,
        digest,
    ) or as_of < reader_history.last_view_change:
        raise _outdated("what you may see has changed since this cursor")
    revised_at = await _time_of(read, revision)
    if revised_at is None and revision < await repository.pruned_revision(read.db, workspace_id):
        raise _outdated("events after this cursor are older than the server keeps")
    if revised_at is None or milliseconds(revised_at) != cursor_time:
        raise _outdated("the server's data has gone back to before this cursor")
    start = reader_history.start
    if revision < start and await repository.any_hidden_removal(
        read.db, access.snapshot, revision, as_of, start
    ):
        raise _outdated("things have gone that the feed cannot tell you of")
    return FeedPosition(revision, revised_at, reader_history, CursorFactory(access, digest, start))


def _decoded(cursor: str) -> list[int]:
    """Returns [workspace id, content workspace id, view digest, revision, time in ms, as_of].

    `as_of` is the workspace's revision when the cursor was made. Only a cursor from before the
    start of its reader's history includes it. For any other, the cursor's own revision is used.
    """
    try:
        key = decode_cursor(cursor, *[int] * 5, max_number=_MAX_NUMBER)
    except Invalid:
        return decode_cursor(cursor, *[int] * 6, max_number=_MAX_NUMBER)
    return [*key, key[3]]


async def _time_of(read: Read, revision: int) -> datetime | None:
    if revision == read.access.snapshot.revision:
        return read.access.snapshot.revised_at
    return await repository.time_of(read.db, read.access.snapshot, revision)


def _outdated(cause: str) -> Conflict:
    return Conflict(f"{cause}: take the tree again", "cursor_outdated")
