from annotate_ws.resources.identity.accounts import admin
from annotate_ws.resources.identity.accounts.schemas import AccountCreate

FIRST = "first@example.com"


async def test_the_first_admin_is_made_once_even_after_a_keyless_one(make_server):
    db = (await make_server()).db
    await admin.add_account(db, AccountCreate(email="early@example.com"), server_admin=True)
    generated = await admin.ensure_first_admin(db, FIRST, None)
    [key] = await admin.list_keys(db, FIRST)
    assert key.secret == generated
    assert await admin.ensure_first_admin(db, "other@example.com", None) is None

    await admin.revoke_key(db, key.id)
    await admin.ensure_first_admin(db, FIRST, generated)
    assert await admin.list_keys(db, FIRST) == []
