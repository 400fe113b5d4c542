"""No route but the public ones answers without credentials, or across tenants."""

from collections import defaultdict

import pytest

from annotate_ws.legacy.calls import CALLS
from annotate_ws.web.routes import ROUTES as PAGES
from tests.http.operations import FOR_SERVER_ADMINS, NEED_A_HOST, OPERATIONS, call, name_of
from tests.support.typed import (
    MISSING_CONTENT_ID,
    MISSING_ID,
    one_of_everything,
    refusal,
    workspace_of,
)

PUBLIC = {
    "/healthz",
    "/readyz",
    "/metrics",  # It has a token of its own: see tests/operations/test_metrics.py.
    "/openapi.json",
    "/docs",
    "/docs/openapi.json",
    "/sign-in",
    "/sign-in/confirm",
    "/sign-in/new-link",
    "/web/oidc/start",
    "/web/oidc/callback",
    "/docs/oauth2-redirect",
    "/static-offline-docs",
    "/web/static/{name}",
}
WITH_IDS = [route for route in OPERATIONS if route.param_convertors]


def missing(name, real_id):
    if name in ("token_id", "session_id"):
        return "0" * len(real_id)
    return MISSING_ID if isinstance(real_id, int) else MISSING_CONTENT_ID


async def test_only_public_routes_answer_without_credentials(server, tenant):
    _, ids = tenant
    assert {route.path for route in server.app.routes} >= PUBLIC
    async with server.unchanged():
        for route in server.app.routes:
            if route.path in PUBLIC:
                continue
            if "{script}" in route.path:
                for script in CALLS:
                    reply = await server.http.post(route.path.format(script=script))
                    assert reply.text.startswith("ERR "), script
                continue
            if route in PAGES:
                [method] = route.methods - {"HEAD"}
                named = {"ws": ids["workspace_id"]} | {
                    k.removesuffix("_id"): v for k, v in ids.items()
                }
                path = route.path.format_map(defaultdict(lambda: 1, named))
                assert (await server.browser().request(method, path)).status_code == 401, path
                continue
            if route.methods == {"HEAD"}:  # Walked with its `GET`, in test_head.py.
                continue
            assert route in OPERATIONS, f"{route.path} is neither public nor walked"
            for token, code in ((None, "unauthenticated"), ("anw_wrong", "invalid_token")):
                reply = await call(server.api(token), route, ids)
                assert refusal(reply) == (401, code), route.name
                assert reply.headers["www-authenticate"] == "Bearer"


@pytest.mark.parametrize("route", OPERATIONS, ids=name_of)
async def test_the_owner_can_make_each_request_of_the_walk(server, tenant, route):
    owner, ids = tenant
    if route.name == "tokens_revoke_current":
        owner = await server.user()
    if route.methods != {"GET"}:
        ids = await one_of_everything(owner)
    if route.name == "workspaces_delete":
        await workspace_of(owner, ids["mirror_id"]).remove()
    reply = await call(owner.api, route, ids)
    if route.name in NEED_A_HOST:  # Valid, but the server lists no host.
        assert reply.status_code == 403, reply.text
    elif route.name == "members_leave":
        assert refusal(reply) == (409, "owner_fixed")
    elif route.name in FOR_SERVER_ADMINS:
        assert refusal(reply) == (403, "admin_only")
    else:
        assert reply.status_code == (route.status_code or 200), reply.text


async def test_another_tenant_gets_what_a_missing_id_gets(server, tenant, outsider):
    _, ids = tenant
    nothing = {name: missing(name, real_id) for name, real_id in ids.items()}
    async with server.unchanged():
        for route in WITH_IDS:
            real = await call(outsider.api, route, ids)
            absent = await call(outsider.api, route, nothing)
            assert real.status_code == 404, route.name
            assert real.content == absent.content, route.name
            assert real.headers.keys() == absent.headers.keys(), route.name


async def test_ones_own_workspace_is_no_way_to_another_tenants_things(server, tenant, outsider):
    _, ids = tenant
    own = {"workspace_id": await outsider.legacy.create_workspace()}
    async with server.unchanged():
        for route in WITH_IDS:
            if "workspace_id" not in route.param_convertors:
                continue
            for name in list(route.param_convertors)[1:2]:
                reply = await call(outsider.api, route, ids | own)
                status, code = refusal(reply)
                assert status == 404, route.name
                assert code.endswith(f"{name.removesuffix('_id')}_not_found"), route.name


async def test_no_route_lets_a_tenant_act_for_another(server, tenant, outsider):
    owner, ids = tenant
    api = server.acting_as(outsider, owner.email).api
    async with server.unchanged():
        for route in OPERATIONS:
            assert refusal(await call(api, route, ids)) == (403, "cannot_act_for"), route.name
