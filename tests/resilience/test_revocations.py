"""A right that goes while it is in use on two processes. Order judges these, and no clock."""

import asyncio
from collections import Counter
from collections.abc import Awaitable, Callable
from contextlib import asynccontextmanager
from dataclasses import dataclass, replace
from functools import partial
from urllib.parse import urlencode

import asyncpg
import pytest

from annotate_ws.kit.limits import MIB
from tests.support.typed import Resource, body, member_with, refusal
from tests.support.users import User
from tests.support.waiting import eventually

pytestmark = pytest.mark.xdist_group("races")

WAYS = ["unshare", "restrict", "leave group", "move"]
FLAGS = ("viewall", "upload", "editfiles", "annotate", "downloaddocs")
BLOCKED = """
    SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'
    HAVING count(*) = $1
"""


@dataclass
class Right:
    """A user's right to a folder and the document in it, which the first node can take away."""

    user: User
    folder_id: str
    document_id: str
    revoke: Callable[[], Awaitable]


@pytest.fixture
async def grant(track):
    """The holders keep a share elsewhere, so that only the check on the item can refuse them."""
    place, shares = track.typed, track.typed / "shares"
    role = await (place / "roles").create(name="Editor", flags=dict.fromkeys(FLAGS, True))
    guest, member = await track.first.user(), await member_with(track.first, track.owner, track.ws)
    share = partial(shares.create, role_id=role["id"], send_invitation=False)
    for user in (guest, member):
        await share(folder_id=await track.folder(), email=user.email)

    async def give(way: str) -> Right:
        folder_id = await track.folder(top := await track.folder())
        folder, user = place / "folders" / folder_id, guest
        document = body(await (place / "documents").upload(folder_id=folder_id), 201)
        if way == "leave group":
            group = await (place / "groups").create(name="Team", member_ids=[2])
            await share(folder_id=top, group_id=group["id"])
            user, revoke = member, partial((place / "groups" / group["id"]).update, member_ids=[])
        else:
            given = await share(folder_id=top, email=guest.email)
            revoke = {
                "unshare": (shares / given["id"]).remove,
                "restrict": partial(folder.update, restricted=True),
                "move": partial(folder.update, parent_id=None),
            }[way]
        return Right(user, folder_id, document["id"], revoke)

    return give


def through(node, track, user):
    return Resource(node.api(user.token), track.typed.path), replace(user.legacy, http=node.http)


def uses(node, track, right) -> dict[str, Callable[[], Awaitable[bool]]]:
    """Ways to use the right. Each says whether it was served."""
    place, legacy = through(node, track, right.user)
    folder_id, document = right.folder_id, place / "documents" / right.document_id

    async def succeeds(call, **fields):
        reply = await call(**fields)
        assert reply.is_success or refusal(reply)[1].endswith("_not_found"), reply.text
        return reply.is_success

    async def names_it(call, **fields):
        return folder_id.partition("_")[2] in str(await call(**fields))  # As in both APIs.

    async def legacy_create():
        reply = await legacy.post("apiCreateFolder.php", ws=track.ws, n="New", p=folder_id)
        return reply.startswith("OK")

    return {
        "tree": partial(names_it, (place / "tree").read),
        "feed": partial(names_it, (place / "events").read),
        "legacy list": partial(names_it, legacy.folders, ws=track.ws),
        "download": partial(succeeds, (document / "file").get),
        "write note": partial(succeeds, (document / "notes").post, text="Note"),
        "write upload": partial(succeeds, (place / "documents").upload, folder_id=folder_id),
        "write legacy": legacy_create,
    }


async def actors_after(track, revision: int) -> list[str]:
    select = "SELECT actor FROM events WHERE workspace_id = $1 AND revision > $2 ORDER BY revision"
    return [actor for (actor,) in await track.first.sql(select, int(track.ws), revision)]


