"""Bad input gets an ERR that names the parameter at fault, and changes nothing."""

import re

import pytest

from tests.legacy.vocabulary import SETTINGS, USERS
from tests.support.users import unique_email

BAD_NAMES = [None, "", "  ", "two\nlines", "nul\0", "bell\a"]
BAD_NUMBERS = [None, "x", "1.5", "-1", "²", "1_0", "1\0"]
BAD_ADDRESSES = [
    None,
    "",
    "jack",
    "a@b@example.com",
    "a\nb@example.com",
    "a" * 300 + "@example.com",
]
BAD_JSON = [None, "", "{", "null", "7", '"text"', "[1]", "{'a': 1}"]


def names(cause: str, parameter: str) -> bool:
    return bool(re.search(rf"\b{parameter}\b", cause))


@pytest.fixture
async def good_calls(legacy, ws):
    """Calls that would succeed, by label, as (script, parameters)."""
    folder, document = await legacy.create_folder(ws), await legacy.upload(ws)
    await legacy.add_member(ws, unique_email())
    return {
        "create workspace": ("apiCreateWorkspace.php", {"name": "New"}),
        "delete workspace": ("apiDeleteWorkspace.php", {"ws": ws}),
        "add": (USERS, {"ws": ws, "action": "add", "email": unique_email(), "roleid": 1}),
        "update": (USERS, {"ws": ws, "action": "update", "userid": 2, "sig": "new"}),
        "setrole": (USERS, {"ws": ws, "action": "setrole", "userids": "2", "roleid": 2}),
        "settings": (SETTINGS, {"ws": ws, "action": "update", "setting": "settings", "json": {}}),
        "create folder": ("apiCreateFolder.php", {"ws": ws, "n": "New"}),
        "rename": ("apiRenameFolder.php", {"f": folder, "n": "New"}),
        "tag": ("apiSetFolderTags.php", {"f": folder, "t": "new"}),
        "move": ("apiMoveDocument.php", {**document, "p": folder}),
        "list": ("listDocuments.php", {"ws": ws}),
        "account": ("updateAccount.php", {"sig": "new"}),
    }


async def test_a_bad_parameter_is_named(server, legacy, good_calls):
    async with server.unchanged():
        for label, parameter, values in [
            ("create workspace", "name", BAD_NAMES),
            ("create workspace", "about", ["nul\0"]),
            ("delete workspace", "ws", BAD_NUMBERS),
            ("add", "action", [None, "", "invite"]),
            ("add", "email", BAD_ADDRESSES),
            ("add", "roleid", BAD_NUMBERS[1:]),
            ("add", "firstname", ["two\nlines"]),
            ("update", "userid", BAD_NUMBERS),
            ("setrole", "roleid", BAD_NUMBERS),
            ("setrole", "userids", [None, "", ",", "2,x", "2;3"]),
            ("settings", "setting", [None, "", "colours"]),
            ("settings", "action", [None, "add", "delete"]),
            ("settings", "json", BAD_JSON),
            ("create folder", "n", BAD_NAMES),
            ("rename", "n", BAD_NAMES),
            ("rename", "f", [None, ""]),
            ("tag", "t", [None, "a,nul\0"]),
            ("move", "d", [None, ""]),
            ("move", "c", [None, ""]),
            ("list", "from", ["2020", "2020_13", "0000_01", "May"]),
            ("account", "licensed", ["perhaps"]),
            ("account", "lastname", ["nul\0"]),
        ]:
            script, params = good_calls[label]
            for value in values:
                cause = await legacy.err(script, **params | {parameter: value})
                assert names(cause, parameter), (label, parameter, value, cause)


async def test_an_id_that_cannot_exist_is_refused(server, legacy, good_calls):
    too_big = [2**31, 2**63, "9" * 5000]
    not_folders = ["abc", "2008-13-45/abc123", "0000-00-00/abc123", "2008-01-01/a\0", "../..", "/"]
    async with server.unchanged():
        for label, parameter, values, kind in [
            ("delete workspace", "ws", too_big, "workspace"),
            ("update", "userid", too_big, "member"),
            ("setrole", "userids", too_big, "member"),
            ("setrole", "roleid", too_big, "role"),
            ("rename", "f", not_folders, "folder"),
            ("create folder", "p", not_folders, "folder"),
            ("move", "p", not_folders, "folder"),
            ("move", "d", ["yesterday", "2008-02-30"], "document"),
            ("move", "c", ["nul\0", "é", "x" * 5000], "document"),
        ]:
            script, params = good_calls[label]
            for value in values:
                cause = await legacy.err(script, **params | {parameter: value})
                assert names(cause, parameter) or names(cause, kind), (label, value, cause)


async def test_a_bad_field_in_json_is_named(server, legacy, ws):
    async with server.unchanged():
        for action, setting, field, values in [
            ("add", "groups", "name", [None, "", ["a"], {"a": 1}, "nul\0"]),
            ("add", "groups", "members", ["x", ["x"], [1.5], [None], [[1]], [True]]),
            ("add", "roles", "upload", ["perhaps", 2, [1]]),
            ("add", "doctypes", "addNotes", ["perhaps"]),
            ("add", "doctypes", "customFields", ["x", [1], [{"type": "string"}]]),
            ("add", "doctags", "color", ["two\nlines", ["red"]]),
            ("update", "roles", "id", [None, "x", 1.5, [1], True]),
            ("update", "info", "title", ["", ["a"]]),
            ("update", "info", "archived", ["perhaps"]),
            ("update", "info", "owner", ["nobody"]),
            ("update", "settings", "noteStyle", [["box"], "nul\0"]),
        ]:
            for value in values:
                json = {"name": "New", field: value}
                cause = await legacy.err(SETTINGS, ws=ws, action=action, setting=setting, json=json)
                assert names(cause, field), (setting, field, value, cause)


async def test_an_unknown_setting_must_still_be_storable(server, legacy, ws):
    update = {"ws": ws, "action": "update", "setting": "settings"}
    async with server.unchanged():
        for json, cause in [
            (r'{"a": "\u0000"}', "NUL"),
            (r'{"\u0000": 1}', "NUL"),
            (r'{"a": [{"b": "\ud800"}]}', "surrogate"),
            ('{"a": NaN}', "NaN"),
            ('{"a": 1e999}', "Infinity"),
            ('{"a": 18446744073709551616}', "64 bits"),
        ]:
            assert cause in await legacy.err(SETTINGS, **update, json=json)


async def test_a_new_account_needs_an_address(server, legacy):
    async with server.unchanged():
        for address in BAD_ADDRESSES[2:]:
            cause = await legacy.acting_as(address).err("createAccount.php")
            assert names(cause, "api-annotateuser"), cause


async def test_a_refusal_does_not_echo_the_input(legacy, good_calls):
    for label, parameter in [("add", "action"), ("add", "email"), ("rename", "f")]:
        script, params = good_calls[label]
        assert "<b>" not in await legacy.err(script, **params | {parameter: "<b>"})
