import random

import pytest

from tests.support.typed import body, member_with, refusal, workspace_of
from tests.support.users import unique_email

FLAGS = ["viewall", "upload", "editfiles", "purge", "annotate", "downloaddocs", "sharews"]


def said(grant, action):
    return next(d for d in grant["decisions"] + grant["more_decisions"] if d["action"] == action)


async def role(place, *flags):
    return (await (place / "roles").create(name="R", flags=dict.fromkeys(flags, True)))["id"]


async def share(place, role_id, **terms):
    return (await (place / "shares").create(role_id=role_id, send_invitation=False, **terms))["id"]


async def nest(place, *restricted):
    """The ids of folders, each inside the last."""
    ids = [None]
    for each in restricted:
        ids += [
            (await (place / "folders").create(name="F", parent_id=ids[-1], restricted=each))["id"]
        ]
    return ids[1:]


async def test_each_decision_is_what_trying_it_gives(server, owner, effort):
    outcomes = set()
    for seed in range(effort(quick=10, long=200)):
        outcomes |= await try_everything(server, owner, random.Random(seed))
    tried = {action for action, _ in outcomes}
    assert len(tried) == 10
    assert outcomes == {(action, allowed) for action in tried for allowed in (True, False)}


async def try_everything(server, owner, rng):
    def some_flags():
        return [flag for flag in FLAGS if rng.random() < 0.55]

    ws = await owner.legacy.create_workspace()
    place = workspace_of(owner, ws)
    if rng.random() < 0.4:
        user = await server.user()
        holder = {"email": user.email}
    else:
        user = await member_with(server, owner, ws, *some_flags())
        holder = {"group_id": (await (place / "groups").create(name="G", member_ids=[2]))["id"]}
    restricted = [False, *(rng.random() < 0.4 for _ in range(2))]
    ids = await nest(place, *restricted)
    document_id = body(await (place / "documents").upload(folder_id=rng.choice(ids)), 201)["id"]
    # Anyone may put things here, and it is in no restricted folder that they would have to leave.
    target = (await (place / "folders").create(name="To", parent_id=ids[0]))["id"]
    await share(place, await role(place, "upload"), folder_id=target, **holder)
    for item in [*({"folder_id": each} for each in ids), {"document_id": document_id}]:
        if rng.random() < 0.5:
            await share(place, await role(place, *some_flags()), **item, **holder)
    bare = await role(place)
    ended = await share(place, bare, folder_id=ids[1], email=unique_email())
    if rng.random() < 0.15:
        await place.update(archived=True)

    own, outcomes = workspace_of(user, ws), set()
    document, folder = own / "documents" / document_id, own / "folders" / ids[1]
    to = {"email": unique_email(), "role_id": bare, "send_invitation": False}
    for thing, action, attempt in (
        (document, "view_content", document.get),
        (document, "download", (document / "file").get),
        (document, "add_note", lambda: (document / "notes").post(text="")),
        (document, "change_content", lambda: document.patch(name="B")),
        (document, "share", lambda: (own / "shares").post(document_id=document_id, **to)),
        (folder, "add_content", lambda: (own / "folders").post(name="B", parent_id=ids[1])),
        (folder, "change_content", lambda: folder.patch(name="B")),
        (folder, "unshare", (own / "shares" / ended).delete),
        (folder, "move", lambda: folder.patch(parent_id=target)),
        (folder, "restrict", lambda: folder.patch(restricted=not restricted[1])),
        (document, "delete_content", document.delete),
        (folder, "delete_content", folder.delete),
    ):
        explained = await (thing / "access").get()
        grants = await owner.api.get(f"{thing.path}/grants")
        listed = [grant for grant in body(grants)["items"] if grant["user"] == user.email]
        reply = await attempt()
        if explained.status_code == 404:
            assert (reply.is_error, listed) == (True, [])
            outcomes.add((action, False))
            continue
        decision = said(body(explained), action)
        assert decision["allowed"] == reply.is_success, (decision, reply.text)
        # A share that one may not end is not shown either.
        if reply.is_error and action != "unshare":
            assert decision["code"] == reply.json()["code"]
        assert said(*listed, action) | {"restricted_folder_id": None} == decision | {
            "restricted_folder_id": None
        }
        outcomes.add((action, decision["allowed"]))
    return outcomes


