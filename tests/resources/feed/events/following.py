"""A client of the change feed, written from the documentation."""

import json
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from annotate_ws.core.access.repository.snapshots import JOIN_MASTER, REVISION
from tests.support.typed import Json, Resource
from tests.support.waiting import eventually


async def feed(place: Resource, cursor: str | None = None, limit: int = 100) -> list[Json]:
    page = await (place / "events").read(limit=limit, **({"cursor": cursor} if cursor else {}))
    rest = await feed(place, page["next_cursor"], limit) if page["next_cursor"] else []
    return page["items"] + rest


@asynccontextmanager
async def stream(place: Resource, **options) -> AsyncIterator[AsyncIterator[Json]]:
    async def events() -> AsyncIterator[Json]:
        frame: dict[str, str] = {}
        async for line in reply.aiter_lines():
            if line:
                name, _, value = line.partition(": ")
                frame[name] = value
                continue
            if "data" in frame:
                event = json.loads(frame["data"])
                assert frame["id"] == event["cursor"]
                yield event
            frame = {}

    async with place.api.stream("GET", f"{place.path}/events/stream", **options) as reply:
        assert reply.status_code == 200
        yield events()


def apply(folders: dict[str, Json], event: Json) -> None:
    if event["folder"]:
        folders[event["resource_id"]] = event["folder"]
    elif event["type"] == "folder.deleted":
        doomed = [event["resource_id"]]
        for folder_id in doomed:
            doomed += [id_ for id_, folder in folders.items() if folder["parent_id"] == folder_id]
            del folders[folder_id]


async def all_waiting(server, workspace_id, count: int) -> None:
    """Until so many streams have caught up, so that the next change finds them together."""
    select = f"SELECT {REVISION} FROM workspaces w {JOIN_MASTER} WHERE w.id = $1"
    [(revision,)] = await server.sql(select, int(workspace_id))

    def caught_up() -> bool:
        subscribers = server.app.state.runtime.subscriptions.subscribers([int(workspace_id)])
        return (
            sum(subscriber.access.snapshot.revision == revision for subscriber in subscribers)
            == count
        )

    await eventually(caught_up)
