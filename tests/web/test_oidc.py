"""The page's sign-in, against a real OpenID provider."""

import html
import re
from contextlib import asynccontextmanager

import httpx
import pytest
from playwright.async_api import expect

from annotate_ws.http.transport.cookies import SESSION_COOKIE
from annotate_ws.resources.identity.single_sign_on import exchange
from annotate_ws.resources.identity.single_sign_on.schemas import CALLBACK_PATH, START_PATH, Attempt
from annotate_ws.web import links
from tests.support.typed import body, refusal
from tests.support.users import unique_email
from tests.web.oidc_provider import running_provider
from tests.web.test_prefix import ORIGIN, Proxy
from tests.web.visitor import alert_in

AUDIENCE = "urn:example:annotate"
# With characters that Basic authentication must encode.
SECRET = "s3cret: 100% +/"
OFFER = "Sign in with your organisation"
CALLBACKS = [f"http://127.0.0.1{CALLBACK_PATH}", f"{ORIGIN}/a/dms{CALLBACK_PATH}"]
CLIENTS = [
    {
        "client_id": "page",
        "client_secret": SECRET,
        "token_endpoint_auth_method": "client_secret_basic",
        "redirect_uris": CALLBACKS,
    },
    {"client_id": "public", "token_endpoint_auth_method": "none", "redirect_uris": CALLBACKS},
]


@pytest.fixture(scope="module")
async def issuer():
    async with running_provider(CLIENTS, AUDIENCE) as issuer:
        yield issuer


@pytest.fixture
def make_site(make_server, issuer):
    async def start(**changes):
        settings = {
            "oidc_issuer": issuer,
            "oidc_client_id": "page",
            "oidc_client_secret": SECRET,
            "oidc_audience": AUDIENCE,
        }
        site = await make_server(**settings | changes)
        runtime = site.app.state.runtime
        runtime.settings = runtime.settings.model_copy(update={"port": site.port})
        return site

    return start


@pytest.fixture
async def site(make_site):
    return await make_site()


def link_named(reply, name):
    return html.unescape(re.search(f'href="([^"]+)">{name}<', reply.text)[1])


async def at_provider(url, **form):
    """Fills in the provider's page, and gives the address that it sends the browser back to."""
    async with httpx.AsyncClient(trust_env=False, verify=False) as http:
        page = await http.get(url, follow_redirects=True)
        assert page.status_code == 200, page.text
        resumed = await http.send((await http.post(page.url, data=form)).next_request)
        return httpx.URL(resumed.headers["Location"])


async def way_back(http, start=START_PATH, **form):
    return await at_provider((await http.get(start)).headers["Location"], **form)


@asynccontextmanager
async def nobody_gets_in(site, http):
    async with site.unchanged():
        yield
    assert SESSION_COOKIE not in http.cookies


async def test_in_a_browser_from_a_link_to_signing_out(site, issuer, browser):
    owner, email = await site.user(), unique_email()
    ws = await owner.legacy.create_workspace()
    await owner.legacy.add_member(ws, email)
    asked, messages = [], []
    async with await browser.new_context() as context:
        context.on("request", lambda request: asked.append(request.url))
        context.on("console", lambda message: messages.append(message.text))
        page = await context.new_page()
        await page.goto(wanted := site.url + links.browse(ws))
        await page.get_by_role("link", name=OFFER).click()
        await page.get_by_role("button", name="Cancel").click()
        await expect(page.get_by_role("alert")).to_contain_text("refused (access_denied)")
        await page.get_by_role("link", name="Try again").click()
        await page.get_by_label("Login").fill(email)
        await page.get_by_role("button", name="Continue").click()
        await expect(page.locator(".account")).to_contain_text(email)
        assert page.url == wanted
        await page.get_by_role("button", name="Sign out").click()
        await expect(page.get_by_role("link", name=OFFER)).to_be_visible()
    assert await site.sql("SELECT FROM tokens WHERE kind = 'cookie'") == []
    assert [url for url in asked if not url.startswith((f"{site.url}/", f"{issuer}/"))] == []
    assert [text for text in messages if "Content Security Policy" in text] == []


