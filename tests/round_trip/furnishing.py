"""A workspace full of awkward values, and every kind of user that can read it."""

from dataclasses import dataclass, replace
from random import Random
from typing import Any

from tests.support.server import Server
from tests.support.typed import Json, Resource, body, member_with, plant_webhook, workspace_of
from tests.support.users import User

LINES = [
    "Résumé",
    "e\u0301",
    " padded ",
    "0",
    "007",
    "1.0",
    "null",
    "a+b & c=%20",
    '"<i>\\',
    "한🙂",
]
TEXTS = [*LINES, "", "two\r\nlines\n", "\ttab"]
VALUES = [*TEXTS, 0, 1.0, -0.0, 0.1, 1e19, 1e300, 2**63, True, False, [], {}, [None], {"a": {}}]
# One of each kind that has been mangled on its way back, whatever the seed.
EXTRA = {"x_count": 5, "x_on": True, "x_list": [1.5, "a"], "x_padded ": "a", "x_large": 1e19}
# Keys that the legacy API has its own use for.
SHADOWED = {"id": 7, "name": "other", "type": "other", "renamedFrom": "other", "noteStyle": "x"}


@dataclass(frozen=True)
class Seat:
    user: User
    workspace_id: int


class Furnisher:
    def __init__(self, server: Server, random: Random) -> None:
        self.server, self.random = server, random

    async def seats(self) -> dict[str, Seat]:
        server = self.server
        tenant = await server.user()
        owner = await server.managed_user(tenant)
        workspaces = Resource(owner.api, "/workspaces")
        ws = (await workspaces.create(name=self.line(), about=self.text()))["id"]
        place = workspace_of(owner, ws)
        users = {
            "the owner": owner,
            "the owner's admin": tenant,
            "a server admin": await server.user(server_admin=True),
            "viewown": await member_with(server, owner, ws, "viewall", "upload", "annotate"),
        }
        for role in (await (place / "roles").read())["items"][:3]:
            users[role["name"]] = await self.admit(place, await server.user(), role["id"])
        users["acting for another"] = await self.admit(place, await server.managed_user(tenant), 1)
        await self.labels(place)
        await plant_webhook(owner, ws)
        await self.content(place, workspace_of(users["viewown"], ws))
        await (place / "roles" / 3).update(flags={"viewall": False, "viewown": True})

        users["a guest"] = await server.user()
        await self.shares(place, users["a guest"])

        seats = {name: Seat(user, ws) for name, user in users.items()}
        for name, bounds in {
            "one workspace": {"workspace_id": ws},
            "read-only": {"read_only": True},
        }.items():
            token = await Resource(tenant.api, "/tokens").create(user=owner.email, **bounds)
            seats[f"a token: {name}"] = Seat(
                replace(owner, api=server.api(token["token"]), legacy=None), ws
            )
        mirror_id = (await workspaces.create(name=self.line(), master_id=ws))["id"]
        member = await self.admit(workspace_of(owner, mirror_id), await server.user(), 0)
        return seats | {"a mirror's member": Seat(member, mirror_id)}

    async def admit(self, place: Resource, user: User, role_id: int) -> User:
        names = {name: self.line() for name in ("first_name", "last_name", "sig")}
        await (place / "members").create(
            email=user.email, role_id=role_id, send_invitation=False, **names
        )
        return user

    async def labels(self, place: Resource) -> None:
        await (place / "settings").update(note_style=self.line(), extra=self.extra() | SHADOWED)
        await (place / "groups").create(name=self.line(), member_ids=[3, 1])
        await (place / "doctags").create(name=self.line(), color="#AbC")
        await (place / "doctags").create(name="Passing")
        extra = self.extra() | SHADOWED | {"nothing": None}
        fields = [
            {"name": kind, "type": kind, "extra": extra} for kind in ("number", "text", "tag")
        ]
        await (place / "doctypes").create(
            name=self.line(), about=self.text(), download=False, custom_fields=fields, extra=extra
        )

    async def content(self, owners: Resource, guests: Resource) -> None:
        """The guest's things are in a folder of the owner's, which the guest will cease to see."""
        top = (await (owners / "folders").create(name=self.line(), tags=self.tags()))["id"]
        await (guests / "folders").create(name=self.line(), tags=self.tags(), parent_id=top)
        bare, full = [
            body(await (place / "documents").upload(folder_id=top), 201)["id"]
            for place in (owners, guests)
        ]
        await (owners / "documents" / full).update(
            **{name: self.text() for name in ("authors", "description")},
            title=self.line(),
            tags=self.tags(),
            doctype_id=1,
            fields={"number": self.random.choice([1.0, 0.1, 1e19]), "text": self.text(), "tag": 2},
            doctag_ids=[1],
            extra=self.extra(),
        )
        await (owners / "doctags" / 2).remove()
        await (owners / "documents" / bare / "notes").create(**self.note(), visibility="private")
        visibility = self.random.choice(["shared", "feedback"])
        for place, thread in ((owners, {}), (guests, {"reply_to": 1})):
            notes = place / "documents" / full / "notes"
            await notes.create(**self.note(), **thread, visibility=visibility)

    async def shares(self, place: Resource, guest: User) -> None:
        """The guest gets a folder whose parent is hidden, and the admins a restricted one."""
        [top] = await (place / "folders").ids(parent_id="top")
        inner = await (place / "folders").create(name=self.line(), parent_id=top, restricted=True)
        await (place / "documents").upload(folder_id=inner["id"])
        until = "2999-01-01T00:00:00.123456+13:00"
        for holder in ({"email": guest.email, "expires_at": until}, {"group_id": 1}):
            await (place / "shares").create(
                folder_id=inner["id"], role_id=0, send_invitation=False, **holder
            )

    def note(self) -> Json:
        texts = {name: self.text() for name in ("text", "subject", "context", "match")}
        return texts | {"tags": self.tags(), "signed": self.random.choice(["", self.line()])}

    def line(self) -> str:
        return self.random.choice(LINES)

    def text(self) -> str:
        return self.random.choice(TEXTS)

    def tags(self) -> list[str]:
        return self.random.sample(LINES, self.random.randrange(3))

    def extra(self) -> dict[str, Any]:
        return EXTRA | {f"x_{self.line()}": self.random.choice(VALUES) for _ in range(4)}
