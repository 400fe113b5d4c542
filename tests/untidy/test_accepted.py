"""Input as it really arrives gives the same result as its clean form."""

import codecs
import itertools
import time

import pytest

from annotate_ws.config import load_settings
from annotate_ws.kit.errors import StartupError
from tests.legacy.vocabulary import SETTINGS, USERS
from tests.support.legacy import reply_text
from tests.support.typed import body, refusal, workspace_of
from tests.support.users import unique_email
from tests.untidy.parts import file_part

FORM = {"Content-Type": "application/x-www-form-urlencoded"}
# How .NET's HttpClient writes résumé.pdf.
MAIL_STYLE_NAME = '"=?utf-8?B?csOpc3Vtw6kucGRm?="'


async def post_raw(legacy, script: str, content: bytes) -> str:
    return reply_text(await legacy.request("POST", script, content=content, headers=FORM))


async def upload_named(owner, ws, named: str, encoding: str = "ascii") -> list[str]:
    """Upload through both APIs, and return the names that were stored."""
    legacy, typed = (file_part(field, named, encoding) for field in ("Filedata", "file"))
    await owner.legacy.request("POST", "uploadDocument.php", {"ws": ws}, **legacy)
    await owner.api.post(f"/workspaces/{ws}/documents", **typed)
    return [each["name"] for each in await owner.legacy.documents(ws)]


async def test_an_address_in_another_case_is_the_same_account_and_member(server, owner, ws):
    email = unique_email("jill")
    untidy = f" {email.title().replace('.Com', '.COM')} "
    await owner.legacy.add_member(ws, email)
    assert "already" in await owner.legacy.err(USERS, ws=ws, action="add", email=untidy, roleid=1)
    again = await (workspace_of(owner, ws) / "members").post(email=untidy, role_id=1)
    assert refusal(again) == (409, "already_member")
    await owner.legacy.acting_as(untidy).ok("createAccount.php")
    assert await owner.legacy.acting_as(untidy).folders(ws) == {}
    assert len(await server.sql("SELECT FROM accounts WHERE email ILIKE $1", f"%{email}%")) == 1


async def test_a_plus_that_nobody_escaped(server):
    signer, named = await server.user(unique_email("a+b")), unique_email("c+d")
    legacy = signer.legacy.acting_as(named)
    times = itertools.count(int(time.time()))
    signed = (legacy.credentials("createAccount.php", at) for at in times)
    credentials = next(each for each in signed if "+" in each["api-auth"])
    query = "&".join(f"{name}={value}" for name, value in credentials.items())
    assert reply_text(await server.http.post(f"/php/createAccount.php?{query}")) == "OK"
    assert await server.sql("SELECT FROM accounts WHERE email = $1", named)
    assert not await server.sql("SELECT FROM accounts WHERE email LIKE '% %'")
    found = body(await signer.api.get(f"/accounts?email={named}"))["items"]
    assert [account["email"] for account in found] == [named]


async def test_every_spelling_of_an_accent_is_one_name(owner, ws):
    for name in (b"Caf%E9", b"Caf%C3%A9", b"Cafe%CC%81"):
        await post_raw(owner.legacy, "apiCreateFolder.php", b"ws=%b&n=%b" % (ws.encode(), name))
    await (workspace_of(owner, ws) / "folders").create(name="Cafe\u0301")
    names = [folder["name"] for folder in (await owner.legacy.folders(ws)).values()]
    assert names == ["Caf\u00e9"] * 4


async def test_loose_numbers_and_keywords(owner, ws):
    legacy = owner.legacy
    for _ in range(3):
        await legacy.ok(USERS, ws=ws, action="ADD", email=unique_email(), roleid="1 ")
    await legacy.ok(USERS, ws=ws, action=" SetRole", userids="2, 3,4,", roleid=" 2")
    assert [user["roleid"] for user in (await legacy.details(ws))["users"]] == [0, 2, 2, 2]


async def test_tags_from_a_text_area(owner, ws):
    folder = await owner.legacy.create_folder(ws)
    await owner.legacy.ok("apiSetFolderTags.php", f=folder, t="one\r\n two \r\n\r\nthree\r\n")
    assert await owner.legacy.get("apiGetFolderTags.php", f=folder) == "OK\none\ntwo\nthree"


