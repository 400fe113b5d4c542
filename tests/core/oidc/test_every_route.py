"""The walk of every route across tenants, with the provider's JWTs as the way in."""

import pytest

from tests.http.operations import OPERATIONS, call
from tests.http.test_every_route import WITH_IDS, missing
from tests.support.typed import body, one_of_everything, refusal


@pytest.fixture(scope="module")
async def tenant(server):
    owner = await server.user()
    return owner, await one_of_everything(owner)


@pytest.mark.parametrize("server_admin", [False, True])
async def test_another_tenant_gets_what_a_missing_id_gets(server, provider, tenant, server_admin):
    _, ids = tenant
    nothing = {name: missing(name, real_id) for name, real_id in ids.items()}
    api = server.api(provider.token((await server.user(server_admin=server_admin)).email))
    body(await api.get("/me"))
    async with server.unchanged():
        for route in WITH_IDS:
            real, absent = await call(api, route, ids), await call(api, route, nothing)
            assert real.status_code == 404 or refusal(real)[1] == "provider_token", route.name
            assert real.content == absent.content, route.name


async def test_no_route_takes_a_wrong_token_or_lets_one_act_for_another(
    server, provider, tenant, server_admin
):
    owner, ids = tenant
    for_the_page = server.api(provider.token(owner.email, aud="page"))
    acting = server.api(provider.token(server_admin.email), headers={"Annotate-User": owner.email})
    async with server.unchanged():
        for route in OPERATIONS:
            assert refusal(await call(for_the_page, route, ids))[0] == 401, route.name
            assert refusal(await call(acting, route, ids)) == (403, "cannot_act_for"), route.name
