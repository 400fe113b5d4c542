"""A filter gives the same page, for little work, whether few or many documents pass it."""

from datetime import date
from itertools import product
from secrets import token_hex

from annotate_ws.core.auth import service as auth
from annotate_ws.core.context import Context
from annotate_ws.resources.library.content import listing
from annotate_ws.resources.library.documents import service as documents
from annotate_ws.resources.library.documents.schemas import DocumentQuery
from tests.support.typed import body, member_with, workspace_of

ORDERS = {
    "name": "name, id",
    "-natural": "natural_key DESC, id DESC",
    "created_at": "created_at, id",
}

_FILL = """
    INSERT INTO documents (
        workspace_id, id, folder_id, parent_owner_id, name, folded_name, natural_key, owner_id,
        owner, created_at, doctype_id, doctag_ids, tags, file_key, content_type, size, sha256)
    SELECT workspace_id, folders.id || accounts.id || 'x' || n, folders.id, owner_id, label, label,
           reverse(label), accounts.id, email,
           ($4::date + time '23:59:59.999999') AT TIME ZONE 'UTC',
           $5, ARRAY[$6::int], ARRAY[email], label, '', 0, ''
    FROM folders, accounts, generate_series(1, $3) n, md5(email || n) label
    WHERE folders.id = $1 AND email = $2
"""
_ROWS_READ = """
    SELECT sum(pg_stat_get_xact_tuples_returned(oid)) FROM pg_class WHERE relname LIKE 'documents%'
"""


async def test_each_filter_reads_few_rows(make_server, monkeypatch):
    monkeypatch.setattr(listing, "_SORT_LIMIT_FACTOR", 10)
    server = await make_server()
    owner, guest = await server.user(), await server.user()
    ws = int(await owner.legacy.create_workspace())
    place, cases = workspace_of(owner, ws), []
    folder = (await (place / "folders").create(name="Large"))["id"]
    role = await (place / "roles").create(name="Drop box", flags={"viewown": True})
    await (place / "shares").create(folder_id=folder, email=guest.email, role_id=role["id"])
    member = await member_with(server, owner, ws, "viewown")
    for user, count, day in ((guest, 12, date(2025, 1, 1)), (member, 2000, date(2025, 1, 2))):
        doctype = (await (place / "doctypes").create(name=user.email))["id"]
        doctag = (await (place / "doctags").create(name=user.email))["id"]
        await server.sql(_FILL, folder, user.email, count, day, doctype, doctag)
        filters = [
            {"created_from": day.isoformat(), "created_to": day.isoformat()},
            {"doctype_id": doctype},
            {"doctag_id": doctag},
            {"tag": user.email},
            {"owner": user.email},
        ]
        cases += [
            (owner, user, {**each, **at}) for each in filters for at in ({}, {"folder_id": folder})
        ]
        cases += [(user, user, {}), (user, user, {"folder_id": folder if user is guest else "top"})]

    runtime = server.app.state.runtime
    for statistics in ("SELECT", "ANALYZE"):
        await server.sql(statistics)
        for (reader, holder, where), sort in product(cases, ORDERS):
            ctx = Context(runtime, await auth.by_token(runtime, reader.token), "typed")
            query = DocumentQuery(sort=sort, limit=4, **where)
            async with ctx.transaction() as db:
                before = await db.value(_ROWS_READ)
                first = await documents.page(ctx, ws, query)
                query = query.model_copy(update={"cursor": first.next_cursor})
                second = await documents.page(ctx, ws, query)
                assert 0 < await db.value(_ROWS_READ) - before < 400, (statistics, sort, where)
                select = (
                    f"SELECT id FROM documents WHERE owner = $1 ORDER BY {ORDERS[sort]} LIMIT 8"
                )
                due = [row["id"] for row in await db.tuples(select, holder.email)]
            assert [item.id for item in first.items + second.items] == due, (sort, where)


async def test_an_address_finds_the_documents_of_each_account_that_had_it(server, owner, ws):
    place = workspace_of(owner, ws) / "documents"
    people = [await member_with(server, owner, ws, "viewall", "upload") for _ in range(3)]
    for name, user in zip("abc", people, strict=True):
        body(await (workspace_of(user, ws) / "documents").upload(name=name), 201)
    had_it = "UPDATE documents SET owner = $1, owner_deleted = true WHERE owner = $2"
    await server.sql(had_it, people[2].email, people[0].email)
    assert [d["name"] for d in (await place.read(owner=people[2].email))["items"]] == ["a", "c"]
    assert await place.ids(owner="nobody@example.com") == []


async def test_tags_longer_than_an_index_entry_are_told_apart(make_server):
    server = await make_server(max_name_length=5000)
    owner, stem = await server.user(), token_hex(2000)
    place = workspace_of(owner, await owner.legacy.create_workspace()) / "documents"
    ids = [body(await place.upload(name=end), 201)["id"] for end in "ab"]
    for document_id, end in zip(ids, "ab", strict=True):
        await (place / document_id).update(tags=[stem + end])
    assert await place.ids(tag=stem + "b") == ids[1:]
