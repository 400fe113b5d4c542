"""apiUpdateWorkspaceSettings.php."""

from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel

from annotate_ws.core.context import Context
from annotate_ws.kit.errors import Invalid
from annotate_ws.legacy import shapes, values
from annotate_ws.legacy.params import Params, read
from annotate_ws.legacy.shapes import Json
from annotate_ws.resources.library.doctags import service as doctags
from annotate_ws.resources.library.doctags.schemas import DoctagCreate, DoctagUpdate
from annotate_ws.resources.library.doctypes import service as doctypes
from annotate_ws.resources.library.doctypes.schemas import DoctypeCreate, DoctypeUpdate
from annotate_ws.resources.spaces.groups import service as groups
from annotate_ws.resources.spaces.groups.schemas import GroupCreate, GroupUpdate
from annotate_ws.resources.spaces.roles import service as roles
from annotate_ws.resources.spaces.roles.schemas import RoleCreate, RoleUpdate
from annotate_ws.resources.spaces.settings import service as settings
from annotate_ws.resources.spaces.workspace_flows import service as workspace_flows
from annotate_ws.resources.spaces.workspace_flows.creation import given_or_private

Action = Callable[[Context, int, Json], Awaitable[str]]


@dataclass(frozen=True, slots=True)
class _List:
    """One of the lists in a workspace's details. Its service has create, update and delete."""

    service: Any
    read: Callable[[Any, Json], BaseModel]
    new: type[BaseModel]
    changes: type[BaseModel]

    def actions(self) -> dict[str, Action]:
        return {"add": self._add, "update": self._update, "delete": self._delete}

    async def _add(self, ctx: Context, workspace_id: int, source: Json) -> str:
        created = await self.service.create(ctx, workspace_id, self.read(self.new, source))
        return f"OK {created.id}"

    async def _update(self, ctx: Context, workspace_id: int, source: Json) -> str:
        await self.service.update(ctx, workspace_id, _id(source), self.read(self.changes, source))
        return "OK"

    async def _delete(self, ctx: Context, workspace_id: int, source: Json) -> str:
        await self.service.delete(ctx, workspace_id, _id(source))
        return "OK"


async def change(ctx: Context, params: Params) -> str:
    action = params.choice("action", params.choice("setting", _SETTINGS))
    source = params.json()
    async with given_or_private(ctx, params.workspace_id) as workspace_id:
        # Without `ws`, another workspace's info would be written to the private one.
        by_id_alone = action is _update_info and params.workspace_id is None and "id" in source
        if by_id_alone and _id(source) != workspace_id:
            raise Invalid("id: does not choose the workspace: send it as ws")
        return await action(ctx, workspace_id, source)


async def _update_info(ctx: Context, workspace_id: int, source: Json) -> str:
    await workspace_flows.update(ctx, workspace_id, shapes.read_info(source))
    return "OK"


async def _update_settings(ctx: Context, workspace_id: int, source: Json) -> str:
    await settings.update(ctx, workspace_id, shapes.read_settings(source))
    return "OK"


async def _update_doctype(ctx: Context, workspace_id: int, source: Json) -> str:
    doctype_id, wanted = _id(source), shapes.read_doctype(DoctypeUpdate, source)
    if wanted.custom_fields:
        shapes.keep_shadowed_keys(wanted, await doctypes.get(ctx, workspace_id, doctype_id))
    await doctypes.update(ctx, workspace_id, doctype_id, wanted)
    return "OK"


def _id(source: Json) -> int:
    if "id" not in source:
        raise Invalid("id: is required in json")
    return read("id", values.number, source["id"])


_SETTINGS: dict[str, dict[str, Action]] = {
    "groups": _List(groups, shapes.read_group, GroupCreate, GroupUpdate).actions(),
    "roles": _List(roles, shapes.read_role, RoleCreate, RoleUpdate).actions(),
    "doctypes": _List(doctypes, shapes.read_doctype, DoctypeCreate, DoctypeUpdate).actions()
    | {"update": _update_doctype},
    "doctags": _List(doctags, shapes.read_doctag, DoctagCreate, DoctagUpdate).actions(),
    "info": {"update": _update_info},
    "settings": {"update": _update_settings},
}
