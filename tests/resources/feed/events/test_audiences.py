"""Streams are served together, and each must still get just what its reader's own feed gives."""

import asyncio
from contextlib import AsyncExitStack
from dataclasses import replace

import pytest

from annotate_ws.client import SignatureAuth
from annotate_ws.resources.feed.events import fan_out, service
from tests.resources.feed.events.following import all_waiting, feed, stream
from tests.support.typed import Resource, body, refusal, workspace_of
from tests.support.waiting import DEADLINE_SECONDS

WRITING = ("accessws", "upload", "annotate")
END_TOKENS = "DELETE FROM tokens WHERE actor_id = (SELECT id FROM accounts WHERE email = $1)"


class Room:
    """Readers with a stream each. After a step, each stream is held against its reader's feed."""

    def __init__(self, server, owner, ws, stack):
        self.server, self.ws, self.place = server, ws, workspace_of(owner, ws)
        self._stack = stack
        self._following = {}

    async def members(self, count, *flags):
        flags = dict.fromkeys((*WRITING, *flags), True)
        role = await (self.place / "roles").create(name=" ".join(flags), flags=flags)
        users = [await self.server.user() for _ in range(count)]
        for user in users:
            terms = {"email": user.email, "role_id": role["id"], "send_invitation": False}
            await (self.place / "members").create(**terms)
        return users

    def of(self, user):
        return workspace_of(user, self.ws)

    async def folder(self, user=None, **fields):
        place = self.of(user) if user else self.place
        return (await (place / "folders").create(name="Folder", **fields))["id"]

    async def share(self, folder_id, user, role_id=2):
        terms = {"email": user.email, "role_id": role_id, "send_invitation": False}
        return await (self.place / "shares").create(folder_id=folder_id, **terms)

    async def follow(self, *users):
        for user in users:
            cursor = (await (self.of(user) / "tree").read())["cursor"]
            opened = stream(self.of(user), params={"cursor": cursor})
            events = await self._stack.enter_async_context(opened)
            self._following[user.email] = user, events, cursor
        await all_waiting(self.server, self.ws, len(self._following))

    async def told(self, *, ending=()):
        """The addresses of those who have been sent something since the last time."""
        return await asyncio.wait_for(self._told(ending), DEADLINE_SECONDS)

    async def _told(self, ending):
        for user in ending:
            _, events, cursor = self._following.pop(user.email)
            assert [event async for event in events] == []
            assert (await (self.of(user) / "events").get(cursor=cursor)).is_client_error
        await all_waiting(self.server, self.ws, len(self._following))
        told = set()
        for email, (user, events, cursor) in self._following.items():
            if due := await feed(self.of(user), cursor):
                assert [await anext(events) for _ in due] == due
                self._following[email] = user, events, due[-1]["cursor"]
                told.add(email)
        return told

    async def nothing_else_was_sent(self):
        await (self.place / "doctags").create(name="For everyone")
        members = await self.told()
        for email, (user, events, _) in self._following.items():
            if email not in members:
                await self.server.sql(END_TOKENS, user.email)
                assert [event async for event in events] == []


def emails(*users):
    return {user.email for user in users}


@pytest.fixture
async def room(server, owner, ws, monkeypatch):
    monkeypatch.setattr(fan_out, "_CHECK_SECONDS", 0.2)
    async with AsyncExitStack() as stack:
        yield Room(server, owner, ws, stack)


async def test_own_content_and_private_notes_reach_only_their_readers(room):
    students, teachers = await room.members(3, "viewown"), await room.members(3, "viewall")
    await room.follow(*students, *teachers)
    await room.folder(students[0])
    assert await room.told() == emails(students[0], *teachers)
    document = body(await (room.of(students[1]) / "documents").upload(), 201)
    assert await room.told() == emails(students[1], *teachers)
    notes = room.of(teachers[0]) / "documents" / document["id"] / "notes"
    for visibility, readers in {
        "private": [teachers[0]],
        "feedback": [teachers[0], students[1]],
        "shared": [*teachers, students[1]],
    }.items():
        await notes.create(text="", visibility=visibility)
        assert await room.told() == emails(*readers)
    await room.nothing_else_was_sent()


async def test_a_hidden_roster_stays_hidden(room):
    await room.place.update(hide_roster=True)
    alone = await room.members(3, "viewall")
    await room.follow(*alone)
    await room.folder(alone[0])
    assert await room.told() == emails(*alone)
    await (room.place / "members" / 2).update(first_name="Known to one")
    assert await room.told() == emails(alone[0])
    await (room.place / "groups").create(name="Team", member_ids=[3])
    assert await room.told() == emails(*alone)
    await room.nothing_else_was_sent()


