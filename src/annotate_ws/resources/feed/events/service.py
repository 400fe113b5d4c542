import time
from collections.abc import AsyncIterator
from typing import NamedTuple

from annotate_ws.core.access.feed_cursor import CursorFactory, latest_cursor
from annotate_ws.core.access.scope import ENTER, reading
from annotate_ws.core.auth import service as auth
from annotate_ws.core.context import Context
from annotate_ws.core.oidc import bearer
from annotate_ws.core.subscriptions import SerialisedEvent, Subscriber
from annotate_ws.resources.feed.events import repository
from annotate_ws.resources.feed.events.cursors import position_of
from annotate_ws.resources.feed.events.event_filter import visible_events
from annotate_ws.resources.feed.events.fan_out import serialised
from annotate_ws.resources.feed.events.schemas import EventPage, EventQuery

# An idle stream sends an empty batch at the first check after this many seconds. Clients commonly
# time out after five.
_KEEP_ALIVE_SECONDS = 2


class Batch(NamedTuple):
    events: list[SerialisedEvent]
    resume_cursor: str


async def page(ctx: Context, workspace_id: int, query: EventQuery) -> EventPage:
    return (await _page(ctx, workspace_id, query))[0]


async def start(ctx: Context, workspace_id: int, cursor: str | None) -> str:
    """Check that a stream can begin, and return its first cursor: by default, the latest one."""
    async with reading(ctx, workspace_id, ENTER) as read:
        if not cursor:
            return await latest_cursor(read)
        position = await position_of(read, cursor)
    assert position.revised_at
    # Encode it again: it is echoed into the stream, and decoding ignores stray characters.
    return position.cursors.at(position.revision, position.revised_at)


async def follow(ctx: Context, workspace_id: int, cursor: str) -> AsyncIterator[Batch]:
    """Yields batches of new events, and empty ones while idle. Raises a refusal once access ends.

    The stream pages through the feed until it has caught up, and then waits for `fan_out.py` to
    serve it. If that answers None, the stream goes back to reading for itself.
    """
    runtime = ctx.runtime
    while not runtime.subscriptions.closed:
        provider_keys = bearer.keys_in_force(runtime)
        events, cursors = await _page_while_allowed(ctx, workspace_id, cursor)
        cursor = events.resume_cursor
        yield Batch([serialised(event) for event in events.items], cursor)
        if events.next_cursor is not None:
            continue
        sent_at = time.monotonic()
        while update := await runtime.subscriptions.wait(
            Subscriber(cursors.access, cursor, provider_keys)
        ):
            if update.access is not cursors.access:
                cursors = cursors._replace(access=update.access)
                cursor = cursors.latest()
            elif time.monotonic() - sent_at < _KEEP_ALIVE_SECONDS:
                continue
            yield Batch([_with_own_cursor(event, cursors) for event in update.events], cursor)
            sent_at = time.monotonic()


def _with_own_cursor(event: SerialisedEvent, cursors: CursorFactory) -> SerialisedEvent:
    """Returns an event that was serialised for a whole audience, with this reader's cursor."""
    own = cursors.at(event.revision, event.occurred_at)
    # In the JSON the cursor precedes any user-supplied text, so the first match is the cursor.
    return SerialisedEvent(
        event.revision, event.occurred_at, own, event.json.replace(event.cursor, own, 1)
    )


async def _page_while_allowed(
    ctx: Context, workspace_id: int, cursor: str
) -> tuple[EventPage, CursorFactory]:
    """Read a page, checking the credential both before and after.

    The credential may have been revoked between the first check and the read. If the caller's
    accounts changed meanwhile, the page is read again.
    """
    ctx.caller = await auth.recheck(ctx.runtime, ctx.caller)
    while True:
        events, cursors = await _page(ctx, workspace_id, EventQuery(cursor=cursor))
        before = ctx.caller
        if events.items:
            ctx.caller = await auth.recheck(ctx.runtime, before)
        if (ctx.caller.signer, ctx.caller.actor) == (before.signer, before.actor):
            return events, cursors


async def _page(
    ctx: Context, workspace_id: int, query: EventQuery
) -> tuple[EventPage, CursorFactory]:
    async with reading(ctx, workspace_id, ENTER) as read:
        position = await position_of(read, query.cursor)
        found = await visible_events(read, position, query.rows)
        pruned = None if query.cursor else await repository.pruned_revision(read.db, workspace_id)
    items = found[: query.limit]
    next_cursor = items[-1].cursor if len(found) > query.limit else None
    resume_cursor = next_cursor or position.cursors.latest()
    events = EventPage(
        items=items, next_cursor=next_cursor, resume_cursor=resume_cursor, pruned_revision=pruned
    )
    return events, position.cursors
