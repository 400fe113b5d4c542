"""A webhook carries what its creator may see at the time of sending."""

import pytest

from annotate_ws.config import Settings
from annotate_ws.operations.backup import archive
from annotate_ws.operations.backup import service as backups
from annotate_ws.resources.feed.events import retention
from tests.resources.feed.webhooks.hooks import add_folders, failing, hook_up, results
from tests.support.receiver import answer, receiving
from tests.support.server import running_server
from tests.support.typed import Resource, body, member_with, refusal, workspace_of

OUTDATED = "webhook.cursor_outdated"


async def test_what_is_hidden_from_the_creator_is_not_sent(server, owner, ws, place, receiver):
    author = workspace_of(await member_with(server, owner, ws, "viewown", "upload"), ws)
    await hook_up(author, receiver)
    await add_folders(place, "Another's")
    await add_folders(author, "Mine")
    assert await receiver.until("Mine") == ["Mine"]


async def test_a_backlog_is_judged_anew_and_a_jump_is_told(server, owner, ws, place, receiver):
    reader = workspace_of(await member_with(server, owner, ws, "viewall"), ws)
    hook = await hook_up(reader, receiver, types=["folder.created"], paused=True)
    _, secret = await add_folders(place, "Open", "Secret")
    receiver.answering.clear()
    await hook.update(paused=False)
    await receiver.got(1)
    await (place / "folders" / secret).update(restricted=True)
    receiver.answers += [answer(200), answer(503)]
    receiver.answering.set()
    await receiver.got(2)
    # Made after the receiver first heard of the jump, so no tree that it took then has this.
    await add_folders(place, "After")
    assert await receiver.until("After") == ["Open", OUTDATED, OUTDATED, "After"]
    first, again = receiver.posts[1:3]
    assert (first.id, first.body) == (again.id, again.body)
    assert [each["type"] for each in await results(hook, 3)][1:] == [OUTDATED] * 2


async def test_a_replay_does_not_hide_a_jump(server, owner, ws, place, receiver):
    reader = workspace_of(await member_with(server, owner, ws, "viewall"), ws)
    [secret] = await add_folders(place, "Secret")
    hook = await hook_up(reader, receiver)
    receiver.answers.append(answer(503, "Retry-After: 3600"))
    await (place / "folders" / secret).update(restricted=True)
    body(await (hook / "replay").post(cursor=(await failing(hook))["cursor"]))
    await add_folders(place, "After")
    assert await receiver.until("After") == [OUTDATED, OUTDATED, "After"]


async def test_a_removed_creator_hears_nothing(server, owner, ws, place, receiver):
    reader = workspace_of(await member_with(server, owner, ws, "viewall"), ws)
    made = await (reader / "webhooks").create(url=receiver.url, types=["folder.created"])
    await (place / "members" / 2).remove()
    await add_folders(place, "a")
    assert (await failing(place / "webhooks" / made["id"]))["failure"] == "no_access"
    assert receiver.posts == []


async def test_a_suspension_holds_it_up_and_loses_nothing(server, owner, ws, place, receiver):
    jill = await server.managed_user(owner)
    await owner.legacy.add_member(ws, jill.email, 1)
    made = await (workspace_of(jill, ws) / "webhooks").create(url=receiver.url)
    account = Resource(owner.api, "/accounts") / body(await jill.api.get("/me"))["account"]["id"]
    await account.update(suspended=True)
    await add_folders(place, "a")
    assert (await failing(place / "webhooks" / made["id"]))["failure"] == "no_access"
    assert receiver.posts == []
    await account.update(suspended=False)
    await receiver.until("a")


async def test_it_stops_when_its_signer_may_no_longer_act_for_its_creator(
    server, owner, ws, place, receiver
):
    jill = await server.managed_user(owner)
    await owner.legacy.add_member(ws, jill.email, 1)
    made = await (workspace_of(jill, ws) / "webhooks").create(url=receiver.url)
    await server.give_key(jill.email)
    await add_folders(place, "a")
    assert (await failing(place / "webhooks" / made["id"]))["failure"] == "no_access"
    assert receiver.posts == []


