"""A walk over the registry of calls, so that a new call cannot go unchecked."""

from dataclasses import replace

import pytest

from annotate_ws.legacy.calls import CALLS
from tests.legacy.vocabulary import (
    MISSING_DOCUMENT,
    MISSING_FOLDER,
    MISSING_WORKSPACE,
    SETTINGS,
    USERS,
)
from tests.support.legacy import reply_text
from tests.support.users import unique_email

# These take no workspace, folder or document: they concern the acting account.
ACCOUNT_CALLS = {
    "apiCreateWorkspace.php": {"name": "New"},
    "apiListWorkspaces.php": {},
    "apiListAllWorkspaces.php": {},
    "createAccount.php": {},
    "updateAccount.php": {"sig": "new"},
    "apiDeleteAccount.php": {"delete": 1},
    "loginAs.php": {},
    "apiAddContacts.php": {"e": "friend@example.com"},
    "apiDeleteContacts.php": {"e": "friend@example.com"},
    "apiGetContacts.php": {},
    "listUsers.php": {},
    "listActivity.php": {"allusers": 1},
    "apiLogout.php": {},
    "checkAPIRequest.php": {},
    "apiGetVersion.php": {},
}
FILE = ("new.pdf", b"new")


def calls_on(ws, folder, document):
    """Every way to name these three, in an order in which their owner may make them all."""
    members = [
        {"action": "add", "email": "first@example.com", "roleid": 1},
        {"action": "add", "email": "second@example.com", "roleid": 1},
        {"action": "update", "userid": 2, "sig": "new"},
        {"action": "setrole", "userids": "2", "roleid": 2},
        {"action": "delete", "userid": 2},
        {"action": "removesel", "userids": "3"},
    ]
    settings = [
        {"action": "update", "setting": "info", "json": {"title": "New"}},
        {"action": "update", "setting": "settings", "json": {"thumbSize": "s"}},
        *(
            {"action": action, "setting": setting, "json": {"id": id, "name": "New"}}
            for setting, id in [("groups", 1), ("roles", 3), ("doctypes", 1), ("doctags", 1)]
            for action in ("add", "update", "delete")
        ),
    ]
    return [
        ("apiGetWorkspaceDetails.php", {"ws": ws}),
        *((USERS, {"ws": ws, **params}) for params in members),
        *((SETTINGS, {"ws": ws, **params}) for params in settings),
        ("listFolders.php", {"ws": ws}),
        ("listDocuments.php", {"ws": ws}),
        ("listDocuments.php", {"ws": ws, "p": folder}),
        ("apiCreateFolder.php", {"ws": ws, "n": "New"}),
        ("apiCreateFolder.php", {"ws": ws, "p": folder, "n": "New"}),
        ("apiRenameFolder.php", {"f": folder, "n": "New"}),
        ("apiMoveFolder.php", {"f": folder, "p": ""}),
        ("apiSetFolderTags.php", {"f": folder, "t": "new"}),
        ("apiGetFolderTags.php", {"f": folder}),
        ("uploadDocument.php", {"ws": ws, "Filedata": FILE}),
        ("uploadDocument.php", {"ws": ws, "p": folder, "Filedata": FILE}),
        ("apiMoveDocument.php", {**document, "p": folder}),
        ("updateDocumentMeta.php", {**document, "title": "New"}),
        ("addNote.php", {**document, "notetext": "New"}),
        ("listNotes.php", document),
        ("authorizeReader.php", document),
        ("apiInviteToShareFolder.php", {"f": folder, "e": "guest@example.com", "m": "Hello"}),
        ("apiAcceptFolderInvite.php", {"f": folder, "s": "first@example.com"}),
        ("uploadDocument.php", {"replace": "{d}/{c}".format_map(document), "Filedata": FILE}),
        ("deleteDocument.php", document),
        ("apiDeleteFolder.php", {"f": folder}),
        ("apiDeleteWorkspace.php", {"ws": ws}),
    ]


CALLS_ON_NOTHING = calls_on(MISSING_WORKSPACE, MISSING_FOLDER, MISSING_DOCUMENT)


@pytest.fixture
async def calls(legacy, ws):
    return calls_on(ws, await legacy.create_folder(ws), await legacy.upload(ws))


def test_the_walk_covers_every_call():
    assert {script for script, _ in CALLS_ON_NOTHING} | set(ACCOUNT_CALLS) == set(CALLS)


async def test_the_owner_can_make_every_call_of_the_walk(legacy, calls):
    for script, params in calls:
        reply = await legacy.post(script, **params)
        assert not reply.startswith("ERR"), (script, params)


async def test_no_call_answers_without_credentials(server, owner, ws):
    async with server.unchanged():
        for script in CALLS:
            for prefix in ("/annotate/php/", "/php/"):
                for headers in ({}, {"Authorization": f"Bearer {owner.token}"}):
                    response = await server.http.post(
                        prefix + script, data={"ws": ws}, headers=headers
                    )
                    assert reply_text(response).startswith("ERR - signature not valid"), script


async def test_no_call_answers_a_wrong_key(server, legacy, calls):
    forger = replace(legacy, key="not-the-key")
    async with server.unchanged():
        for script, params in [*calls, *ACCOUNT_CALLS.items()]:
            assert await forger.post(script, **params) == "ERR - signature not valid", script


async def test_the_ids_of_another_tenant_look_like_missing_ones(server, outsider, calls):
    async with server.unchanged():
        for (script, theirs), (_, missing) in zip(calls, CALLS_ON_NOTHING, strict=True):
            cause = await outsider.legacy.err(script, **theirs)
            assert cause.endswith(" not found"), (script, theirs)
            assert cause == await outsider.legacy.err(script, **missing), (script, theirs)


async def test_nor_can_they_be_the_target_of_ones_own_content(server, legacy, ws, outsider):
    theirs = await legacy.create_folder(ws)
    caller = outsider.legacy
    own = await caller.create_workspace()
    folder, document = await caller.create_folder(own), await caller.upload(own)
    upload = {"ws": own, "Filedata": FILE}
    async with server.unchanged():
        for script, params in [
            ("apiCreateFolder.php", {"ws": own, "n": "New"}),
            ("apiMoveFolder.php", {"f": folder}),
            ("apiMoveDocument.php", document),
            ("listDocuments.php", {"ws": own}),
            ("uploadDocument.php", upload),
        ]:
            cause = await caller.err(script, **params, p=theirs)
            assert cause == await caller.err(script, **params, p=MISSING_FOLDER), script


async def test_the_account_of_another_tenant_looks_like_a_missing_one(
    server, owner, outsider, calls
):
    as_owner = outsider.legacy.acting_as(owner.email)
    as_nobody = outsider.legacy.acting_as(unique_email())
    async with server.unchanged():
        for script, params in [*calls, *ACCOUNT_CALLS.items()]:
            if script not in ("createAccount.php", "checkAPIRequest.php"):
                reply = await as_owner.post(script, **params)
                assert reply == await as_nobody.post(script, **params), script
                assert owner.email not in reply
