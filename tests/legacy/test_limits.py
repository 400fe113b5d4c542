"""Each limit admits its last value, and names itself when it refuses the next."""

from tests.legacy.vocabulary import SETTINGS, USERS
from tests.support.legacy import reply_text
from tests.support.users import unique_email

KIB = 1024
MIB = 1024 * KIB


def nested(depth: int) -> str:
    return '{"a":' * depth + "1" + "}" * depth


async def test_names_and_tags_have_255_characters(server, legacy, ws):
    folder = await legacy.create_folder(ws)

    def calls(name):
        return [
            ("apiCreateWorkspace.php", {"name": name}),
            ("apiCreateFolder.php", {"ws": ws, "n": name}),
            ("apiRenameFolder.php", {"f": folder, "n": name}),
            ("apiSetFolderTags.php", {"f": folder, "t": name}),
            ("uploadDocument.php", {"ws": ws, "Filedata": (name, b"x")}),
            ("updateAccount.php", {"firstname": name}),
            (USERS, {"ws": ws, "action": "update", "userid": 1, "sig": name}),
            *(
                (SETTINGS, {"ws": ws, "action": "add", "setting": kind, "json": {"name": name}})
                for kind in ("groups", "roles", "doctypes", "doctags")
            ),
        ]

    async with server.unchanged():
        for script, params in calls("é" * 256):
            assert "255" in await legacy.err(script, **params), script
    for script, params in calls("é" * 255):
        await legacy.ok(script, **params)


async def test_about_has_64_kib(legacy):
    about = "é" * (32 * KIB)
    ws = await legacy.create_workspace(about=about)
    assert (await legacy.details(ws))["info"]["about"] == about
    assert "65536" in await legacy.err("apiCreateWorkspace.php", name="Long", about=about + "x")
    await legacy.ok("apiDeleteWorkspace.php", ws=ws)


async def test_a_body_has_1_mib(legacy):
    async def send(size, *, chunked):
        body = b"pad=" + b"x" * (size - 4)

        async def chunks():
            yield body

        response = await legacy.request(
            "POST",
            "checkAPIRequest.php",
            content=chunks() if chunked else body,
            headers={"Content-Type": "application/x-www-form-urlencoded"},
        )
        return reply_text(response)

    for chunked in (False, True):
        assert await send(MIB, chunked=chunked) == "OK"
        assert str(MIB) in await send(MIB + 1, chunked=chunked)


async def test_the_fields_beside_a_file_count_as_the_body(server, legacy, ws):
    async with server.unchanged():
        cause = await legacy.err(
            "uploadDocument.php", ws=ws, pad="x" * (MIB + 1), Filedata=("a.pdf", b"a")
        )
    assert str(MIB) in cause


async def test_only_an_upload_may_carry_a_large_file(legacy):
    assert str(MIB) in await legacy.err("checkAPIRequest.php", Filedata=("a.pdf", b"a" * 2 * MIB))


async def test_json_nests_32_deep(server, legacy, ws):
    update = {"ws": ws, "action": "update", "setting": "settings"}
    async with server.unchanged():
        for depth in (33, 50_000):
            assert "32" in await legacy.err(SETTINGS, **update, json=nested(depth))
    await legacy.ok(SETTINGS, **update, json=nested(32))
    await legacy.ok(SETTINGS, **update, json={"brackets": "[{" * 40})


async def test_a_call_has_50000_ids(server, legacy, ws):
    async with server.unchanged():
        for count, cause in [(50_000, "member"), (50_001, "50000")]:
            ids = list(range(2, count + 2))
            userids = ",".join(map(str, ids))
            group = {"name": "Many", "members": ids}
            assert cause in await legacy.err(USERS, ws=ws, action="removesel", userids=userids)
            assert cause in await legacy.err(
                SETTINGS, ws=ws, action="add", setting="groups", json=group
            )


async def test_a_folder_has_1000_tags(legacy, ws):
    folder = await legacy.create_folder(ws)
    tags = "\n".join(map(str, range(1000)))
    await legacy.ok("apiSetFolderTags.php", f=folder, t=tags)
    assert "1000" in await legacy.err("apiSetFolderTags.php", f=folder, t=tags + ",more")
    assert await legacy.ok("apiGetFolderTags.php", f=folder) == tags


async def test_folder_depth_counts_what_a_moved_folder_holds(make_server):
    server = await make_server(max_folder_depth=3)
    legacy = (await server.user()).legacy
    ws = await legacy.create_workspace()
    first = await legacy.create_folder(ws)
    second = await legacy.create_folder(ws, parent=first)
    third = await legacy.create_folder(ws, parent=second)
    pair = await legacy.create_folder(ws)
    await legacy.create_folder(ws, parent=pair)

    async with server.unchanged():
        assert "3" in await legacy.err("apiCreateFolder.php", ws=ws, n="Fourth", p=third)
        assert "3" in await legacy.err("apiMoveFolder.php", f=pair, p=second)
    await legacy.ok("apiMoveFolder.php", f=pair, p=first)


async def test_the_limits_are_settings(make_server):
    server = await make_server(
        max_name_length=40,
        max_text_bytes=50,
        max_body_bytes=2000,
        max_upload_bytes=3000,
        max_json_depth=4,
        max_ids=2,
        max_tags=5,
    )
    legacy = (await server.user(unique_email("a"))).legacy
    ws = await legacy.create_workspace()
    folder = await legacy.create_folder(ws)
    await legacy.upload(ws, content=b"x" * 3000)
    settings = {"ws": ws, "action": "update", "setting": "settings"}

    async with server.unchanged():
        for limit, script, params in [
            (40, "apiCreateWorkspace.php", {"name": "x" * 41}),
            (50, "apiCreateWorkspace.php", {"name": "New", "about": "x" * 51}),
            (2000, "checkAPIRequest.php", {"pad": "x" * 2000}),
            (3000, "uploadDocument.php", {"ws": ws, "Filedata": ("a.pdf", b"x" * 3001)}),
            (4, SETTINGS, {**settings, "json": nested(5)}),
            (2, USERS, {"ws": ws, "action": "removesel", "userids": "7,8,9"}),
            (5, "apiSetFolderTags.php", {"f": folder, "t": "a,b,c,d,e,f"}),
        ]:
            assert f" {limit} " in await legacy.err(script, **params), script
