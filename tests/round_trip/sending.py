"""Reading everything that a user can, and sending it back. Each reply is yielded to be judged."""

import json
from collections.abc import AsyncIterator
from random import Random
from typing import Any

from tests.http.operations import OPERATIONS, PREFIX
from tests.round_trip.furnishing import Seat
from tests.support.typed import Json, Resource, body

TYPED_CHANGES = [
    route
    for route in OPERATIONS
    if route.body_field and (route.methods & {"PATCH", "PUT"} or route.path.endswith("/move"))
]


async def typed(seat: Seat, random: Random) -> AsyncIterator[tuple[str, Json, Any]]:
    """Yields the route's name, the thing as it was read, and the reply."""
    for route in TYPED_CHANGES:
        [method] = route.methods
        item = route.path.removeprefix(PREFIX).removesuffix("/move")
        writable = route.body_field.field_info.annotation.model_fields
        for path, thing in await _things(seat, item.split("/")[1:]):
            whole = {name: thing[name] for name in writable if name in thing}
            parts = [whole]
            if method == "PATCH":
                parts.append({name: whole[name] for name in whole if random.random() < 0.5})
            url = path + route.path.removeprefix(PREFIX + item)
            for fields in parts:
                reply = await seat.user.api.request(method, url, json=fields)
                yield route.name, thing, reply
                if reply.is_error:
                    break


async def _things(seat: Seat, steps: list[str]) -> list[tuple[str, Json]]:
    """Whatever is at a path, whose ids are found by listing the collection before each."""
    found: list[tuple[str, Json | None]] = [("", None)]
    for step in steps:
        if not step.startswith("{") or step == "{workspace_id}":
            name = step.format(workspace_id=seat.workspace_id)
            found = [(f"{path}/{name}", None) for path, _ in found]
        else:
            found = [
                (f"{path}/{item['id']}", item)
                for path, _ in found
                for item in await _listed(Resource(seat.user.api, path))
            ]
    things = [(path, thing or await _read(Resource(seat.user.api, path))) for path, thing in found]
    return [(path, thing) for path, thing in things if thing]


async def _read(resource: Resource) -> Json | None:
    reply = await resource.get()
    # 409 is for the storage of an account that heads no tenant.
    return None if reply.status_code in (403, 409) else body(reply)


async def _listed(collection: Resource) -> list[Json]:
    return (await _read(collection) or {"items": []})["items"]


async def legacy(seat: Seat) -> AsyncIterator[tuple[str, str]]:
    """Yields the script's name and the reply."""
    for source in (_workspace, _folders, _documents):
        async for script, params in source(seat):
            yield script, await seat.user.legacy.post(script, ws=seat.workspace_id, **params)


async def _workspace(seat: Seat) -> AsyncIterator[tuple[str, Json]]:
    if not await _read(Resource(seat.user.api, f"/workspaces/{seat.workspace_id}")):
        return  # A guest.
    details = await seat.user.legacy.details(seat.workspace_id)
    del details["usercount"]
    for member in details.pop("users"):
        yield (
            "apiUpdateWorkspaceUsers.php",
            {"action": "update", "userid": member.pop("id")} | member,
        )
    for setting, held in details.items():
        for thing in held if isinstance(held, list) else [held]:
            yield (
                "apiUpdateWorkspaceSettings.php",
                {"action": "update", "setting": setting, "json": thing},
            )
    # The legacy API has no call that reads an account.
    [account] = (await Resource(seat.user.api, "/accounts").read(email=seat.user.email))["items"]
    names = {"firstname": account["first_name"], "lastname": account["last_name"]}
    yield "updateAccount.php", names | {"sig": account["sig"], "licensed": int(account["licensed"])}


async def _folders(seat: Seat) -> AsyncIterator[tuple[str, Json]]:
    for f, folder in (await seat.user.legacy.folders(seat.workspace_id)).items():
        yield "apiRenameFolder.php", {"f": f, "n": folder["name"]}
        yield "apiMoveFolder.php", {"f": f, "p": folder["parentid"]}
        yield "apiSetFolderTags.php", {"f": f, "t": folder["meta"]["tags"]}


async def _documents(seat: Seat) -> AsyncIterator[tuple[str, Json]]:
    for document in await seat.user.legacy.documents(seat.workspace_id, withmeta=1, withnotes=1):
        named = {"d": document["date"], "c": document["code"]}
        yield "apiMoveDocument.php", named | {"p": document["parentid"]}
        yield "updateDocumentMeta.php", named | _as_form(document["meta"], "notetags")
        for note in document["notes"]:
            yield "addNote.php", named | _as_form(note, "author", "date", "num")


def _as_form(thing: Json, *read_only: str) -> dict[str, str]:
    return {
        name: value if isinstance(value, str) else json.dumps(value)
        for name, value in thing.items()
        if name not in read_only
    }
