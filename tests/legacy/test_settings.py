"""apiUpdateWorkspaceSettings.php: groups, roles, doctypes, doctags, info and settings."""

import pytest

from tests.legacy.vocabulary import ROLE_FLAGS, SETTINGS, TODAY, USERS
from tests.support.users import unique_email

GROUP = {"name": "group 1", "members": [1, 2, 3]}
ROLE = {"name": "Administrator"} | dict.fromkeys(ROLE_FLAGS, 1)
DOCTYPE = {
    "name": "No notes",
    "about": "",
    "addNotes": False,
    "toChoice": "free",
    "defaultTo": "_viewers",
    "newTags": False,
    "download": True,
    "customFields": [],
}
DOCTAG = {"name": "Urgent", "color": "#f9625c"}

each_list = pytest.mark.parametrize(
    ("setting", "sent", "stored"),
    [
        pytest.param("groups", GROUP, {"id": 1} | GROUP, id="groups"),
        pytest.param("roles", ROLE, {"id": 3} | ROLE, id="roles"),
        pytest.param("doctypes", DOCTYPE, {"id": 1} | DOCTYPE, id="doctypes"),
        pytest.param("doctags", DOCTAG, {"id": 1, "tag": "Urgent", "color": "#f9625c"}, id="tags"),
    ],
)


@pytest.fixture
async def ws(legacy, ws):
    """The workspace has members 1, 2 and 3."""
    for _ in range(2):
        await legacy.add_member(ws, unique_email())
    return ws


@pytest.fixture
def change(legacy, ws):
    async def post(action, setting, json):
        return await legacy.post(SETTINGS, ws=ws, action=action, setting=setting, json=json)

    return post


@pytest.fixture
def read(legacy, ws):
    async def section(setting):
        return (await legacy.details(ws))[setting]

    return section


@each_list
async def test_add(change, read, setting, sent, stored):
    before = await read(setting)
    assert await change("add", setting, sent) == f"OK {stored['id']}"
    assert await read(setting) == [*before, stored]


@each_list
async def test_update_changes_only_what_it_names(change, read, setting, sent, stored):
    await change("add", setting, sent)
    assert await change("update", setting, {"id": stored["id"], "name": "New"}) == "OK"
    assert (await read(setting))[-1] == stored | {"tag" if setting == "doctags" else "name": "New"}


@each_list
async def test_delete_never_frees_the_id(change, read, setting, sent, stored):
    before = await read(setting)
    await change("add", setting, sent)
    assert await change("delete", setting, stored) == "OK"
    assert await read(setting) == before
    assert await change("add", setting, stored) == f"OK {stored['id'] + 1}"


@pytest.mark.parametrize("setting", ["groups", "roles", "doctypes", "doctags"])
async def test_update_and_delete_need_the_id_of_an_element(server, change, setting):
    async with server.unchanged():
        for action in ("update", "delete"):
            assert (await change(action, setting, {"name": "New"})).startswith("ERR id")
            reply = await change(action, setting, {"id": 9, "name": "New"})
            assert reply == f"ERR {setting.removesuffix('s')} not found"


async def test_update_info_ignores_id_and_created(owner, ws, change, read):
    info = {
        "id": "123456",
        "title": "Workspace XYZ",
        "about": "",
        "created": "2001-01-01",
        "owner": owner.email,
        "archived": 0,
    }
    assert await change("update", "info", {"about": "Two\nlines"}) == "OK"
    assert (await read("info")).items() >= {"title": "Workspace", "about": "Two\nlines"}.items()
    assert await change("update", "info", info) == "OK"
    assert await read("info") == info | {"id": ws, "created": TODAY}


async def test_update_settings(change, read):
    assert await change("update", "settings", {"noteStyle": "margin", "thumbSize": "l"}) == "OK"
    assert await read("settings") == {"noteStyle": "margin", "thumbSize": "l", "toOptions": "svug"}

    settings = {"noteStyle": "box", "thumbSize": "m", "toOptions": "svug"}
    assert await change("update", "settings", settings) == "OK"
    assert await read("settings") == settings


async def test_unknown_keys_are_kept_in_settings_and_doctypes(change, read):
    first, second = {"theme": {"dark": True, "sizes": [1, 2.5, None]}}, {"note_style": "ours"}
    await change("update", "settings", first)
    await change("update", "settings", second)
    defaults = {"noteStyle": "box", "thumbSize": "m", "toOptions": "svug"}
    assert await read("settings") == defaults | first | second
    await change("update", "settings", {"theme": None})
    assert await read("settings") == defaults | second

    await change("add", "doctypes", DOCTYPE | first)
    await change("update", "doctypes", {"id": 1} | second)
    assert await read("doctypes") == [{"id": 1} | DOCTYPE | first | second]


