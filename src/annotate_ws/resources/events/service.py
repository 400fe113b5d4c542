from collections.abc import AsyncIterator

from annotate_ws.core.access.permissions import Access
from annotate_ws.core.access.scope import Read, reading
from annotate_ws.core.auth import service as auth
from annotate_ws.core.context import Context, Runtime
from annotate_ws.resources.events import history, repository
from annotate_ws.resources.events.cursors import cursor_at, latest_cursor, place_of
from annotate_ws.resources.events.schemas import Event, EventPage, EventQuery
from annotate_ws.resources.mirrors.notices import OF_THE_MASTER
from annotate_ws.resources.notes import repository as notes
from annotate_ws.resources.notes.audience import readers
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
        after = (await place_of(read, query.cursor)).revision if query.cursor else 0
        rows = await _told(read, after, query.rows)
    items = [_event(access, row) for row in rows[: query.limit]]
    next_cursor = items[-1].cursor if len(rows) > query.limit else None
    resume_cursor = next_cursor or latest_cursor(access)
    events = EventPage(items=items, next_cursor=next_cursor, resume_cursor=resume_cursor)
    return events, access.standing.revision


async def _told(read: Read, after: int, count: int) -> list[Row]:
    start = history.start_of(read.access)
    told: list[Row] = []
    while len(told) < count:
        rows = await repository.page(read.db, read.access, after, count, start)
        earlier = {
            r["resource_id"]
            for r in rows
            if r["revision"] <= start and r["type"].startswith("note.")
        }
        gone = earlier - await _notes_seen(read, earlier)
        told += (r for r in rows if r["revision"] > start or r["resource_id"] not in gone)
        if len(rows) < count:
            break
        after = rows[-1]["revision"]
    return told


async def _notes_seen(read: Read, resource_ids: set[str]) -> set[str]:
    if not (document_ids := list({each.partition("/")[0] for each in resource_ids})):
        return set()
    return {
        f"{note['document_id']}/{note['id']}"
        for note in await notes.on_documents(read.db, read.access.content_id, document_ids)
        if (circle := readers(note)) is None or read.access.caller.actor.id in circle
    }


def _event(access: Access, row: Row) -> Event:
    kind, resource = row["type"].partition(".")[0], row["resource"]
    values = dict(row.items()) | {"cursor": cursor_at(access, row["revision"], row["occurred_at"])}
    if resource and access.only_owner_id is not None and row["parent_owner_id"] != row["owner_id"]:
        resource = resource | {_PARENT_FIELDS[kind]: None}
    # The master's members are not the mirror's to know, nor former members a newcomer's.
    if _is_the_masters(row) or row["by_stranger"]:
        values |= {"actor": None, "signer": None}
    return Event.model_validate(values | {kind: resource})


def _is_the_masters(event: Row) -> bool:
    is_content = event["source_id"] not in (None, event["workspace_id"])
    return is_content or (event["exact_type"] or "").startswith(OF_THE_MASTER)
