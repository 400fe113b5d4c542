"""The signature, and the window of time in which it holds."""

import re
import time
from dataclasses import replace

import pytest

from annotate_ws.resources.identity.accounts import admin
from tests.support.legacy import reply_text, sign
from tests.support.users import unique_email

CHECK = "checkAPIRequest.php"
NOT_VALID = "ERR - signature not valid"


async def send(server, credentials, script=CHECK):
    return reply_text(await server.http.post(f"/annotate/php/{script}", params=credentials))


async def test_known_signatures_are_accepted(make_server):
    key = "example-key-0123456789"
    server = await make_server(signature_max_age_seconds=2_000_000_000)
    joe = await server.user("joe@example.com", key=key)
    await server.managed_user(joe, "jill@example.com")
    await server.managed_user(joe, "jill+x@example.com")

    for script, annotate_user, signature, reply_start in [
        ("listFolders.php", "jill@example.com", "9lV63inuIZenK6mbYu58hwH+pWQ=", '{"foldersbyid"'),
        ("listUsers.php", "", "k7SzEsF5++ZC20mezzPAUuch6mw=", '{"members"'),
        ("apiCreateWorkspace.php", "Jill+x@Example.com", "7kUq4mgv4N5ef26kc248/sPD9KI=", "OK "),
    ]:
        assert sign(key, script, joe.email, 1700000000, annotate_user) == signature
        params = {
            "api-user": joe.email,
            "api-requesttime": "1700000000",
            "api-annotateuser": annotate_user,
            "api-auth": signature,
            "name": "Signed",
        }
        assert (await send(server, params, script)).startswith(reply_start)

    [workspace] = (await joe.legacy.acting_as("jill+x@example.com").json("apiListWorkspaces.php"))[
        "own"
    ]
    assert workspace["owner"] == "jill+x@example.com"


async def test_a_wrong_key_and_an_unknown_user_get_the_same_reply(server, owner):
    keyless = await server.managed_user(owner)
    for caller in [
        replace(owner.legacy, key="not-the-key"),
        replace(owner.legacy, api_user=unique_email()),
        replace(owner.legacy, api_user="not an address"),
        replace(keyless.legacy, api_user=keyless.email),
        replace(keyless.legacy, api_user=keyless.email, key=""),
    ]:
        assert await caller.get(CHECK) == NOT_VALID


async def test_the_signature_covers_script_time_and_both_users(server, owner, outsider):
    managed = await server.managed_user(owner)
    signed = owner.legacy.credentials(CHECK)
    assert await send(server, signed) == "OK"
    assert await send(server, signed, "listUsers.php") == NOT_VALID
    for change in [
        {"api-user": outsider.email},
        {"api-user": owner.email.upper()},
        {"api-requesttime": str(int(signed["api-requesttime"]) + 1)},
        {"api-annotateuser": managed.email},
        {"api-annotateuser": ""},
        {"api-auth": signed["api-auth"][:-4]},
        {"api-auth": "é" * 28},
    ]:
        assert await send(server, signed | change) == NOT_VALID, change


async def test_addresses_are_signed_as_sent_and_then_tidied(owner, ws):
    untidy = f" {owner.email.upper()} "
    caller = replace(owner.legacy, api_user=untidy, annotate_user=untidy)
    assert (await caller.details(ws))["info"]["owner"] == owner.email


async def test_an_absent_annotate_user_means_the_api_user(server, owner, ws):
    credentials = owner.legacy.acting_as("").credentials("apiListWorkspaces.php")
    del credentials["api-annotateuser"]
    reply = await send(server, credentials, "apiListWorkspaces.php")
    assert reply == await owner.legacy.get("apiListWorkspaces.php")
    assert ws in reply


@pytest.mark.parametrize("offset", [-150, 0, 1800, 3570])
async def test_a_time_inside_the_window_is_accepted(server, legacy, offset):
    assert await send(server, legacy.credentials(CHECK, int(time.time()) + offset)) == "OK"


async def test_an_old_request_is_told_both_clocks(server, legacy):
    then = int(time.time()) - 182
    reply = await send(server, legacy.credentials(CHECK, then))
    clocks = re.fullmatch(
        r"ERR - authorization expired - check clock settings on server"
        r" \(request date: (\d+), server time: (\d+)\)",
        reply,
    )
    assert clocks, reply
    assert int(clocks[1]) == then
    assert then + 182 <= int(clocks[2]) <= time.time()


async def test_a_request_too_far_ahead_is_refused(server, legacy):
    reply = await send(server, legacy.credentials(CHECK, int(time.time()) + 3700))
    assert reply.startswith("ERR ")
    assert "clock" in reply


async def test_a_time_in_milliseconds_is_named_as_such(server, legacy):
    reply = await send(server, legacy.credentials(CHECK, int(time.time() * 1000)))
    assert reply.startswith("ERR ")
    assert "milliseconds" in reply


@pytest.mark.parametrize("at", ["soon", "1e9", "²", pytest.param("9" * 5000, id="huge")])
async def test_a_time_that_is_no_number_is_refused(server, legacy, at):
    reply = await send(server, legacy.credentials(CHECK, at))
    assert reply.startswith("ERR ")
    assert "api-requesttime" in reply


async def test_the_signature_is_checked_before_the_time(server, legacy):
    assert await send(server, replace(legacy, key="wrong").credentials(CHECK, 1)) == NOT_VALID


async def test_both_windows_are_settings(make_server):
    server = await make_server(signature_max_age_seconds=1000, signature_max_ahead_seconds=10)
    legacy = (await server.user()).legacy
    now = int(time.time())
    assert await send(server, legacy.credentials(CHECK, now - 900)) == "OK"
    assert (await send(server, legacy.credentials(CHECK, now + 900))).startswith("ERR ")


async def test_a_client_that_does_not_url_encode_is_understood(server):
    user = await server.user(unique_email("joe+api"))
    now = int(time.time())
    candidates = (user.legacy.credentials(CHECK, at) for at in range(now, now + 3000))
    credentials = next(c for c in candidates if "+" in c["api-auth"])
    query = "&".join(f"{name}={value}" for name, value in credentials.items())
    assert reply_text(await server.http.get(f"/php/{CHECK}?{query}")) == "OK"


@pytest.mark.parametrize("signed_with_space", [True, False])
async def test_a_space_may_trail_the_time(server, legacy, signed_with_space):
    now = int(time.time())
    credentials = legacy.credentials(CHECK, f"{now} " if signed_with_space else now)
    assert await send(server, credentials | {"api-requesttime": f"{now} "}) == "OK"


async def test_keys_rotate_without_downtime(server, owner):
    rotated = await server.give_key(owner.email)
    assert await owner.legacy.get(CHECK) == "OK"
    assert await rotated.legacy.get(CHECK) == "OK"

    await admin.revoke_key(server.db, owner.key_id)
    assert await owner.legacy.get(CHECK) == NOT_VALID
    assert await rotated.legacy.get(CHECK) == "OK"
