from tests.support.typed import Resource, body, workspace_of
from tests.support.users import unique_email


async def test_erasing_a_free_address_lifts_no_other_tenants_ban(owner, ws, outsider):
    documents, barred = workspace_of(owner, ws) / "documents", unique_email()
    document = documents / body(await documents.upload(), 201)["id"]
    before = await document.update(denied_annotators=[barred])
    await owner.legacy.ok("apiAddContacts.php", e=barred)
    account = await Resource(outsider.api, "/accounts").create(email=barred)
    assert (await outsider.api.post(f"/accounts/{account['id']}/erase")).is_success
    assert await document.read() == before
    assert await owner.legacy.json("apiGetContacts.php") == [barred]
