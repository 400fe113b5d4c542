import asyncio

import pytest

from annotate_ws.resources.spaces.quotas import admin
from annotate_ws.resources.spaces.quotas.schemas import StorageUpdate
from tests.support.typed import Resource, body, member_with, refusal, workspace_of

EXCEEDED = (413, "quota_exceeded")


@pytest.fixture
def place(owner, ws):
    return workspace_of(owner, ws)


async def upload(place, size):
    return place / "documents" / body(await (place / "documents").upload(b"x" * size), 201)["id"]


def replace(document, size):
    return document.api.put(f"{document.path}/file", files={"file": ("new.txt", b"y" * size)})


async def tenant_storage(caller, head):
    account = body(await head.api.get("/me"))["account"]
    return Resource(caller.api, f"/accounts/{account['id']}/storage")


async def test_usage_counts_documents_earlier_files_and_the_trash(owner, place):
    body(await replace(await upload(place, 1), 20))
    body(await owner.api.post(f"{(await upload(place, 300)).path}/trash"))
    usage = {"document_bytes": 20, "file_version_bytes": 1, "trash_bytes": 300, "total_bytes": 321}
    for storage in (place / "storage", await tenant_storage(owner, owner)):
        assert await storage.read() == {"quota_bytes": None, "usage": usage, "version": 1}


async def test_a_refusal_leaves_nothing(server, owner, ws, place):
    await (place / "storage").update(quota_bytes=10)
    document = await upload(place, 10)
    async with server.unchanged():
        assert refusal(await (place / "documents").upload(b"x")) == EXCEEDED
        assert refusal(await replace(document, 1)) == EXCEEDED
        with pytest.raises(AssertionError, match=r"ERR .*storage quota of the workspace"):
            await owner.legacy.upload(ws)
    await (place / "storage").update(quota_bytes=None)
    await upload(place, 1)


async def test_what_does_not_grow_usage_passes_even_when_over(server, owner, place):
    document = await upload(place, 5)
    for _ in range(server.settings.file_versions_kept):
        body(await replace(document, 5))
    await (place / "storage").update(quota_bytes=0)
    body(await replace(document, 5))
    assert refusal(await replace(document, 6)) == EXCEEDED
    await document.update(name="Renamed")
    trashed = body(await owner.api.post(f"{document.path}/trash"))
    body(await owner.api.post(f"{place.path}/trash/{trashed['id']}/restore"))
    await document.remove()


async def test_racing_uploads_fill_a_workspace_exactly(place):
    await (place / "storage").update(quota_bytes=30)
    replies = await asyncio.gather(*((place / "documents").upload(b"x" * 10) for _ in range(8)))
    assert sorted(reply.status_code for reply in replies) == [201] * 3 + [413] * 5


async def test_uploads_race_across_a_tenants_workspaces_and_nodes(server, make_server, owner):
    node = await make_server(database_url=server.database_url, data_dir=server.settings.data_dir)
    colleague = await server.managed_user(owner)
    ids = [await user.legacy.create_workspace() for user in (owner, colleague) * 3]
    apis = [owner.api, node.api(owner.token)] * 3
    places = [Resource(api, f"/workspaces/{ws}") for api, ws in zip(apis, ids, strict=True)]
    for quota in (10, 20, 30):
        await admin.update_as_operator(server.db, owner.email, StorageUpdate(quota_bytes=quota))
        replies = await asyncio.gather(*((each / "documents").upload(b"x" * 10) for each in places))
        assert sorted(reply.status_code for reply in replies) == [201] + [413] * 5


async def test_a_handover_must_fit_the_heirs_tenant(server, server_admin, owner, ws, place):
    heir, colleague = await member_with(server, owner, ws), await server.managed_user(owner)
    await owner.legacy.add_member(ws, colleague.email)
    await upload(place, 10)
    await (await tenant_storage(server_admin, owner)).update(quota_bytes=0)
    await (heirs := await tenant_storage(server_admin, heir)).update(quota_bytes=9)
    assert refusal(refused := await place.patch(owner=heir.email)) == EXCEEDED
    assert refused.json()["detail"].endswith("quota of the new owner's tenant")
    await place.update(owner=colleague.email)
    await heirs.update(quota_bytes=10)
    await place.update(owner=heir.email)
    assert (await heirs.read())["usage"]["total_bytes"] == 10


async def test_who_may_read_and_set(server, server_admin, owner, outsider, ws):
    viewer = workspace_of(await member_with(server, owner, ws, "viewall"), ws) / "storage"
    deputy = workspace_of(await member_with(server, owner, ws, "adminws"), ws) / "storage"
    assert refusal(await viewer.get()) == (403, "missing_flag")
    assert (await deputy.read())["quota_bytes"] is None
    assert refusal(await deputy.patch(quota_bytes=1)) == (403, "owner_only")
    own = await tenant_storage(owner, owner)
    assert refusal(await own.patch(quota_bytes=None)) == (403, "admin_only")
    assert refusal(await (await tenant_storage(outsider, owner)).get())[0] == 404
    managed = await tenant_storage(server_admin, await server.managed_user(owner))
    assert refusal(await managed.patch(quota_bytes=1)) == (409, "not_a_tenant")


async def test_the_tag_follows_usage_but_only_the_quota_makes_it_stale(owner, place):
    storage = place / "storage"
    tag = (await storage.get()).headers["etag"]
    await upload(place, 1)
    assert (await storage.get()).headers["etag"] != tag
    for status in (200, 412):
        change = {"json": {"quota_bytes": 5}, "headers": {"If-Match": tag}}
        body(await owner.api.patch(storage.path, **change), status)
    assert (await storage.update())["quota_bytes"] == 5
    assert refusal(await storage.patch(quota_bytes=-1))[0] == 422