async def test_updating_a_group_replaces_its_members(change, read):
    await change("add", "groups", GROUP)
    for members in ([2], [1, 3], []):
        await change("update", "groups", {"id": 1, "members": members})
        assert await read("groups") == [{"id": 1, "name": "group 1", "members": members}]


async def test_a_doctag_may_be_sent_with_tag(change, read):
    await change("add", "doctags", {"tag": "Urgent", "color": "#f9625c"})
    assert await read("doctags") == [{"id": 1, "tag": "Urgent", "color": "#f9625c"}]


async def test_a_name_set_on_a_returned_doctag_wins_over_its_tag(change, read):
    await change("add", "doctags", DOCTAG)
    [doctag] = await read("doctags")
    await change("update", "doctags", doctag | {"name": "Later"})
    assert await read("doctags") == [doctag | {"tag": "Later"}]


@pytest.mark.parametrize(("on", "off"), [("1", "0"), (1, 0), (True, False), ("1", "")])
async def test_flags_are_read_as_php_writes_them(change, read, on, off):
    await change("add", "roles", {"name": "Mixed", "upload": on, "purge": on})
    await change("update", "roles", {"id": "3", "purge": off})
    role = (await read("roles"))[3]
    assert {flag for flag in ROLE_FLAGS if role[flag]} == {"upload"}

    await change("add", "doctypes", {"name": "Mixed", "addNotes": off, "download": on})
    [doctype] = await read("doctypes")
    assert doctype["addNotes"] is False
    assert doctype["download"] is True

    for sent, stored in [(on, 1), (off, 0)]:
        assert await change("update", "info", {"archived": sent}) == "OK"
        assert (await read("info"))["archived"] == stored


async def test_ids_and_empty_objects_are_read_as_php_writes_them(change, read):
    assert await change("add", "groups", {"name": "Texts", "members": ["1", "3"]}) == "OK 1"
    assert await change("update", "groups", {"id": "1", "name": 2026}) == "OK"
    assert await read("groups") == [{"id": 1, "name": "2026", "members": [1, 3]}]
    assert await change("update", "groups", {"id": 1, "members": {"0": 1, "2": 2}}) == "OK"
    assert (await read("groups"))[0]["members"] == [1, 2]
    assert await change("update", "settings", []) == "OK"
    assert await change("update", "info", []) == "OK"


async def test_whatever_details_returned_can_be_sent_back(legacy, ws, change):
    doctype = DOCTYPE | {"customFields": [{"name": "due", "type": "date"}], "icon": "bill"}
    await change("add", "groups", GROUP)
    await change("add", "roles", ROLE)
    await change("add", "doctypes", doctype)
    await change("add", "doctypes", {"name": "Bare"})
    await change("add", "doctags", DOCTAG)
    await change("update", "settings", {"theme": {}})
    details = await legacy.details(ws)

    for setting in ("info", "settings"):
        assert await change("update", setting, details[setting]) == "OK"
    for setting in ("groups", "roles", "doctypes", "doctags"):
        for element in details[setting]:
            assert await change("update", setting, element) == "OK"
    for user in details["users"]:
        await legacy.ok(USERS, ws=ws, action="update", userid=user["id"], **user)

    assert await legacy.details(ws) == details


async def test_handing_over_makes_the_new_owner_an_admin(legacy, ws, outsider, change, read):
    await legacy.add_member(ws, outsider.email, 2)
    assert await change("update", "info", {"owner": outsider.email.upper()}) == "OK"
    assert (await read("info"))["owner"] == outsider.email
    assert (await read("users"))[3]["roleid"] == 0
    assert [w["id"] for w in (await outsider.legacy.json("apiListWorkspaces.php"))["own"]] == [ws]


async def test_refusals_name_the_cause_and_change_nothing(server, outsider, change):
    await change("add", "groups", GROUP)
    async with server.unchanged():
        for action, setting, json, cause in [
            ("add", "groups", {"name": "Strangers", "members": [1, 9]}, "member"),
            ("update", "groups", {"id": 1, "name": "New", "members": [9]}, "member"),
            ("delete", "roles", {"id": 0}, "role"),
            ("update", "roles", {"id": 0, "name": "New", "upload": 0}, "flag"),
            ("delete", "roles", {"id": 1}, "in use"),
            ("update", "info", {"title": "New", "owner": outsider.email}, "member"),
        ]:
            reply = await change(action, setting, json)
            assert reply.startswith("ERR "), json
            assert cause in reply
