"""The five actions of apiUpdateWorkspaceUsers.php."""

import pytest

from tests.legacy.vocabulary import USERS
from tests.support.users import unique_email


@pytest.fixture
async def jack(legacy, ws):
    """The address of member 3, a Viewer. Member 2 is a Viewer too."""
    email = unique_email("jack")
    await legacy.add_member(ws, unique_email(), 2)
    await legacy.add_member(ws, email, 2, firstname="J", lastname="B", sig="jb")
    return email


async def roles_by_member(legacy, ws):
    return {user["id"]: user["roleid"] for user in (await legacy.details(ws))["users"]}


async def test_add(legacy, ws):
    await legacy.add_member(ws, unique_email())
    email = unique_email("jack")
    names = {"firstname": "Jack", "lastname": "Black", "sig": "Jack"}
    reply = await legacy.post(USERS, ws=ws, action="add", email=email, roleid=1, noemail=1, **names)
    assert reply == f"OK 3 added {email}"
    assert (await legacy.details(ws))["users"][2] == {"id": 3, "email": email, "roleid": 1} | names


async def test_adding_an_unknown_address_creates_its_account(legacy, ws):
    email = unique_email()
    reply = await legacy.post(USERS, ws=ws, action="add", email=f" {email.upper()} ", roleid=0)
    assert reply == f"OK 2 added {email}"
    details = await legacy.acting_as(email).details(ws)
    assert details["users"][1] == {
        "id": 2,
        "email": email,
        "firstname": "",
        "lastname": "",
        "roleid": 0,
        "sig": email.partition("@")[0],
    }


async def test_update(legacy, ws, jack):
    names = {"firstname": "Jack", "lastname": "Black", "sig": "Jack"}
    reply = await legacy.post(
        USERS, ws=ws, action="update", email=jack, userid=3, roleid=1, **names
    )
    assert reply == f"OK 3 {jack} updated"
    assert (await legacy.details(ws))["users"][2] == {"id": 3, "email": jack, "roleid": 1} | names


@pytest.mark.parametrize("change", [{"roleid": 0}, {"lastname": ""}, {"sig": "new"}])
async def test_update_changes_only_what_it_names(legacy, ws, jack, change):
    before = (await legacy.details(ws))["users"][2]
    await legacy.ok(USERS, ws=ws, action="update", userid=3, email=jack.upper(), **change)
    assert (await legacy.details(ws))["users"][2] == before | change


async def test_names_belong_to_the_membership(legacy, ws, jack):
    other = await legacy.create_workspace()
    await legacy.add_member(other, jack, firstname="John")
    assert (await legacy.details(other))["users"][1]["firstname"] == "John"
    assert (await legacy.details(ws))["users"][2]["firstname"] == "J"


async def test_delete(legacy, ws, jack):
    assert await legacy.post(USERS, ws=ws, action="delete", userid=3) == f"OK 3 {jack} removed"
    assert await roles_by_member(legacy, ws) == {1: 0, 2: 2}
    assert await legacy.acting_as(jack).err("listFolders.php", ws=ws) == "workspace not found"


@pytest.fixture
async def led_by_member_4(legacy, ws, jack, server):
    """Hands the workspace over, since nobody could change members 1, 2 and 3 while 1 owns it."""
    heir = await server.user()
    await legacy.add_member(ws, heir.email)
    await legacy.update_setting(ws, "info", {"owner": heir.email})
    return heir.legacy


async def test_setrole(ws, led_by_member_4):
    reply = await led_by_member_4.post(USERS, ws=ws, action="setrole", userids="1,2,3", roleid=1)
    assert reply == "OK set roles"
    assert await roles_by_member(led_by_member_4, ws) == {1: 1, 2: 1, 3: 1, 4: 0}


async def test_removesel(ws, led_by_member_4):
    reply = await led_by_member_4.post(USERS, ws=ws, action="removesel", userids="1,2,3")
    assert reply == "OK removed users"
    assert await roles_by_member(led_by_member_4, ws) == {4: 0}


async def test_a_list_of_ids_may_have_spaces_and_repeats(legacy, ws, jack):
    await legacy.ok(USERS, ws=ws, action="setrole", userids=" 2, 3 ,2,", roleid=0)
    assert await roles_by_member(legacy, ws) == {1: 0, 2: 0, 3: 0}


async def test_a_removed_member_leaves_groups_but_not_their_content(legacy, ws, jack):
    await legacy.ok(USERS, ws=ws, action="setrole", userids="3", roleid=1)
    await legacy.add_setting(ws, "groups", {"name": "All", "members": [1, 2, 3]})
    folder = await legacy.acting_as(jack).create_folder(ws)

    await legacy.ok(USERS, ws=ws, action="delete", userid=3)

    assert (await legacy.details(ws))["groups"][0]["members"] == [1, 2]
    assert (await legacy.folders(ws))[folder]["owner"] == jack


async def test_member_ids_are_never_reused(legacy, ws, jack):
    await legacy.ok(USERS, ws=ws, action="delete", userid=3)
    assert await legacy.add_member(ws, jack) == 4


async def test_refusals_name_the_cause_and_apply_to_no_one(server, legacy, ws, jack):
    async with server.unchanged():
        for params, cause in [
            ({"action": "add", "email": jack.upper(), "roleid": 1}, "already"),
            ({"action": "add", "email": unique_email(), "roleid": 9}, "role"),
            ({"action": "update", "userid": 2, "email": jack, "roleid": 1}, "email"),
            ({"action": "update", "userid": 9, "roleid": 1}, "member not found"),
            ({"action": "update", "userid": 3, "roleid": 9, "sig": "new"}, "role"),
            ({"action": "update", "userid": 1, "roleid": 1}, "owner"),
            ({"action": "delete", "userid": 9}, "member not found"),
            ({"action": "delete", "userid": 1}, "owner"),
            ({"action": "setrole", "userids": "2,3,9", "roleid": 1}, "member"),
            ({"action": "setrole", "userids": "2,3", "roleid": 9}, "role"),
            ({"action": "setrole", "userids": "1,2,3", "roleid": 1}, "owner"),
            ({"action": "removesel", "userids": "2,3,9"}, "member"),
            ({"action": "removesel", "userids": "1,2,3"}, "owner"),
        ]:
            assert cause in await legacy.err(USERS, ws=ws, **params), params
