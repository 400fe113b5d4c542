"""An optimistic attempt, with another write slipped in between any two of its statements."""

import asyncio
from datetime import UTC, datetime
from types import SimpleNamespace

import pytest

from annotate_ws.core.access.scope import optimistic, writing
from annotate_ws.core.auth import service as auth
from annotate_ws.core.context import Context
from annotate_ws.http.transport.body import read_body
from annotate_ws.http.typed import route
from annotate_ws.kit.limits import current_limits
from annotate_ws.storage.db.connection import Connection
from annotate_ws.storage.db.rows.workspaces import DoctagRow
from tests.support.typed import body, refusal, workspace_of


@pytest.fixture
def between(monkeypatch):
    """`between(n, other)` awaits `other` ahead of the requests' next statement but `n`."""
    plan = SimpleNamespace(left=0, others=[])

    def interrupted(send):
        async def run(db, query, *arguments):
            if current_limits.get(None) and plan.others:  # Only a request has limits set.
                plan.left -= 1
                if plan.left < 0:
                    await plan.others.pop()()
            return await send(db, query, *arguments)

        return run

    for name in ("run", "tuples", "first", "value"):
        monkeypatch.setattr(Connection, name, interrupted(getattr(Connection, name)))

    def arrange(statements, other):
        plan.left, plan.others = statements, [other]

    yield arrange
    assert not plan.others, "the call ended first"


@pytest.fixture
async def scene(server, owner, ws):
    workspace, jill = workspace_of(owner, ws), await server.user()
    member = await (workspace / "members").create(email=jill.email, role_id=0)
    folder_id = (await (workspace / "folders").create(name="Plans"))["id"]
    return SimpleNamespace(
        workspace=workspace,
        membership=workspace / "members" / member["id"],
        folder_id=folder_id,
        folder=workspace / "folders" / folder_id,
        jills=workspace_of(jill, ws),
    )


@pytest.mark.parametrize("path", ["folders", "folders/{}", "folders/{}/path", "tree"])
async def test_what_is_written_after_a_readers_removal_is_not_served(scene, between, path):
    async def remove_and_rename():
        await scene.membership.remove()
        await scene.folder.update(name="Secret")

    between(1, remove_and_rename)
    reply = await (scene.jills / path.format(scene.folder_id)).get()
    assert refusal(reply) == (404, "workspace_not_found")


async def test_an_overtaken_list_is_not_taken_for_an_empty_one(scene, between):
    between(1, lambda: scene.folder.update(name="Later"))
    page = await (scene.jills / "folders").read()
    assert [folder["name"] for folder in page["items"]] == ["Later"]


async def test_a_read_that_is_overtaken_every_time_still_ends(scene, between):
    async def rename_and_again():
        names.append(f"Name {len(names)}")
        await scene.folder.update(name=names[-1])
        if len(names) < 6:
            between(0, rename_and_again)

    names = []
    between(1, rename_and_again)
    assert (await (scene.jills / "folders" / scene.folder_id).read())["name"] in names


@pytest.fixture
async def elsewhere(server, make_server, owner, ws):
    """The workspace through another node, whose writers do not queue with this one's."""
    node = await make_server(database_url=server.settings.database_url)
    return workspace_of(node.acting_as(owner, owner.email), ws)


@pytest.mark.parametrize("statements", [1, 2])
async def test_a_writer_removed_before_the_commit_changes_nothing(
    scene, between, elsewhere, statements
):
    between(statements, (elsewhere / "members" / 2).remove)
    reply = await (scene.jills / "folders" / scene.folder_id).patch(name="Late")
    assert refusal(reply) == (404, "workspace_not_found")
    assert (await scene.folder.read())["name"] == "Plans"


async def test_an_overtaken_write_starts_from_what_the_other_left(scene, between, elsewhere):
    cursor = (await (scene.workspace / "tree").read())["cursor"]
    between(2, lambda: (elsewhere / "folders" / scene.folder_id).update(tags=["urgent"]))
    reply = await scene.folder.update(name="Budget")

    assert (reply["name"], reply["tags"], reply["version"]) == ("Budget", ["urgent"], 3)
    assert reply == await scene.folder.read()
    events = (await (scene.workspace / "events").read(cursor=cursor))["items"]
    assert [event["folder"]["name"] for event in events] == ["Plans", "Budget"]

    between(2, (elsewhere / "folders" / scene.folder_id).remove)
    orphan = await (scene.workspace / "folders").post(name="In", parent_id=scene.folder_id)
    assert refusal(orphan) == (404, "parent_folder_not_found")