async def test_an_access_token_from_a_browser_works_on_the_typed_api(site, issuer, browser):
    user, attempt = await site.user(), Attempt()
    client = {"client_id": "public", "redirect_uri": site.url + CALLBACK_PATH, "resource": AUDIENCE}
    query = client | {
        "response_type": "code",
        "scope": "openid email api",
        "code_challenge": attempt.challenge,
        "code_challenge_method": "S256",
    }
    async with await browser.new_context() as context:
        page = await context.new_page()
        await page.goto(str(httpx.URL(f"{issuer}/auth", params=query)))
        await page.get_by_label("Login").fill(user.email)
        await page.get_by_role("button", name="Continue").click()
        await page.wait_for_url(f"{site.url}/**")
        code = httpx.URL(page.url).params["code"]
    grant = {"grant_type": "authorization_code", "code": code, "code_verifier": attempt.verifier}
    tokens = (await site.http.post(f"{issuer}/token", data=client | grant)).json()
    api = site.api(tokens["access_token"])

    # This provider's access tokens name no address, so the page has to link the account first.
    assert refusal(await api.get("/me")) == (403, "address_not_verified")
    http = site.browser()
    await http.get(await way_back(http, login=user.email))
    assert user.email in (await api.get("/me")).text
    assert body(await api.post("/workspaces", json={"name": "Plans"}), 201)["name"] == "Plans"
    assert refusal(await site.api(tokens["id_token"]).get("/me")) == (401, "invalid_token")


async def test_under_a_prefix_another_node_finishes_for_a_client_with_no_secret(make_site):
    settings = {"public_url": f"{ORIGIN}/a/dms", "oidc_client_id": "public"}
    first = await make_site(**settings, oidc_client_secret=None)
    second = await make_site(**settings, oidc_client_secret=None, database_url=first.database_url)
    user, proxy = await first.user(), Proxy(first, "/a/dms", strips=True)
    wanted = f"{ORIGIN}/a/dms{links.SHARED}?q=a%20b"
    async with httpx.AsyncClient(transport=proxy, timeout=60) as http:
        start = ORIGIN + link_named(await http.get(wanted), OFFER)
        back = await way_back(http, start, login=user.email)
        [cookie] = http.cookies.jar
        assert (cookie.path, cookie.secure) == (f"/a/dms{CALLBACK_PATH}", True)
        proxy.server = second
        page = await http.get(back, follow_redirects=True)
        assert (page.status_code, str(page.url), user.email in page.text) == (200, wanted, True)
        assert [cookie.name for cookie in http.cookies.jar] == [SESSION_COOKIE]


async def test_a_link_to_the_vendors_viewer_leads_to_the_document_after_signing_in(site):
    user, http = await site.user(), site.browser()
    document = await user.legacy.upload(None, "plan.pdf")
    start = link_named(await http.get("/php/pdfnotate.php", params=document), OFFER)
    page = await http.get(await way_back(http, start, login=user.email), follow_redirects=True)
    assert page.status_code == 200
    assert page.url.path.endswith("/documents/{d}_{c}".format_map(document))


async def test_the_session_is_listed_and_ended_like_any_other(site):
    user, http = await site.user(), site.browser()
    assert (await http.get(await way_back(http, login=user.email))).status_code == 302
    [(account_id,)] = await site.sql("SELECT id FROM accounts WHERE email = $1", user.email)
    sessions = f"/accounts/{account_id}/sessions"
    [session] = body(await user.api.get(sessions))["items"]
    assert (await http.get(links.WORKSPACES)).status_code == 200
    assert (await user.api.delete(f"{sessions}/{session['id']}")).status_code == 204
    assert (await http.get(links.WORKSPACES)).status_code == 401


async def test_an_answer_works_once_and_only_in_the_browser_that_asked(site):
    user, http, other = await site.user(), site.browser(), site.browser()
    back = await way_back(http, login=user.email)
    stale = (400, "This sign-in is out of date, or began in another browser.")
    spent = (401, "The sign-in provider refused (invalid_grant).")
    async with nobody_gets_in(site, other):
        assert alert_in(await other.get(back)) == stale
        state = httpx.URL((await other.get(START_PATH)).headers["Location"]).params["state"]
        assert alert_in(await other.get(back)) == stale
        assert alert_in(await other.get(back.copy_set_param("state", "é"))) == stale
        assert alert_in(await other.get(back.copy_set_param("state", state))) == spent
    other.cookies = httpx.Cookies(http.cookies)
    assert (await http.get(back, follow_redirects=True)).status_code == 200
    async with nobody_gets_in(site, other):
        assert alert_in(await other.get(back)) == spent


