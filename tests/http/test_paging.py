import pytest

from annotate_ws.kit.paging import encode_cursor
from tests.http.operations import NEED_A_HOST, OPERATIONS, call, name_of, path_of
from tests.support.typed import Resource, body, invalid_fields, refusal, workspace_of

LISTS = [
    route
    for route in OPERATIONS
    if "next_cursor" in getattr(route.response_model, "model_fields", ())
]
ADDS = {
    route.path: route
    for route in OPERATIONS
    if "POST" in route.methods and route.name not in NEED_A_HOST
}
BAD_CURSORS = ["!", "é", "bm90IGpzb24"] + [
    encode_cursor(*key) for key in [(), (-1,), (2**40,), (True,), ("\0",), ("a", "\0"), (1, 2, 3)]
]


@pytest.mark.parametrize("route", [route for route in LISTS if route.path in ADDS], ids=name_of)
async def test_pages_have_no_gap_or_repeat_among_equal_names(tenant, route):
    owner, ids = tenant
    add = ADDS[route.path]
    added = {body(await call(owner.api, add, ids), 201)["id"] for _ in range(4)}
    resource = Resource(owner.api, path_of(route, ids))
    whole = await resource.ids()
    assert added <= set(whole)
    assert await resource.ids(limit=1) == await resource.ids(limit=3) == whole
    assert (await resource.read(limit=len(whole)))["next_cursor"] is None


@pytest.mark.parametrize("route", LISTS, ids=name_of)
async def test_bad_paging_is_refused(tenant, route):
    owner, ids = tenant
    resource = Resource(owner.api, path_of(route, ids))
    for cursor in BAD_CURSORS:
        assert refusal(await resource.get(cursor=cursor)) == (422, "invalid_cursor"), cursor
    for limit in (0, 1001, "many"):
        assert invalid_fields(await resource.get(limit=limit)) == ["limit"]
    assert invalid_fields(await resource.get(offset=1)) == ["offset"]


async def test_a_cursor_outlives_the_item_it_names(owner, ws):
    folders = workspace_of(owner, ws) / "folders"
    ids = [(await folders.create(name=name))["id"] for name in "abc"]
    cursor = (await folders.read(limit=1))["next_cursor"]
    await (folders / ids[0]).remove()
    assert await folders.ids(cursor=cursor) == ids[1:]
