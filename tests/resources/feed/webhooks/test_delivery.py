import asyncio
import logging
from datetime import UTC, datetime, timedelta
from email.utils import format_datetime
from functools import cache

import pytest

from annotate_ws.kit.outbound import trusted_roots
from annotate_ws.resources.feed.webhooks import repository, sending
from annotate_ws.resources.feed.webhooks.delivery import pause_after
from tests.resources.feed.webhooks.hooks import add_folders, failing, hook_up, results
from tests.support.receiver import answer, receiving
from tests.support.tls import self_signed
from tests.support.typed import Resource, body, refusal, workspace_of
from tests.support.waiting import eventually


async def test_the_feed_arrives_in_order_from_the_moment_of_creation(place, ws, receiver):
    await add_folders(place, "Earlier")
    made = await (place / "webhooks").create(url=receiver.url)
    await add_folders(place, "Café", "b", "c")
    events = (await (place / "events").read(cursor=made["cursor"]))["items"]
    assert [post.json for post in await receiver.got(3)] == [
        {
            "type": "folder.created",
            "timestamp": event["occurred_at"],
            "workspace_id": int(ws),
            "webhook_id": made["id"],
            "data": event,
        }
        for event in events
    ]
    assert len({post.id for post in receiver.posts}) == 3


async def test_types_choose_by_type_or_exact_type(place, receiver):
    hook = await hook_up(place, receiver, types=["folder.trashed", "doctag.created"], paused=True)
    deleted, trashed, *_ = await add_folders(place, *"abcdefghijklmn")
    await (place / "folders" / deleted).remove()
    body(await (place / "folders" / trashed / "trash").post())
    await (place / "doctags").create(name="Last")
    assert receiver.posts == []
    await hook.update(paused=False)
    assert await receiver.until("doctag.created") == ["folder.deleted", "doctag.created"]
    assert receiver.posts[0].json["data"]["resource_id"] == trashed


async def test_a_failed_message_is_retried_under_its_id_before_any_other(place, receiver):
    receiver.answers += [answer(500), b"not HTTP\r\n\r\n"]
    hook = await hook_up(place, receiver)
    await add_folders(place, "a", "b")
    assert await receiver.until("b") == ["a", "a", "a", "b"]
    assert len({(post.id, post.body) for post in receiver.posts[:3]}) == 1
    assert [(each["status"], each["failure"]) for each in await results(hook, 4)] == [
        (500, "error_status"),
        (None, "connection_failed"),
        (200, None),
        (200, None),
    ]
    assert (await hook.read())["failures"] == 0


def test_pauses_begin_short_and_grow_to_a_ceiling():
    pauses = [pause_after(failures) for failures in range(1, 11)]
    assert pauses == sorted(pauses)
    assert pauses[0] <= 1
    assert 720 <= pause_after(10**6) <= 900
    assert pause_after(1, retry_after=float("inf")) == 3600


@pytest.mark.parametrize("as_date", [False, True])
async def test_retry_after_is_honoured_until_the_creator_steps_in(place, receiver, as_date):
    later = datetime.now(UTC) + timedelta(seconds=1800)
    asked = format_datetime(later, usegmt=True) if as_date else 1800
    receiver.answers.append(answer(429, f"Retry-After: {asked}"))
    hook = await hook_up(place, receiver)
    await add_folders(place, "a")
    held_up = await failing(hook)
    assert abs(datetime.fromisoformat(held_up["retry_at"]) - later) < timedelta(minutes=2)
    body(await (hook / "replay").post(cursor=held_up["cursor"]))
    assert [post.about for post in await receiver.got(2)] == ["a", "a"]


async def test_gone_pauses_it_and_nothing_is_lost(place, receiver):
    receiver.answers.append(answer(410))
    hook = await hook_up(place, receiver)
    await add_folders(place, "a", "b")
    found = await failing(hook)
    assert (found["paused"], found["failure"], found["retry_at"]) == (True, "gone", None)
    await hook.update(paused=False)
    assert await receiver.until("b") == ["a", "a", "b"]


async def test_hanging_receivers_delay_no_other(place, receiver, second_receiver):
    """There are more of them than connections to the database."""
    second_receiver.answering.clear()
    for _ in range(12):
        await hook_up(place, second_receiver)
    await hook_up(place, receiver)
    await add_folders(place, "a")
    await second_receiver.got(12)
    await add_folders(place, "b", "c")
    assert await receiver.until("c") == ["a", "b", "c"]
    assert len(second_receiver.posts) == 12


@pytest.mark.parametrize("status", [302, 307])
async def test_a_redirect_is_not_followed_even_to_a_listed_host(
    place, receiver, second_receiver, status
):
    connections = second_receiver.connections
    receiver.answers.append(answer(status, f"Location: {second_receiver.url}"))
    result = body(await (await hook_up(place, receiver) / "test").post())
    assert (result["status"], result["failure"]) == (status, "redirect")
    assert second_receiver.connections == connections


