from collections.abc import AsyncIterator

from annotate_ws.core.access.scope import ENTER, reading
from annotate_ws.core.auth import service as auth
from annotate_ws.core.context import Context, Runtime
from annotate_ws.resources.events import repository
from annotate_ws.resources.events.cursors import latest_cursor, place_of
from annotate_ws.resources.events.schemas import EventPage, EventQuery
from annotate_ws.resources.events.telling import told

# An idle stream checks this often that its reader still has access.
_IDLE_SECONDS = 2


async def page(ctx: Context, workspace_id: int, query: EventQuery) -> EventPage:
    return (await _page(ctx, workspace_id, query))[0]


async def start(ctx: Context, workspace_id: int, cursor: str | None) -> str:
    """Check that a stream can begin, and return where: with no cursor, at the present."""
    async with reading(ctx, workspace_id, ENTER) as read:
        if not cursor:
            return await latest_cursor(read)
        place = await place_of(read, cursor)
    assert place.revised_at
    # Written anew, since it goes into the stream and decoding overlooks stray characters.
    return place.cursors.at(place.revision, place.revised_at)


async def follow(ctx: Context, workspace_id: int, cursor: str) -> AsyncIterator[EventPage]:
    """Pages as they come, empty when idle. Raises a refusal once the caller's access has ended."""
    watch = ctx.runtime.watch
    while not watch.closed:
        ctx.caller = await auth.recheck(ctx.runtime, ctx.caller)
        events, revision = await _page(ctx, workspace_id, EventQuery(cursor=cursor))
        yield events
        cursor = events.resume_cursor
        if events.next_cursor is None:
            await watch.wait(workspace_id, revision, _IDLE_SECONDS)


async def wake_streams(runtime: Runtime) -> None:
    """One query serves every stream of the process. LISTEN would not pass through a pooler."""
    if workspace_ids := runtime.watch.watched():
        async with runtime.database.connection() as db:
            runtime.watch.wake(await repository.revisions(db, workspace_ids))


async def _page(ctx: Context, workspace_id: int, query: EventQuery) -> tuple[EventPage, int]:
    async with reading(ctx, workspace_id, ENTER) as read:
        place = await place_of(read, query.cursor)
        found = await told(read, place, query.rows)
        pruned = None if query.cursor else await repository.pruned_revision(read.db, workspace_id)
    items = found[: query.limit]
    next_cursor = items[-1].cursor if len(found) > query.limit else None
    resume_cursor = next_cursor or place.cursors.latest()
    events = EventPage(
        items=items, next_cursor=next_cursor, resume_cursor=resume_cursor, pruned_revision=pruned
    )
    return events, read.access.standing.revision
