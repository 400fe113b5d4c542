"""A workspace in which one member, whose flags a test chooses, tries things."""

from collections.abc import Awaitable, Callable, Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any

from tests.core.access.deeds import Deed
from tests.core.access.forms import Outcome, Php, Typed, props_named
from tests.support.server import Server
from tests.support.users import User, unique_email

Attempt = Callable[[User], Awaitable[Outcome]]

OWNER_ID, ACTOR_ID = 1, 2
ACTOR_ROLE_ID = 3


@dataclass
class Stage:
    server: Server
    api: str
    ws: str
    owner: User
    actor: User

    async def grant(self, flags: Iterable[str]) -> None:
        """Make these the actor's only flags."""
        update = "UPDATE roles SET flags = $3 WHERE workspace_id = $1 AND id = $2"
        await self.server.sql(update, int(self.ws), ACTOR_ROLE_ID, list(flags))

    async def prepare(self, deed: Deed) -> Attempt:
        """Make fresh props for a deed. This resets the actor's flags."""
        form = deed.form(self.api)
        await self.grant(["accessws", "viewall", "upload", "annotate"])
        made = {name: await PROPS[name](self) for name in props_named(form)}
        return partial(form.send, props={"ws": self.ws} | made)

    async def outcome(self, user: User, typed: Typed, legacy: Php) -> Outcome:
        return await (typed if self.api == "typed" else legacy).send(user, {"ws": self.ws})

    async def allowed(self, user: User, typed: Typed, legacy: Php) -> bool:
        return not (await self.outcome(user, typed, legacy)).refusal

    async def refusal(self, user: User, typed: Typed, legacy: Php) -> str:
        """The code of a refusal, which is checked to have changed nothing."""
        async with self.server.unchanged():
            return (await self.outcome(user, typed, legacy)).refusal

    async def add(self, kind: str, **fields: Any) -> int:
        return await self.owner.legacy.add_setting(self.ws, f"{kind}s", {"name": "Old"} | fields)

    async def member(self, **flags: int) -> int:
        role_id = await self.add("role", **flags)
        return await self.owner.legacy.add_member(self.ws, unique_email(), role_id)

    async def folder(self, user: User, parent: str = "") -> str:
        return (await user.legacy.create_folder(self.ws, "Old", legacy_id(parent))).replace(
            "/", "_"
        )

    async def document(self, user: User, parent: str = "") -> str:
        return "{d}_{c}".format_map(await user.legacy.upload(self.ws, p=legacy_id(parent)))

    async def noted_document(self, author: User) -> str:
        document = await self.owner.legacy.upload(self.ws)
        await author.legacy.ok("addNote.php", **document, notetext="Old")
        return "{d}_{c}".format_map(document)

    async def revision(self) -> int:
        select = "SELECT revision FROM workspaces WHERE id = $1"
        return (await self.server.sql(select, int(self.ws)))[0]["revision"]

    async def events_after(self, revision: int) -> list[tuple[Any, ...]]:
        select = """SELECT revision, type, actor, signer, api FROM events
                    WHERE workspace_id = $1 AND revision > $2 ORDER BY revision"""
        return [tuple(row) for row in await self.server.sql(select, int(self.ws), revision)]


def legacy_id(content_id: str) -> str:
    return content_id.replace("_", "/")


async def _address(stage: Stage) -> str:
    return unique_email()


PROPS: dict[str, Callable[[Stage], Awaitable[Any]]] = {
    "address": _address,
    "member": Stage.member,
    **{kind: partial(Stage.add, kind=kind) for kind in ("role", "group", "doctype", "doctag")},
    "target": lambda stage: stage.folder(stage.owner),
    "their_folder": lambda stage: stage.folder(stage.owner),
    "own_folder": lambda stage: stage.folder(stage.actor),
    "their_document": lambda stage: stage.document(stage.owner),
    "document_with_their_note": lambda stage: stage.noted_document(stage.owner),
    "document_with_own_note": lambda stage: stage.noted_document(stage.actor),
    "own_document": lambda stage: stage.document(stage.actor),
}
