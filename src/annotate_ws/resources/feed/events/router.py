from collections.abc import AsyncIterator
from typing import Annotated

from fastapi import Header, Query, Response
from fastapi.responses import StreamingResponse
from fastapi.sse import format_sse_event

from annotate_ws.http.typed.dependencies import Ctx, PathId
from annotate_ws.http.typed.route import IN_WORKSPACE, resource_router
from annotate_ws.kit.errors import Refusal
from annotate_ws.resources.feed.events import service
from annotate_ws.resources.feed.events.schemas import FROM_CURSOR, EventPage, EventQuery

router = resource_router("events", f"{IN_WORKSPACE}/events")

_EVENT_STREAM = "text/event-stream"
_UNBUFFERED = {"Cache-Control": "no-store", "X-Accel-Buffering": "no"}


@router.get("", summary="Read the change feed")
async def events_list(
    ctx: Ctx, workspace_id: PathId, query: Annotated[EventQuery, Query()]
) -> EventPage:
    """Returns the changes that you may see, in commit order, with who made each.

    To keep a copy current, take the folder tree and apply the events after its `cursor`. If that is
    refused with `cursor_outdated`, take the tree again.
    """
    return await service.page(ctx, workspace_id, query)


@router.get(
    "/stream",
    summary="Follow the change feed",
    response_class=Response,
    responses={
        200: {
            "description": "Server-sent events.",
            "content": {_EVENT_STREAM: {"schema": {"type": "string"}}},
        }
    },
)
async def events_stream(
    ctx: Ctx,
    workspace_id: PathId,
    cursor: Annotated[str, Query(description=f"{FROM_CURSOR} Left out, it starts now.")] = "",
    last_event_id: Annotated[
        str, Header(alias="Last-Event-ID", description="Takes the place of `cursor`.")
    ] = "",
) -> Response:
    """Sends each `Event` as the JSON `data` of a server-sent event whose `id` is its cursor.

    The stream ends when your access does, or the server stops. Reconnect to resume, or to learn why
    you cannot.
    """
    start = await service.start(ctx, workspace_id, last_event_id or cursor)
    batches = service.follow(ctx, workspace_id, start)
    return StreamingResponse(_frames(start, batches), headers=_UNBUFFERED, media_type=_EVENT_STREAM)


async def _frames(start: str, batches: AsyncIterator[service.Batch]) -> AsyncIterator[bytes]:
    # A shutdown or an outage may come before the first batch, and the client must be able to
    # resume.
    yield format_sse_event(id=start)
    try:
        async for events, resume_cursor in batches:
            frames = (format_sse_event(data_str=event.json, id=event.cursor) for event in events)
            # An id with no data keeps the connection alive, and advances the point to resume from.
            yield b"".join(frames) or format_sse_event(id=resume_cursor)
    except Refusal as refusal:
        yield format_sse_event(comment=f"closed: {refusal.code}")
