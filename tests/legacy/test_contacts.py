async def test_contacts_are_added_once_and_deleted_for_one_account(legacy, outsider):
    await legacy.ok("apiAddContacts.php", e="b@example.com, A@example.com,b@example.com,")
    await legacy.ok("apiAddContacts.php", e="a@example.com")
    await outsider.legacy.ok("apiDeleteContacts.php", e="a@example.com")
    assert await outsider.legacy.json("apiGetContacts.php") == []
    assert await legacy.json("apiGetContacts.php") == ["a@example.com", "b@example.com"]
    await legacy.ok("apiDeleteContacts.php", e="a@example.com , unknown@example.com")
    assert await legacy.json("apiGetContacts.php") == ["b@example.com"]


async def test_one_bad_address_refuses_them_all(server, legacy):
    async with server.unchanged():
        assert await legacy.err("apiAddContacts.php", e=" , ") == "e: is required"
        cause = await legacy.err("apiAddContacts.php", e="a@example.com,nobody")
    assert cause == "e.1: must be an email address"
