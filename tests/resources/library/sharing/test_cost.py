"""The work that sharing takes does not grow with what is below the item."""

from tests.support.typed import body, workspace_of

_BELOW = """
    INSERT INTO folders (
        workspace_id, id, parent_id, parent_owner_id, name, folded_name, natural_key,
        owner_id, owner)
    SELECT workspace_id, id || n, CASE WHEN n < 10 THEN id ELSE id || n / 10 END, owner_id,
           name, folded_name, natural_key, owner_id, owner
    FROM folders, generate_series(1, 300) n WHERE id = $1
"""


async def row_versions(server, ws):
    """`xmin` tells of a row that is written again with the same values, too."""
    tables = await server.sql(
        "SELECT table_name FROM information_schema.columns"
        " WHERE table_schema = 'public' AND column_name = 'workspace_id'"
    )
    selects = (
        f"SELECT '{name}', xmin::text, t::text FROM {name} t WHERE workspace_id = $1"
        for (name,) in tables
    )
    return {tuple(row) for row in await server.sql(" UNION ALL ".join(selects), int(ws))}


async def test_sharing_and_restricting_write_nothing_below_the_folder(server, owner, ws):
    place, guest = workspace_of(owner, ws), await server.user()
    folder_id = (await (place / "folders").create(name="large"))["id"]
    body(await (place / "documents").upload(name="inside", folder_id=folder_id), 201)
    await server.sql(_BELOW, folder_id)

    before = await row_versions(server, ws)
    await (place / "shares").create(
        folder_id=folder_id, email=guest.email, role_id=2, send_invitation=False
    )
    shared = await row_versions(server, ws)
    body(await (place / "folders" / folder_id).patch(restricted=True))
    restricted = await row_versions(server, ws)

    assert sorted(row[0] for row in shared - before) == ["events", "shares"]
    assert sorted(row[0] for row in restricted - shared) == ["events", "folders"]
    assert len((await (workspace_of(guest, ws) / "tree").read())["folders"]) == 301


async def test_deleting_a_folder_ends_the_shares_in_it_and_no_others(server, owner, ws):
    place, guest = workspace_of(owner, ws), await server.user()
    top, beside = [(await (place / "folders").create(name=name))["id"] for name in "ab"]
    inner = (await (place / "folders").create(name="inner", parent_id=top))["id"]
    document = body(await (place / "documents").upload(name="deep", folder_id=inner), 201)
    items = [{"folder_id": each} for each in (top, inner, beside)]
    for item in (*items, {"document_id": document["id"]}):
        await (place / "shares").create(email=guest.email, role_id=2, **item)
    await (place / "folders" / top).remove()
    left = await server.sql("SELECT item_id FROM shares WHERE workspace_id = $1", int(ws))
    assert [item_id for (item_id,) in left] == [beside]