async def test_json_with_a_byte_order_mark(owner, ws):
    text = '{"name": "Marked"}'
    await owner.legacy.ok(SETTINGS, ws=ws, action="add", setting="groups", json=f"\ufeff{text}")
    for encoding in ("utf-8-sig", "utf-16"):
        options = {
            "content": text.encode(encoding),
            "headers": {"Content-Type": "application/json"},
        }
        body(await owner.api.post(f"/workspaces/{ws}/groups", **options), 201)
    assert [group["name"] for group in (await owner.legacy.details(ws))["groups"]] == ["Marked"] * 3


async def test_json_as_php_writes_it(owner, ws):
    legacy = owner.legacy
    await legacy.add_setting(ws, "roles", {"name": "Loose", "upload": "1", "purge": "0"})
    await legacy.add_setting(ws, "groups", {"name": "Loose", "members": ["1"]})
    await legacy.update_setting(ws, "groups", {"id": "1", "members": {"3": "1"}})
    await legacy.ok(SETTINGS, ws=ws, action="update", setting="settings", json="[]")
    details = await legacy.details(ws)
    assert (details["roles"][3]["upload"], details["roles"][3]["purge"]) == (1, 0)
    assert details["groups"] == [{"id": 1, "name": "Loose", "members": [1]}]


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
@pytest.mark.parametrize("backslash", ["\\", "\\\\"])
async def test_an_upload_named_by_its_windows_path(owner, ws, encoding, backslash):
    path = backslash.join(["C:", "Users", "x", "résumé.pdf"])
    assert await upload_named(owner, ws, f'filename="{path}"', encoding) == ["résumé.pdf"] * 2


@pytest.mark.parametrize(
    "named",
    [
        f"filename={MAIL_STYLE_NAME}; filename*=utf-8''r%C3%A9sum%C3%A9.pdf",
        f"filename={MAIL_STYLE_NAME}",
        "filename*=UTF-8'fr're%CC%81sume%CC%81.pdf; filename=resume.pdf",
        "filename*=iso-8859-1''C%3A%5Cr%E9sum%E9.pdf",
    ],
)
async def test_an_upload_with_an_encoded_name(owner, ws, named):
    assert await upload_named(owner, ws, named) == ["résumé.pdf"] * 2


async def test_an_upload_with_a_quote_in_its_name(owner, ws):
    assert await upload_named(owner, ws, 'filename="12%22 at 5%25"') == ['12" at 5%25'] * 2


@pytest.mark.parametrize(
    "saved",
    [
        codecs.BOM_UTF8 + b"ANNOTATE_PORT=81\nANNOTATE_ADMIN_KEY=k#1\n",
        b"ANNOTATE_PORT=81\r\nANNOTATE_ADMIN_KEY=k#1\r\n",
        b"ANNOTATE_PORT=\"81\"\r\nANNOTATE_ADMIN_KEY='k#1' # a remark",
        b"export ANNOTATE_PORT = 81 \n\n  ANNOTATE_ADMIN_KEY=k#1\t\n",
        "ANNOTATE_PORT=81\r\nANNOTATE_ADMIN_KEY=k#1\r\n".encode("utf-16"),
    ],
)
def test_an_env_file_as_editors_save_it(tmp_path, monkeypatch, saved):
    monkeypatch.chdir(tmp_path)
    (tmp_path / ".env").write_bytes(saved)
    settings = load_settings()
    assert (settings.port, settings.admin_key.get_secret_value()) == (81, "k#1")


@pytest.mark.parametrize(
    ("saved", "cause"),
    [
        (b"ANNOTATE_SMTP_USER=caf\xe9", "UTF-8"),
        ("ANNOTATE_PORT=81".encode("utf-16-le"), "UTF-8"),
        (b'ANNOTATE_PORT=81\nANNOTATE_DATABASE_URL="postgres://open', "line 2"),
    ],
)
def test_an_env_file_that_cannot_be_read_is_not_passed_over(tmp_path, monkeypatch, saved, cause):
    monkeypatch.chdir(tmp_path)
    (tmp_path / ".env").write_bytes(saved)
    with pytest.raises(StartupError, match=cause):
        load_settings()