async def test_it_names_the_share_or_the_restriction(server, owner, ws):
    place, user = workspace_of(owner, ws), await member_with(server, owner, ws, "viewall", "upload")
    top, closed, inner = await nest(place, False, True, False)
    purger = await share(place, await role(place, "purge"), folder_id=top, email=user.email)
    viewer = await share(place, await role(place, "viewall"), folder_id=closed, email=user.email)
    folders = workspace_of(user, ws) / "folders"
    grant = await (folders / inner / "access").read()
    assert (grant["via"], grant["guest"]) == ("role", False)
    assert [(each["id"], each["item_id"]) for each in grant["shares"]] == [(viewer, closed)]
    assert said(grant, "view_content")["share_id"] == viewer
    assert [
        said(grant, action)["restricted_folder_id"]
        for action in ("add_content", "delete_content", "change_content")
    ] == [closed, closed, None]
    await (place / "folders" / closed).update(restricted=False)
    grant = await (folders / inner / "access").read()
    assert said(grant, "view_content")["share_id"] is None
    assert said(grant, "delete_content")["share_id"] == purger


@pytest.mark.parametrize("action", ["delete_content", "move"])
async def test_a_hidden_folder_inside_refuses_but_is_not_named(server, owner, ws, action):
    place = workspace_of(owner, ws)
    user = await member_with(server, owner, ws, "viewall", "editfiles", "purge")
    [elsewhere], (top, closed, inner) = (
        await nest(place, False),
        await nest(place, False, True, False),
    )
    await share(place, await role(place), folder_id=inner, email=user.email)
    folders = workspace_of(user, ws) / "folders"
    replies = [await (folders / each / "access").get() for each in (top, inner)]
    assert all(closed not in reply.text for reply in replies)
    assert said(body(replies[0]), "change_content")["allowed"]
    decision, folder = said(body(replies[0]), action), folders / top
    tried = await (folder.patch(parent_id=elsewhere) if action == "move" else folder.delete())
    assert (decision["by_contents"], decision["detail"]) == (True, tried.json()["detail"])
    grants = (await (place / "folders" / top / "grants").read())["items"]
    [grant] = [each for each in grants if each["user"] == user.email]
    assert said(grant, action)["restricted_folder_id"] == closed


async def test_grants_list_the_guests_and_groups_who_see_it(server, owner, ws):
    place, mirror = workspace_of(owner, ws), await owner.legacy.create_workspace(mirror=ws)
    grouped, _ = [await member_with(server, owner, ws, "viewall") for _ in range(2)]
    guest, other = await server.user(), await server.user()
    await (workspace_of(owner, mirror) / "members").create(email=guest.email, role_id=0)
    group = (await (place / "groups").create(name="Team", member_ids=[2]))["id"]
    top, closed, inner = await nest(place, False, True, False)
    await share(place, 2, folder_id=top, email=other.email)
    await share(place, 2, folder_id=closed, group_id=group)
    given = await share(place, await role(place), folder_id=inner, email=guest.email)

    async def by_role(grants, **query):
        page = await grants.read(limit=2, **query)
        rest = await by_role(grants, cursor=page["next_cursor"]) if page["next_cursor"] else []
        return [grant for grant in page["items"] if grant["via"] == "role"] + rest

    first, second = await by_role(place / "folders" / inner / "grants")
    assert (first["user"], first["shares"][0]["group_id"]) == (grouped.email, group)
    assert (second["user"], second["guest"], second["role_id"]) == (guest.email, True, None)
    assert said(second, "view_content")["share_id"] == given
    assert second == await (workspace_of(guest, ws) / "folders" / inner / "access").read()

    guests = [grant for grant in await by_role(place / "grants") if grant["guest"]]
    assert [grant["user"] for grant in guests] == [guest.email, other.email]
    for path in ("access", "grants", f"folders/{inner}/grants"):
        assert refusal(await (workspace_of(guest, ws) / path).get()) == (403, "members_only")
    assert said(guests[0], "explain_access")["code"] == "members_only"