async def test_a_share_that_expires_while_the_body_is_sent_lets_nothing_be_written(
    server, scene, ws, monkeypatch
):
    guest, is_known = await server.user(), asyncio.Event()
    await (scene.workspace / "shares").create(
        folder_id=scene.folder_id, email=guest.email, role_id=0
    )

    def read_once_known(request):
        is_known.set()
        return read_body(request)

    async def slowly():
        yield b'{"name":'
        await is_known.wait()
        await server.sql("UPDATE shares SET expires_at = now() WHERE workspace_id = $1", int(ws))
        yield b'"Late"}'

    monkeypatch.setattr(route, "read_body", read_once_known)
    headers = {"Content-Type": "application/json"}
    reply = await guest.api.patch(scene.folder.path, content=slowly(), headers=headers)
    assert refusal(reply) == (404, "workspace_not_found")
    assert (await scene.folder.read())["name"] == "Plans"


async def test_a_held_change_is_answered_with_the_row_as_it_is_stored(scene):
    folders, documents = scene.workspace / "folders", scene.workspace / "documents"
    made = await folders.post(name="Né", tags=["a", "b"], parent_id=scene.folder_id)
    assert made.content == (await (folders / body(made, 201)["id"]).get()).content

    document = documents / body(await documents.upload(), 201)["id"]
    for change in ({"title": "T", "tags": ["x"]}, {"extra": {"longer": 1e3, "a": 2}}):
        assert (await document.patch(**change)).content == (await document.get()).content


async def test_callers_who_are_looked_up_together_each_get_their_own(server):
    users = [await server.user() for _ in range(4)]
    clients = [*(user.api for user in users), server.api("unknown")] * 5
    replies = await asyncio.gather(*(client.get("/me") for client in clients))
    emails = [reply.json().get("account", {}).get("email") for reply in replies]
    assert emails == [*(user.email for user in users), None] * 5


async def test_writers_who_queue_with_their_own_removal_write_only_before_it(scene):
    cursor = (await (scene.workspace / "tree").read())["cursor"]
    folder = scene.jills / "folders" / scene.folder_id
    calls = [folder.patch(name=f"Name {number}") for number in range(12)]
    calls.insert(4, scene.membership.delete())
    statuses = [reply.status_code for reply in await asyncio.gather(*calls)]

    events = (await (scene.workspace / "events").read(cursor=cursor))["items"]
    assert set(statuses) <= {200, 204, 404}
    types = [event["type"] for event in events]
    assert types == ["folder.updated"] * statuses.count(200) + ["member.removed"]


async def test_folders_made_in_a_queue_are_dated_in_the_order_of_their_events(scene):
    cursor = (await (scene.workspace / "tree").read())["cursor"]
    await asyncio.gather(*((scene.jills / "folders").create(name="New") for _ in range(12)))

    events = (await (scene.workspace / "events").read(cursor=cursor))["items"]
    times = [(event["folder"]["created_at"], event["occurred_at"]) for event in events]
    moments = [datetime.fromisoformat(each) for pair in times for each in pair]
    assert len(moments) == 24
    assert moments == sorted(moments)


async def test_a_folder_is_dated_now_however_long_the_workspace_was_quiet(server, scene, ws):
    quiet = "UPDATE workspaces SET revised_at = '2020-01-01' WHERE id = $1"
    await server.sql(quiet, int(ws))
    before = datetime.now(UTC)
    made = await (scene.jills / "folders").create(name="New")
    assert before <= datetime.fromisoformat(made["created_at"]) <= datetime.now(UTC)


async def test_an_operation_that_inserts_two_rows_keeps_both(server, owner, ws):
    @optimistic
    async def add_doctags(ctx, ids):
        async with writing(ctx, int(ws)) as write:
            for each in ids:
                await write.db.insert(DoctagRow, workspace_id=int(ws), id=each, name="A", color="")
                write.record("doctag.created", each)

    runtime = server.app.state.runtime
    ctx = Context(runtime, await auth.by_token(runtime, owner.token), "typed")
    await add_doctags(ctx, [1])  # From now on, an insert needs no query for the table's defaults.
    await add_doctags(ctx, [2, 3])
    stored = await server.sql("SELECT id FROM doctags WHERE workspace_id = $1 ORDER BY id", int(ws))
    assert [row[0] for row in stored] == [1, 2, 3]