async def race_revocation(track, right: Right, number: int) -> Counter:
    revoked, outcomes = False, Counter()

    async def keep_using(name, use):
        late = False
        while not late:
            late, served = revoked, await use()
            assert not (late and served), name
            outcomes["late" if late else "served" if served else "refused"] += 1
            outcomes["written"] += served and name.startswith("write")

    nodes = [uses(node, track, right) for node in (track.first, track.second)]
    chosen = {name: nodes[(number + index) % 2][name] for index, name in enumerate(nodes[0])}
    assert [name for name, use in chosen.items() if not await use()] == []
    revision = (await (track.typed / "tree").read())["revision"]
    async with asyncio.TaskGroup() as tasks:
        for name, use in chosen.items():
            tasks.create_task(keep_using(name, use))
        await asyncio.sleep(track.chance.choice([0, 0.002, 0.008, 0.03]))
        await right.revoke()
        revoked = True
    expected = [right.user.email] * outcomes["written"] + [track.owner.email]
    assert await actors_after(track, revision) == expected
    return outcomes


@pytest.mark.parametrize("way", WAYS)
async def test_nothing_is_served_or_changed_once_the_right_has_gone(track, grant, effort, way):
    outcomes = Counter()
    for number in range(effort(quick=2, long=10)):
        outcomes += await race_revocation(track, await grant(way), number)
    print(f"{way}: {dict(outcomes)}")


@asynccontextmanager
async def locked(track):
    blocker = await asyncpg.connect(track.first.database_url)
    try:
        async with blocker.transaction():
            await blocker.execute("SELECT FROM workspaces WHERE id = $1 FOR UPDATE", int(track.ws))
            yield blocker
    finally:
        await blocker.close()


@pytest.mark.parametrize("way", WAYS)
async def test_a_write_that_waited_behind_the_revocation_is_refused(track, grant, way):
    right = await grant(way)
    async with locked(track):
        revoking = asyncio.create_task(right.revoke())
        await eventually(lambda: track.first.sql(BLOCKED, 1))
        writing = asyncio.create_task(uses(track.second, track, right)["write upload"]())
        await eventually(lambda: track.first.sql(BLOCKED, 2))
    await revoking
    assert not await writing


async def test_a_write_is_refused_if_its_share_expired_while_it_waited(track, grant):
    right = await grant("unshare")
    share_id = max(await (track.typed / "shares").ids())
    calls = [
        uses(track.first, track, right)["write note"],
        uses(track.second, track, right)["write legacy"],
    ]
    async with locked(track) as blocker:
        writing = asyncio.gather(*(call() for call in calls))
        await eventually(lambda: track.first.sql(BLOCKED, 2))
        # Later than the start of their transactions, which is what `now()` would give them.
        expire = (
            "UPDATE shares SET expires_at = clock_timestamp() WHERE workspace_id = $1 AND id = $2"
        )
        await blocker.execute(expire, int(track.ws), share_id)
    assert await writing == [False, False]


@pytest.mark.parametrize("api", ["typed", "legacy"])
async def test_an_upload_in_flight_is_refused_and_leaves_no_file(track, grant, api):
    right = await grant("unshare")
    credentials = urlencode(right.user.legacy.credentials("uploadDocument.php"))
    path, folder_field, file_field = {
        "typed": (f"/api/v1{track.typed.path}/documents", "folder_id", "file"),
        "legacy": (f"/php/uploadDocument.php?ws={track.ws}&{credentials}", "p", "Filedata"),
    }[api]
    headers = {
        "Authorization": f"Bearer {right.user.token}",
        "Content-Type": "multipart/form-data; boundary=edge",
    }

    async def form(midway):
        part = "--edge\r\nContent-Disposition: form-data; name="
        yield f'{part}"{folder_field}"\r\n\r\n{right.folder_id}\r\n'.encode()
        # More than the sockets hold, so the server has begun to read when this returns.
        yield f'{part}"{file_field}"; filename="a.pdf"\r\n\r\n'.encode() + b"x" * 8 * MIB
        await midway()
        yield b"\r\n--edge--\r\n"

    async def upload(midway):
        return await track.second.http.post(path, content=form(midway), headers=headers)

    await upload(partial(asyncio.sleep, 0))
    documents = await (track.typed / "documents").ids(folder_id=right.folder_id)
    assert len(documents) == 2
    files = track.first.stored_files()
    assert "not found" in (await upload(right.revoke)).text
    assert await (track.typed / "documents").ids(folder_id=right.folder_id) == documents
    await eventually(lambda: track.first.stored_files() <= files)