async def test_a_host_that_is_not_listed_gets_no_connection(server, place, receiver, monkeypatch):
    async with receiving() as unlisted:
        hooks = place / "webhooks"
        assert refusal(await hooks.post(url=unlisted.url)) == (403, "host_not_listed")
        hook = await hook_up(place, receiver)
        assert refusal(await hook.patch(url=unlisted.url)) == (403, "host_not_listed")

        monkeypatch.setenv("HTTP_PROXY", f"http://{unlisted.host}")
        monkeypatch.setenv("NO_PROXY", "")
        assert body(await (hook / "test").post())["status"] == 200

        # As if the operator had since taken its host off the list.
        await server.sql("UPDATE webhooks SET url = $1", unlisted.url)
        await add_folders(place, "a")
        assert (await failing(hook))["failure"] == "host_not_listed"
        assert body(await (hook / "test").post())["failure"] == "host_not_listed"
        assert unlisted.connections == 0


async def test_an_attempt_is_bounded_in_time_and_in_what_it_reads(make_server):
    async with receiving() as receiver:
        server = await make_server(webhook_hosts=[receiver.host], webhook_timeout_seconds=1)
        owner = await server.user()
        place = workspace_of(owner, await owner.legacy.create_workspace())
        test = await hook_up(place, receiver) / "test"
        endless = b"HTTP/1.1 200 OK\r\nContent-Length: 999999999\r\n\r\n"
        receiver.answers += [endless + b"x" * 200_000, endless, b"HTTP/1.1 200 OK\r\nX-Slow: "]
        assert [body(await test.post())["failure"] for _ in range(3)] == [None, None, "timeout"]


async def test_https_needs_a_certificate_that_the_system_trusts(make_server, tmp_path, monkeypatch):
    async with receiving(self_signed(pem := tmp_path / "site.pem")) as receiver:
        owner = await (await make_server(webhook_hosts=[receiver.host])).user()
        hooks = workspace_of(owner, await owner.legacy.create_workspace()) / "webhooks"
        test = hooks / (await hooks.create(url=f"https://{receiver.host}/"))["id"] / "test"
        assert body(await test.post())["failure"] == "untrusted_certificate"
        assert receiver.posts == []
        monkeypatch.setenv("SSL_CERT_FILE", str(pem))
        monkeypatch.setattr(sending, "_roots", cache(trusted_roots))  # As after a restart.
        assert body(await test.post())["status"] == 200


async def test_replay_sends_events_again_under_their_ids(place, receiver):
    hook = await hook_up(place, receiver)
    await add_folders(place, "a", "b", "c")
    _, second, _ = await results(hook, 3)
    body(await (hook / "replay").post(cursor=second["cursor"]))
    posts = await receiver.got(5)
    assert [(post.id, post.body) for post in posts[3:]] == [(p.id, p.body) for p in posts[1:3]]


async def test_an_attempt_under_way_does_not_undo_a_replay(place, receiver):
    cursor = (await (place / "tree").read())["cursor"]
    await add_folders(place, "a")
    hook = await hook_up(place, receiver)
    receiver.answering.clear()
    await add_folders(place, "b")
    await receiver.got(1)
    body(await (hook / "replay").post(cursor=cursor))
    receiver.answering.set()
    assert [post.about for post in await receiver.got(3)] == ["b", "a", "b"]


async def test_a_process_that_has_lost_its_lease_records_nothing(server, place, receiver):
    hook = await hook_up(place, receiver)
    receiver.answering.clear()
    await add_folders(place, "a")
    await receiver.got(1)
    await server.sql("UPDATE webhooks SET lease = 'another', leased_until = now()")
    receiver.answering.set()
    await add_folders(place, "b")
    assert await receiver.until("b") == ["a", "a", "b"]
    assert [each["message_id"] for each in await results(hook, 2)] == [
        post.id for post in receiver.posts[1:]
    ]


async def test_a_test_is_sent_while_paused_and_only_the_last_results_are_kept(
    place, receiver, monkeypatch
):
    monkeypatch.setattr(repository, "RESULTS_KEPT", 3)
    hook = await hook_up(place, receiver, paused=True)
    sent = [body(await (hook / "test").post()) for _ in range(5)]
    assert [(post.id, post.about) for post in receiver.posts] == [
        (each["message_id"], "webhook.test") for each in sent
    ]
    assert (await (hook / "results").read())["items"] == sent[:1:-1]


async def test_a_mirror_hears_of_its_masters_content(owner, ws, place, receiver):
    mirror = await Resource(owner.api, "/workspaces").create(name="Mirror", master_id=int(ws))
    await hook_up(workspace_of(owner, mirror["id"]), receiver)
    await add_folders(place, "a")
    [post] = await receiver.got(1)
    assert (post.about, post.json["workspace_id"]) == ("a", mirror["id"])


async def test_neither_the_url_nor_the_secret_is_logged(place, receiver, caplog, capfd):
    caplog.set_level(logging.DEBUG)
    receiver.answers.append(answer(500))
    made = await (place / "webhooks").create(url=f"{receiver.url}?key=hush-hush")
    await add_folders(place, "a")
    assert [post.target for post in await receiver.got(2)] == ["/hook?key=hush-hush"] * 2
    logged = caplog.text + capfd.readouterr().err
    assert "hush-hush" not in logged
    assert made["secret"] not in logged


async def test_concurrent_writers_are_heard_in_commit_order(place, receiver):
    made = await (place / "webhooks").create(url=receiver.url)
    await asyncio.gather(*(add_folders(place, *"abcde") for _ in range(4)))
    await eventually(lambda: len(receiver.posts) >= 20)
    events = (await (place / "events").read(cursor=made["cursor"]))["items"]
    assert [post.json["data"] for post in receiver.posts] == events
