import pytest

from annotate_ws.core.auth.rate_limit import RateLimit
from annotate_ws.kit.errors import RateLimited
from tests.support.typed import refusal


def test_calls_come_back_at_an_even_pace():
    now = 0.0
    limit = RateLimit(4, lambda: now)
    for _ in range(4):
        limit.spend("a")
    for now, wait in [(0, 15), (14.5, 1)]:  # noqa: B007
        limit.forget_idle()
        with pytest.raises(RateLimited) as refused:
            limit.spend("a")
        assert refused.value.retry_after == wait
    now = 15
    limit.spend("a")
    with pytest.raises(RateLimited):
        limit.spend("a")


async def test_one_caller_is_limited_on_both_apis_and_no_other_is(make_server):
    server = await make_server(rate_limit_per_minute=2)
    owner, other = await server.user(), await server.user()
    forged = owner.legacy.credentials("checkAPIRequest.php") | {"api-auth": "wrong"}
    for _ in range(3):
        await server.http.get("/php/checkAPIRequest.php", params=forged)
    managed = await server.managed_user(owner)
    await owner.legacy.ok("checkAPIRequest.php")

    async with server.unchanged():
        typed = await owner.api.post("/workspaces", json={"name": "New"})
        legacy = await owner.legacy.request("POST", "apiCreateWorkspace.php", {"name": "New"})
    assert refusal(typed) == (429, "rate_limited")
    assert (legacy.status_code, legacy.text) == (429, "ERR too many calls: the limit is 2 a minute")
    assert all(0 < int(reply.headers["retry-after"]) <= 30 for reply in (typed, legacy))
    for user in (other, managed):
        await user.legacy.json("apiListWorkspaces.php")


async def test_zero_means_no_limit(make_server):
    owner = await (await make_server(rate_limit_per_minute=0)).user()
    assert await owner.legacy.get("checkAPIRequest.php") == "OK"
