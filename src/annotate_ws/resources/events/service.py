from collections.abc import AsyncIterator

from annotate_ws.core.access.permissions import Access
from annotate_ws.core.access.scope import reading
from annotate_ws.core.auth import service as auth
from annotate_ws.core.context import Context, Runtime
from annotate_ws.resources.events import repository
from annotate_ws.resources.events.cursors import cursor_at, latest_cursor, place_of
from annotate_ws.resources.events.schemas import Event, EventPage, EventQuery
from annotate_ws.storage.db.connection import Row

# An idle stream checks this often that its reader still has access.
_IDLE_SECONDS = 2
_PARENT_FIELDS = {"folder": "parent_id", "document": "folder_id"}


async def page(ctx: Context, workspace_id: int, query: EventQuery) -> EventPage:
    return (await _page(ctx, workspace_id, query))[0]


async def start(ctx: Context, workspace_id: int, cursor: str | None) -> str:
    """Check that a stream can begin, and return where: with no cursor, at the present."""
    async with reading(ctx, workspace_id) as read:
        if not cursor:
            return latest_cursor(read.access)
        # Written anew, since it goes into the stream and decoding overlooks stray characters.
        return cursor_at(read.access, *await place_of(read, cursor))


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
    async with reading(ctx, workspace_id) as read:
        access = read.access
        after = (await place_of(read, query.cursor))[0] if query.cursor else 0
        rows = await repository.page(read.db, access, after, query.rows)
    items = [_event(access, row) for row in rows[: query.limit]]
    next_cursor = items[-1].cursor if len(rows) > query.limit else None
    resume_cursor = next_cursor or latest_cursor(access)
    events = EventPage(items=items, next_cursor=next_cursor, resume_cursor=resume_cursor)
    return events, access.standing.revision


def _event(access: Access, row: Row) -> Event:
    kind, resource = row["type"].partition(".")[0], row["resource"]
    values = dict(row.items()) | {"cursor": cursor_at(access, row["revision"], row["occurred_at"])}
    if resource and access.only_owner_id is not None and row["parent_owner_id"] != row["owner_id"]:
        resource = resource | {_PARENT_FIELDS[kind]: None}
    # The master's members are not the mirror's to know.
    if row["source_id"] not in (None, row["workspace_id"]):
        values |= {"actor": None, "signer": None}
    return Event.model_validate(values | {kind: resource})
