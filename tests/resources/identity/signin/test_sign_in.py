from dataclasses import replace
from http.cookies import SimpleCookie

import httpx
import pytest

from annotate_ws.core.auth import service as auth
from annotate_ws.http.transport.cookies import SESSION_COOKIE
from annotate_ws.kit.errors import Unauthenticated
from annotate_ws.resources.identity.accounts import admin
from tests.support.typed import body, refusal
from tests.support.users import unique_email

PAGE = "/annotate/php/documents.php"
FILE = {"Filedata": ("a.pdf", b"a")}


@pytest.fixture(autouse=True)
def _forget_cookies(server):
    yield
    server.http.cookies.clear()


def cookie_of(response):
    return SimpleCookie(response.headers["set-cookie"])[SESSION_COOKIE]


async def caller_of(server, response):
    return await auth.by_token(server.app.state.runtime, cookie_of(response).value, kind="cookie")


async def login(user, **params):
    return await user.legacy.request("GET", "loginAs.php", params)


async def test_login_sets_a_cookie_for_that_user_within_the_signers_bounds(server, owner):
    user = await server.managed_user(owner)
    response = await login(user)
    assert (response.status_code, response.headers["location"]) == (302, PAGE)
    cookie = cookie_of(response)
    assert (cookie["httponly"], cookie["samesite"], cookie["max-age"]) == (True, "lax", "")
    assert not cookie["secure"]
    caller = await caller_of(server, response)
    assert (caller.actor.email, caller.signer.email) == (user.email, owner.email)
    assert cookie_of(await login(user, remember=1))["max-age"] == str(30 * 24 * 3600)


async def test_a_cookie_is_no_bearer_token_and_ends_with_its_key(server, owner):
    response = await login(owner)
    assert refusal(await server.api(cookie_of(response).value).get("/me")) == (401, "invalid_token")
    assert refusal(await server.http.get("/api/v1/me")) == (401, "unauthenticated")
    await admin.revoke_key(server.db, owner.key_id)
    with pytest.raises(Unauthenticated):
        await caller_of(server, response)


async def test_the_cookie_is_secure_behind_tls(make_server):
    server = await make_server(public_url="https://annotate.example.com")
    assert cookie_of(await login(await server.user()))["secure"]


async def test_login_can_create_the_account(server, owner):
    newcomer = server.acting_as(owner, unique_email())
    assert (await login(newcomer)).text.startswith("ERR account not found")
    await login(newcomer, create=1, sig="New", licensed=1)
    account = body(await newcomer.api.get("/me"))["account"]
    assert (account["sig"], account["licensed"]) == ("New", True)


async def test_a_failed_login_goes_to_errloc_with_no_cookie(server, owner, outsider):
    forger = replace(owner, legacy=replace(owner.legacy, key="wrong"))
    async with server.unchanged():
        for user, message in [
            (forger, "signature not valid"),
            (server.acting_as(outsider, owner.email), "account not found"),
        ]:
            response = await login(user, errloc="/oops?a=1#top", create=1)
            target = httpx.URL(response.headers["location"])
            assert (target.path, target.params["a"], target.fragment) == ("/oops", "1", "top")
            assert target.params["msg"].startswith(message)
            assert "set-cookie" not in response.headers


async def test_redirects_go_only_here_or_to_listed_origins(make_server):
    server = await make_server(redirect_origins="https://App.example.com:443/")
    user = await server.user()
    for loc, location in {
        "documents.php?ws=1": f"{PAGE}?ws=1",
        "/docs": "/docs",
        f"{server.url}/docs": f"{server.url}/docs",
        "https://app.example.com/in": "https://app.example.com/in",
    }.items():
        assert (await login(user, loc=loc)).headers["location"] == location

    async with server.unchanged():
        for elsewhere in [
            *["https://example.org/", "//example.org", "///example.org", "/\\example.org"],
            *["/\t/example.org", "javascript:alert(1)", "https:example.org", "/a\r\nX: y"],
            *["http://app.example.com/", "https://app.example.com:444/"],
            *["https://app.example.com.example.org/", "https://app.example.com@example.org/"],
        ]:
            for name in ("loc", "errloc"):
                assert (await login(user, **{name: elsewhere})).text.startswith(f"ERR {name}: ")
                params = {"fmt": "redir", "loc": "/done", name: elsewhere}
                reply = await user.legacy.request("POST", "uploadDocument.php", params, files=FILE)
                assert reply.text.startswith(f"ERR {name}: "), elsewhere
    for odd in ("/.//example.org", "/a/..//example.org", "../../..//example.org"):
        assert not (await login(user, loc=odd)).headers.get("location", "").startswith("//")


async def test_an_upload_can_answer_with_a_redirect(owner, ws):
    async def upload(**params):
        params |= {"fmt": "redir", "loc": "/done", "errloc": "/failed"}
        response = await owner.legacy.request("POST", "uploadDocument.php", params, files=FILE)
        target = httpx.URL(response.headers["location"])
        return target.path, dict(target.params)

    done = await upload(ws=ws)
    [document] = await owner.legacy.documents(ws)
    user = {"annotateuser": owner.email}
    assert done == ("/done", user | {"d": document["date"], "c": document["code"], "status": "OK"})
    assert await upload(ws=1) == (
        "/failed",
        user | {"errmsg": "workspace not found", "status": "ERR"},
    )


async def test_a_typed_link_signs_in_once(server, owner, ws, outsider):
    user = await server.managed_user(owner)
    wanted = {"user": user.email, "workspace_id": int(ws)}
    assert refusal(await outsider.api.post("/sign-in-links", json=wanted)) == (
        403,
        "cannot_act_for",
    )
    link = httpx.URL(body(await owner.api.post("/sign-in-links", json=wanted), 201)["url"])
    assert refusal(await server.api(link.params["code"]).get("/me")) == (401, "invalid_token")

    response = await server.http.get(link.raw_path.decode())
    assert response.headers["location"] == f"{PAGE}?ws={ws}"
    assert (await caller_of(server, response)).actor.email == user.email
    assert "set-cookie" not in (await server.http.get(link.raw_path.decode())).headers