async def test_an_answer_that_does_not_fit_is_refused(site, monkeypatch):
    user, http = await site.user(), site.browser()
    async with nobody_gets_in(site, http):
        there = httpx.URL((await http.get(START_PATH)).headers["Location"])
        back = await at_provider(there.copy_set_param("nonce", "another"), login=user.email)
        for name, value, cause in [
            ("iss", "https://other.example.com", "The answer is from another provider."),
            ("error", "Ring this number", "The sign-in provider refused."),
            ("unused", "", "The ID token is for another sign-in."),
        ]:
            assert alert_in(await http.get(back.copy_set_param(name, value))) == (401, cause)

        async def someone_else(*_):
            return {"sub": "another", "email": user.email, "email_verified": True}

        monkeypatch.setattr(exchange, "userinfo", someone_else)
        reply = await http.get(await way_back(http, login=unique_email()))
        assert alert_in(reply) == (401, "The sign-in provider described someone else.")


async def test_only_a_verified_address_with_an_account_in_use_gets_in(site):
    unverified, suspended = await site.user("unverified@example.com"), await site.user()
    await site.sql("UPDATE accounts SET suspended = true WHERE email = $1", suspended.email)
    for login, cause in [
        (unverified.email, "verified"),
        (unique_email(), "no account"),
        (suspended.email, "suspended"),
    ]:
        http = site.browser()
        async with nobody_gets_in(site, http):
            status, alert = alert_in(await http.get(await way_back(http, login=login)))
        assert (status, cause in alert.lower()) == (403, True)


async def test_a_sign_in_leads_only_to_our_own_pages(site):
    http = site.browser()
    for target in [
        "https://example.com/",
        "//example.com",
        "/\\example.com",
        "/docs",
        f"{links.WORKSPACES}/../../other",
        f"{links.WORKSPACES}/%2e%2e",
        f"{links.WORKSPACES}?a=\r\nb",
        f"{links.WORKSPACES}?{'a' * 5000}",
    ]:
        reply = await http.get(START_PATH, params={"to": target})
        assert (reply.status_code, link_named(reply, "Try again")) == (400, START_PATH), target
    back = await way_back(http, login=(await site.user()).email)
    [cookie] = http.cookies.jar
    cookie.value = cookie.value.partition(".")[0] + ".%2F%2Fexample.com"
    assert (await http.get(back)).headers["Location"] == links.HOME


async def test_a_provider_that_wants_the_secret_posted_and_has_no_userinfo(make_site):
    client = CLIENTS[0] | {"token_endpoint_auth_method": "client_secret_post"}
    configuration = {"clientAuthMethods": ["client_secret_post"], "userinfo": False}
    async with running_provider([client], AUDIENCE, **configuration) as issuer:
        site = await make_site(oidc_issuer=issuer)
        user, http = await site.user(), site.browser()
        page = await http.get(await way_back(http, login=user.email), follow_redirects=True)
    assert (page.status_code, user.email in page.text) == (200, True)


async def test_a_wrong_client_secret_is_named(make_site):
    site = await make_site(oidc_client_secret="wrong")
    http = site.browser()
    reply = await http.get(await way_back(http, login=(await site.user()).email))
    assert alert_in(reply) == (401, "The sign-in provider refused (invalid_client).")


async def test_a_provider_that_is_down_is_named(make_site):
    async with running_provider(CLIENTS, AUDIENCE) as issuer:
        site = await make_site(oidc_issuer=issuer)
        http = site.browser()
        back = await way_back(http, login=(await site.user()).email)
    fresh = await make_site(oidc_issuer=issuer)
    async with nobody_gets_in(site, http):
        for reply in (await http.get(back), await fresh.http.get(START_PATH)):
            status, alert = alert_in(reply)
            assert (status, "provider" in alert, "Retry-After" in reply.headers) == (
                503,
                True,
                True,
            )


async def test_nothing_is_offered_until_a_provider_is_configured(server):
    http = server.browser()
    assert OFFER not in (await http.get(links.HOME)).text
    for path in (START_PATH, CALLBACK_PATH):
        assert (await http.get(path)).status_code == 404