@pytest.mark.parametrize("bound", ["workspace_id", "user"])
async def test_it_ends_with_a_bounded_token_until_another_takes_it_up(
    server, owner, ws, place, receiver, bound
):
    jill = await server.managed_user(owner)
    await owner.legacy.add_member(ws, jill.email, 1)
    bounds = {bound: {"workspace_id": int(ws), "user": jill.email}[bound]}
    token = await Resource(owner.api, "/tokens").create(**bounds)
    made = await Resource(server.api(token["token"]), f"{place.path}/webhooks").create(
        url=receiver.url
    )
    assert made["expires_at"] == token["expires_at"]
    await add_folders(place, "a")
    await receiver.until("a")

    if bound == "user":
        await server.sql("UPDATE tokens SET expires_at = now() WHERE id = $1", token["id"])
    else:
        await Resource(owner.api, f"/tokens/{token['id']}").remove()
    await add_folders(place, "b")
    hook = workspace_of(jill if bound == "user" else owner, ws) / "webhooks" / made["id"]
    found = await failing(hook)
    assert (found["failure"], found["paused"], len(receiver.posts)) == ("token_ended", True, 1)
    assert (await hook.update(paused=False))["expires_at"] is None
    assert await receiver.until("b") == ["a", "b"]


async def test_resuming_renews_one_that_still_runs(server, owner, ws, place, receiver):
    tokens = Resource(owner.api, "/tokens")
    old, new = [await tokens.create(workspace_id=int(ws), expires_in=s) for s in (600, 1200)]
    hook = await hook_up(Resource(server.api(old["token"]), place.path), receiver)
    admin = await member_with(server, owner, ws, "adminws")
    for same_or_anothers in (hook, Resource(admin.api, hook.path)):
        assert (await same_or_anothers.update(paused=False))["version"] == 1
    renewing = Resource(server.api(new["token"]), hook.path)
    assert (await renewing.update(paused=False))["expires_at"] == new["expires_at"]
    await (tokens / old["id"]).remove()
    await add_folders(place, "a")
    await receiver.until("a")


async def test_a_bounded_token_cannot_borrow_a_lasting_webhook(server, owner, ws, place, receiver):
    hook = await hook_up(place, receiver)
    assert (await hook.read())["expires_at"] is None
    token = await Resource(owner.api, "/tokens").create(workspace_id=int(ws))
    bounded = Resource(server.api(token["token"]), hook.path)
    assert (await bounded.update(paused=False))["expires_at"] is None
    moved = await bounded.update(url=f"{receiver.url}/2")
    assert moved["expires_at"] == token["expires_at"]


async def test_an_archived_workspace_still_tells_and_is_managed(place, receiver):
    await place.update(archived=True)
    hook = await hook_up(place, receiver)
    await place.update(archived=False)
    [post] = await receiver.got(1)
    assert post.json["data"]["workspace"]["archived"] is False
    await place.update(archived=True)
    await hook.remove()
    assert refusal(await hook.get()) == (404, "webhook_not_found")


async def test_events_pruned_before_their_turn_are_told_of(make_server):
    async with receiving() as receiver:
        server = await make_server(webhook_hosts=[receiver.host], feed_retention_days=1)
        owner = await server.user()
        place = workspace_of(owner, await owner.legacy.create_workspace())
        hook = await hook_up(place, receiver, paused=True)
        await add_folders(place, "Pruned")
        await server.sql("UPDATE events SET occurred_at = occurred_at - interval '2 days'")
        await server.sql("UPDATE workspaces SET revised_at = revised_at - interval '2 days'")
        await retention.prune_feeds(server.app.state.runtime)
        await hook.update(paused=False)
        await receiver.got(1)
        await add_folders(place, "New")
        assert await receiver.until("New") == [OUTDATED, "New"]
        await hook.remove()


async def test_a_restore_is_told(make_server, postgres, tmp_path):
    async with receiving() as receiver, postgres.database() as url:
        source = await make_server(webhook_hosts=[receiver.host])
        owner = await source.user()
        place = workspace_of(owner, await owner.legacy.create_workspace())
        await hook_up(place, receiver)
        await backups.back_up(source.settings, source.database_url, tmp_path / "backup")
        await add_folders(place, "Lost")
        await receiver.got(1)

        with archive.reading(tmp_path / "backup") as backup:
            await backups.restore(Settings(_env_file=None, data_dir=tmp_path), url, backup)
        settings = source.settings.model_dump() | {"database_url": url, "data_dir": tmp_path}
        async with running_server(Settings(_env_file=None, **settings)) as target:
            await add_folders(Resource(target.api(owner.token), place.path), "New")
            assert await receiver.until("New") == ["Lost", OUTDATED, "New"]
        lost, _, new = receiver.posts
        assert lost.json["data"]["revision"] == new.json["data"]["revision"]
        assert lost.id != new.id
