"""What holds for the fields of every request."""

import pytest

from tests.http.operations import FOR_SERVER_ADMINS, OPERATIONS, call, name_of, path_of
from tests.support.typed import Resource, invalid_fields

WITH_BODIES = [route for route in OPERATIONS if route.body_field or route.openapi_extra]
PATCHES = [
    route
    for route in OPERATIONS
    if "PATCH" in route.methods and route.name not in FOR_SERVER_ADMINS
]
NULLABLE = {"expires_at", "parent_id", "folder_id", "doctype_id", "quota_bytes"}


async def test_unknown_fields_are_refused(server, tenant):
    owner, ids = tenant
    async with server.unchanged():
        for route in WITH_BODIES:
            reply = await call(owner.api, route, ids, colour="red")
            assert invalid_fields(reply) == ["colour"], route.name


async def test_unknown_query_parameters_are_refused(server, tenant):
    owner, ids = tenant
    api = server.api(owner.token, params={"dry_run": "true"})
    async with server.unchanged():
        for route in OPERATIONS:
            assert invalid_fields(await call(api, route, ids)) == ["dry_run"], route.name


async def test_a_patch_of_no_fields_changes_nothing(server, tenant):
    owner, ids = tenant
    async with server.unchanged():
        for route in PATCHES:
            resource = Resource(owner.api, path_of(route, ids))
            assert await resource.update() == await resource.read(), route.name


@pytest.mark.parametrize("route", PATCHES, ids=name_of)
async def test_null_is_not_taken_for_omitted(tenant, route):
    owner, ids = tenant
    resource = Resource(owner.api, path_of(route, ids))
    for field in route.body_field.field_info.annotation.model_fields.keys() - NULLABLE:
        reply = await resource.patch(**{field: None})
        assert reply.is_error, f"if {field} may be null, add it to NULLABLE"
        assert invalid_fields(reply) == [field]
