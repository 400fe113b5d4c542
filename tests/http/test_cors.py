import pytest

APP = "https://app.example.com"
ASKING = {
    "Access-Control-Request-Method": "PATCH",
    "Access-Control-Request-Headers": "authorization, content-type, if-match, idempotency-key",
}


async def test_a_listed_origin_may_call_and_read_the_headers(make_server):
    server = await make_server(cors_origins=[APP])
    preflight = await server.http.options("/api/v1/me", headers=ASKING | {"Origin": APP})
    assert (preflight.status_code, preflight.headers["access-control-allow-origin"]) == (200, APP)
    for token in ((await server.user()).token, None):
        headers = (await server.api(token).get("/me", headers={"Origin": APP})).headers
        assert headers["access-control-allow-origin"] == APP
        assert "access-control-allow-credentials" not in headers
        exposed = set(headers["access-control-expose-headers"].split(", "))
        assert exposed >= {"ETag", "Idempotency-Replayed", "Retry-After", "X-Request-ID"}


@pytest.mark.parametrize("listed", [[], [APP]])
async def test_no_other_origin_may(make_server, listed):
    server = await make_server(cors_origins=listed)
    headers = ASKING | {"Origin": f"{APP}.example.net"}
    for method in ("OPTIONS", "GET"):
        reply = await server.http.request(method, "/api/v1/me", headers=headers)
        assert "access-control-allow-origin" not in reply.headers
