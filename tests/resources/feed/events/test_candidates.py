"""However a reader's candidates are fetched, the feed is the same, and hidden events go unread."""

from annotate_ws.core.auth import service as auth
from annotate_ws.core.context import Context
from annotate_ws.resources.feed.events import candidates, repository
from annotate_ws.resources.feed.events import service as events
from annotate_ws.resources.feed.events.schemas import EventQuery
from tests.resources.feed.events.test_convergence import School
from tests.support.typed import body, member_with, workspace_of

_REPEAT_LATEST = """
    WITH raised AS (UPDATE workspaces SET revision = revision + $2 WHERE id = $1 RETURNING revision)
    INSERT INTO events (
        workspace_id, revision, type, resource_id, resource, actor, signer, api, occurred_at,
        source_id, owner_id, trail)
    SELECT $1, e.revision + n, type, resource_id, resource, actor, signer, api, occurred_at,
           source_id, owner_id, trail
    FROM raised, events e, generate_series(1, $2) n
    WHERE workspace_id = $1 AND e.revision = raised.revision - $2
"""
_ROWS_READ = """
    SELECT sum(pg_stat_get_xact_tuples_returned(oid)) FROM pg_class WHERE relname LIKE 'events%'
"""


async def test_each_way_of_fetching_tells_the_same(server, owner, monkeypatch, effort):
    async def all_pages(place, cursor):
        reply = await (place / "events").get(limit=3, **({"cursor": cursor} if cursor else {}))
        cursor = reply.json().get("next_cursor")
        return [reply.json(), *(await all_pages(place, cursor) if cursor else ())]

    async def feeds():
        return [await all_pages(place, cursor) for place, cursor in starts]

    async def in_order(db, wanted, *_):
        return await repository.in_order(db, wanted)

    school = await School().open(server, owner, seed=1)
    places = [school.readers[name] for name in ("viewown", "group holder", "guest")]
    places.append(school.readers["drop-box guest"])
    starts = [(place, None) for place in places]
    for _ in range(effort(quick=1, long=6)):
        starts += [(place, (await (place / "tree").read())["cursor"]) for place in places]
        for _ in range(30):
            await school.change()
        with monkeypatch.context() as patch:
            found = [await feeds()]
            patch.setattr(candidates, "_SCAN_FACTOR", 1)
            found.append(await feeds())
            patch.setattr(repository, "scan_own_or_shared", in_order)
            patch.setattr(repository, "own_or_listed", in_order)
            assert found == [await feeds()] * 2


async def test_hidden_events_are_not_read(server, owner, ws):
    async def much_that_is_hidden():
        await folders.create(name="Hidden")
        await server.sql(_REPEAT_LATEST, int(ws), 1000)

    async def told(user, **query):
        runtime = server.app.state.runtime
        ctx = Context(runtime, await auth.by_token(runtime, user.token), "typed")
        async with ctx.transaction() as db:
            before = await db.value(_ROWS_READ)
            page = await events.page(ctx, int(ws), EventQuery(limit=10, **query))
            assert 0 < await db.value(_ROWS_READ) - before < 400
        return [(e.type, e.resource_id) for e in page.items if e.type[:3] in ("fol", "doc", "not")]

    place, guest = workspace_of(owner, ws), await server.user()
    folders, member = place / "folders", await member_with(server, owner, ws, "viewown", "upload")
    await much_that_is_hidden()
    given = (await folders.create(name="Given"))["id"]
    inner = (await folders.create(name="Inner", parent_id=given))["id"]
    old = body(await (place / "documents").upload(folder_id=inner), 201)["id"]
    await (place / "documents" / old / "notes").create(text="From before the share")
    await (place / "shares").create(folder_id=given, email=guest.email, role_id=2)
    cursors = [
        (await (workspace_of(each, ws) / "tree").read())["cursor"] for each in (guest, member)
    ]
    await much_that_is_hidden()
    gone = (await folders.create(name="Gone", parent_id=inner))["id"]
    left = body(await (place / "documents").upload(folder_id=gone), 201)["id"]
    await (place / "documents" / left).update(folder_id=None)
    await (folders / gone).delete()
    await (folders / given).update(name="Renamed")
    own = (await (workspace_of(member, ws) / "folders").create(name="Own"))["id"]

    earlier = [("folder.created", inner), ("document.created", old), ("note.created", f"{old}/1")]
    later = [
        ("folder.created", gone),
        ("document.deleted", left),
        ("folder.deleted", gone),
        ("folder.updated", given),
    ]
    assert await told(guest) == earlier + later
    assert await told(guest, cursor=cursors[0]) == later
    assert await told(member) == await told(member, cursor=cursors[1]) == [("folder.created", own)]