async def test_shares_and_walls_keep_readers_of_one_role_apart(room, server):
    members, guests = await room.members(4, "viewall"), [await server.user() for _ in range(3)]
    left, right = [await room.folder(restricted=True) for _ in range(2)]
    inner = await room.folder(parent_id=left)
    shared = {left: [*members[:2], guests[0]], right: [members[2], guests[1]], inner: [guests[2]]}
    for folder_id, users in shared.items():
        for user in users:
            await room.share(folder_id, user)
    await room.follow(*members, *guests)
    await room.folder()
    assert await room.told() == emails(*members)
    await room.folder(parent_id=right)
    assert await room.told() == emails(*shared[right])
    await (room.place / "folders" / inner).update(name="Its parent is hidden from one")
    assert await room.told() == emails(*shared[left], guests[2])
    await (room.place / "folders" / inner).update(parent_id=right)
    assert await room.told(ending=[*shared[left], *shared[right]]) == emails(guests[2])
    await room.nothing_else_was_sent()


async def test_a_field_names_a_document_only_to_those_who_see_it(room):
    members, closed = await room.members(3, "viewall"), await room.folder(restricted=True)
    await room.share(closed, members[0])
    link = [{"name": "see", "type": "document"}]
    doctype = await (room.place / "doctypes").create(name="Linked", custom_fields=link)
    secret = body(await (room.place / "documents").upload(folder_id=closed), 201)
    public = body(await (room.place / "documents").upload(), 201)
    await room.follow(*members)
    changes = {"doctype_id": doctype["id"], "fields": {"see": secret["id"]}}
    await (room.place / "documents" / public["id"]).update(**changes)
    assert await room.told() == emails(*members)


@pytest.mark.parametrize("then", ["a write", "nothing"])
async def test_each_loss_ends_one_stream_among_many(room, server, then):
    stays, also, leaves, *losers = await room.members(8, "viewall")
    lapsing = await room.share(await room.folder(restricted=True), losers[0])
    losers[1] = replace(
        losers[1], api=server.api(auth=SignatureAuth(losers[1].email, losers[1].key))
    )
    await room.follow(stays, also, leaves, *losers)
    account = "(SELECT id FROM accounts WHERE email = $1)"
    losses = (
        f"DELETE FROM api_keys WHERE account_id = {account}",
        END_TOKENS,
        f"UPDATE tokens SET expires_at = now() WHERE actor_id = {account}",
        "UPDATE accounts SET suspended = true WHERE email = $1",
    )
    for loss, user in zip(losses, losers[1:], strict=True):
        await server.sql(loss, user.email)
    if then == "a write":
        await room.folder()
    assert await room.told(ending=losers[1:]) == (
        emails(stays, also, leaves, losers[0]) if then == "a write" else set()
    )
    expire = "UPDATE shares SET expires_at = now() WHERE workspace_id = $1 AND id = $2"
    await server.sql(expire, int(room.ws), lapsing["id"])
    if then == "a write":
        await room.folder()
    assert await room.told(ending=losers[:1]) == (
        emails(stays, also, leaves) if then == "a write" else set()
    )
    members = room.place / "members"
    [gone] = [each for each in (await members.read())["items"] if each["email"] == leaves.email]
    await (members / gone["id"]).remove()
    assert await room.told(ending=[leaves]) == emails(stays, also)


async def test_a_token_that_ends_just_before_a_read_is_sent_nothing(room, server, monkeypatch):
    [reader] = await room.members(1, "viewall")
    read = service._page

    async def late(*arguments):
        await server.sql(END_TOKENS, reader.email)
        await room.folder()
        return await read(*arguments)

    monkeypatch.setattr(service, "_page", late)
    reply = await (room.of(reader) / "events" / "stream").get()
    assert reply.text.splitlines()[1:] == ["", ": closed: invalid_token", ""]
    assert refusal(await Resource(reader.api, "/me").get()) == (401, "invalid_token")


async def test_one_read_serves_all_whose_shares_the_event_leaves_alone(room, monkeypatch):
    members = await room.members(4, "viewall")
    for member in members:
        await room.share(await room.folder(restricted=True), member)
    await room.follow(*members)
    reads, tell = [], fan_out.visible_events

    async def counted(*arguments):
        reads.append(arguments)
        return await tell(*arguments)

    for module in (fan_out, service):
        monkeypatch.setattr(module, "visible_events", counted)
    await room.folder()
    await all_waiting(room.server, room.ws, len(members))
    assert len(reads) == 1
    assert await room.told() == emails(*members)
